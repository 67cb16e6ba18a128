"""Open a file of any format, which is found from its content and never from its name."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from mateq import _memory
from mateq.errors import InputError
from mateq.files import market, matlab, npy, text
from mateq.files.tree import Node

_START = 2**16
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


@contextmanager
def opened(path: Path) -> Iterator[Node]:
    """The content of a file. Whatever goes wrong in the block is an InputError that names it."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        with stream:
            yield _content(_plain(stream))
    except (InputError, MemoryError) as error:
        raise InputError(f"{path}: {str(error) or 'out of memory'}") from None
    except Exception as error:
        # Given a damaged file, the libraries raise anything from KeyError to zlib.error.
        raise InputError(f"{path}: the file is truncated or damaged ({error})") from error


def _plain(stream: IO[bytes]) -> IO[bytes]:
    """The same bytes, uncompressed and in a stream that can seek, which a pipe cannot."""
    stream = stream if stream.seekable() else _in_memory(stream)
    start = stream.read(8)
    stream.seek(0)
    for magic, module in _COMPRESSIONS.items():
        if start.startswith(magic):
            return _in_memory(module.open(stream))
    return stream


def _in_memory(stream: IO[bytes]) -> IO[bytes]:
    copy = io.BytesIO()
    while copy.write(stream.read(2**24)):
        _memory.require(copy.tell(), "the part unpacked so far")
    copy.seek(0)
    return copy


def _content(stream: IO[bytes]) -> Node:
    start = stream.read(_START)
    stream.seek(0)
    if start.startswith(b"\x93NUMPY"):
        return npy.read_array(stream)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return npy.read_archive(stream)
    if matlab.is_version_5(start) or matlab.is_version_4(start):
        return matlab.read(stream)
    encoding = text.encoding_of(start)
    lines = enumerate(io.TextIOWrapper(stream, encoding, errors="replace"), 1)
    if market.BANNER.search(start.decode(encoding, errors="replace")):
        return market.read(lines)
    raise InputError("the format is not known")
