"""Write a result, and find out before a long computation whether that will be possible."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from mateq._runtime.atomic import replacing
from mateq.errors import InputError


def expanded(path: str | os.PathLike[str]) -> Path:
    """The path with its `~` expanded. A name like `~draft.mat`, which is no user's, is kept."""
    return Path(os.path.expanduser(path))


def check(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Raise unless `path` has one of the suffixes, can be written and is none of the inputs."""
    try:
        fault = _fault(path, suffixes, inputs)
    except OSError as error:
        fault = error.strerror
    if fault:
        raise InputError(f"cannot write {path}: {fault}")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` whole or not at all. A failure is an InputError."""
    try:
        with replacing(path) as stream:
            yield stream
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def same(first: Path, second: Path) -> bool:
    """Whether two names lead to one file, through symbolic links or as hard links."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _fault(path: Path, suffixes: Collection[str], inputs: Iterable[Path]) -> str | None:
    for source in inputs:
        if same(path, source):
            return f"it would overwrite the input {source}"
    if path.suffix.lower() not in suffixes:
        return f"its name must end in {' or '.join(suffixes)}"
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        return "it is a folder" if target.is_dir() else "it is not a regular file"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only"
    # Missing folders are made when the file is written.
    folder = next(parent for parent in target.parents if parent.exists())
    if not folder.is_dir():
        return f"{folder} is not a folder"
    tempfile.TemporaryFile(dir=folder).close()
    return None
