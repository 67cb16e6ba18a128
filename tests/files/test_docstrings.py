"""The examples in the docstrings of the readers, the gallery and the bounds."""

import doctest
import importlib

import pytest

GALLERY = ["finite_differences", "matlab", "spectrum", "stochastic"]
MODULES = ["bounds", "files.matrices", "files.solutions", *(f"gallery.{x}" for x in GALLERY)]


@pytest.mark.parametrize("name", MODULES)
def test_examples_print_what_the_docstring_shows(name):
    results = doctest.testmod(importlib.import_module(f"mateq.{name}"))
    assert results.attempted and not results.failed
