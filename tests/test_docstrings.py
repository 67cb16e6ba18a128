"""The examples in the docstrings run as they stand, and every public name has one."""

import doctest
import importlib
import inspect
import pkgutil
from pathlib import Path

import pytest

import mateq

SOURCE = Path(mateq.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(SOURCE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
#: The modules whose `__all__` is public.
PUBLIC = ["mateq", *(f"mateq.{x}" for x in ("bounds", "gallery", "kronecker", "linalg", "pymor"))]
#: What a new method or space is built from, and the methods of the public classes.
OTHERS = {
    "equations": ["Equation", *(f"Equation.{x}" for x in ("apply", "inner", "norm", "residual"))],
    "reduced.galerkin": ["solve"],
    "reduced.method": ["Method"],
    "reduced.problem": ["Answer", "Problem"],
    "solution": ["Solution.factor", "Solution.to_dense"],
    "spaces.base": ["Space"],
    "spaces.krylov": ["KrylovSpace"],
    "spaces.multiterm": ["MultitermSpace"],
    "spaces.two_term": ["TwoTermSpace"],
    "systems": [
        f"System.{x}" for x in ("gramian", "h2_norm", "hankel_singular_values", "stable_part")
    ],
}


def imported(name):
    if name == "mateq.pymor":
        pytest.importorskip("pymor")
    return importlib.import_module(name)


def omissions(item):
    """The sections and the arguments that the docstring of a function or class leaves out."""
    text = inspect.cleandoc(item.__doc__ or "")
    expected = ["Example:\n", ">>> "]
    if inspect.isfunction(item):
        signature = inspect.signature(item)
        names = [name for name in signature.parameters if name != "self"]
        expected += [f"\n    {name}: " for name in names if len(names) > 1]  # one fits the summary
        expected += ["Returns:\n"] * (signature.return_annotation != "None")
    return [part.strip() for part in expected if part not in text]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_print_what_the_docstring_shows(name):
    # With no globals, an example has to import all that it uses, as a reader who pastes it must.
    results = doctest.testmod(imported(name), globs={})
    assert results.attempted and not results.failed


@pytest.mark.parametrize("name", PUBLIC)
def test_each_exported_name_has_its_arguments_its_result_and_an_example(name):
    module = imported(name)
    items = {x: getattr(module, x) for x in module.__all__}
    assert not {
        x: gaps for x, item in items.items() if callable(item) and (gaps := omissions(item))
    }


@pytest.mark.parametrize("name", [f"mateq.{m}:{x}" for m, names in OTHERS.items() for x in names])
def test_so_has_each_base_class_and_method(name):
    assert not omissions(pkgutil.resolve_name(name))
