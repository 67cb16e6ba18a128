"""Digests of files and of the code that a script imports, which Snakemake does not track."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy
import scipy

PACKAGE = Path(__file__).resolve().parents[1]


def of_files(paths: Iterable[Path]) -> str:
    """A digest of the names and contents of files, wherever they are."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, paths):
        with path.open("rb") as stream:
            digest.update(path.name.encode() + hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:16]


def of_code(script: Path, *modules: str) -> str:
    """A digest of `script`, `modules` and all of mateq that they import, even inside functions."""
    pending = [script, *(path for module in modules for path in _sources(module))]
    found: list[Path] = []
    while pending:
        path = pending.pop()
        if path not in found:
            found.append(path)
            pending += _imported(path)
    return f"{of_files(found)} numpy {numpy.__version__} scipy {scipy.__version__}"


@cache
def _imported(path: Path) -> list[Path]:
    modules = []
    for node in ast.walk(ast.parse(path.read_bytes(), str(path))):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules += [f"{node.module}.{alias.name}" for alias in node.names]
    return [source for module in modules for source in _sources(module)]


def _sources(module: str) -> Iterator[Path]:
    """The files of mateq that run when a dotted name is imported."""
    top, *parts = module.split(".")
    for depth in range(len(parts) + 1 if top == "mateq" else 0):
        stem = PACKAGE.joinpath(*parts[:depth])
        yield from filter(Path.is_file, [stem / "__init__.py", stem.with_suffix(".py")])
