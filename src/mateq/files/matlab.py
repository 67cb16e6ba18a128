"""MAT-files of versions 4 to 7, through scipy.io."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, Any, Literal

import numpy as np
import scipy.io
import scipy.sparse as sp

from mateq._runtime import memory
from mateq.errors import InputError
from mateq.files import arrays
from mateq.files.tree import OBJECT, Lazy, Node

_HEADER = 128
#: Enough of a variable, compressed or not, to hold its name and its size.
_PREVIEW = 4096
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {*range(1, 8), 9, 12, 13, _MATRIX, 16, 17, 18}
_V4_ITEM_SIZES = (8, 4, 4, 2, 2, 1)


def is_version_5(start: bytes) -> bool:
    return start[124:_HEADER] in (b"\x00\x01IM", b"\x01\x00MI")


def is_version_4(start: bytes) -> bool:
    return _v4_header(start) is not None


def read(stream: IO[bytes]) -> dict[str, Node]:
    """The variables of the file.

    SciPy takes a file that is cut short for one with fewer variables, and a lost E would change
    the equation. So the variables are walked here, and SciPy gets them one at a time.
    """
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    header = stream.read(_HEADER)
    header = header if is_version_5(header) else b""
    variables: dict[str, Node] = {}
    for start, length, (name, shape, kind) in _directory(stream, header, size):
        reserve = partial(arrays.reserve_sparse, entries=0)
        if start + length > size:
            (reserve if kind == "sparse" else arrays.reserve_dense)(shape)
            raise InputError(
                f"the file is truncated in {name or 'its last variable'}: "
                f"{start + length - size} bytes are missing "
                f"(complete variables: {', '.join(variables) or 'none'})"
            )
        if kind in ("object", "function", "opaque"):
            variables[name] = OBJECT
        elif not name.startswith("__"):
            load = partial(_load, stream, header, start, length, name, shape, kind)
            variables[name] = Lazy(load, may_have_fields=kind == "struct")
    return variables


def _directory(stream: IO[bytes], header: bytes, size: int) -> Iterator[tuple[int, int, Any]]:
    """Each variable's offset, its length in bytes, and its name, shape and class."""
    start = len(header)
    while start < size:
        stream.seek(start)
        preview = stream.read(_PREVIEW)
        length, entry = _v5_entry(header, preview, size - start) if header else _v4_entry(preview)
        yield start, length, entry
        start += length


def _order(header: bytes) -> Literal["little", "big"]:
    return "little" if header.endswith(b"IM") else "big"


def _v5_entry(header: bytes, preview: bytes, remaining: int) -> tuple[int, Any]:
    length = 8 + int.from_bytes(preview[4:8], _order(header))
    try:
        return length, scipy.io.whosmat(io.BytesIO(header + preview[:length]))[0]
    except Exception as error:
        if length > remaining:
            return length, ("", (), "")
        if isinstance(error, TypeError) and "NoneType" in str(error):  # a classdef has no shape
            return length, (_object_name(preview, _order(header)), (), "opaque")
        raise


def _object_name(preview: bytes, order: Literal["little", "big"]) -> str:
    """The name follows the variable's tag and its flags, which take 24 bytes."""
    if int.from_bytes(preview[:4], order) == _COMPRESSED:
        preview = zlib.decompressobj().decompress(preview[8:], _PREVIEW)
    small = int.from_bytes(preview[24:28], order) >> 16
    start, size = (28, small) if small else (32, int.from_bytes(preview[28:32], order))
    return preview[start : start + size].decode("latin-1")


def _v4_header(start: bytes) -> tuple[int, ...] | None:
    """The type (its digits: byte order, 0, precision, class), rows, columns, complex, name size."""
    for order, machine in (("<", 0), (">", 1)) if len(start) >= 20 else ():
        code, rows, columns, imaginary, name = fields = struct.unpack(f"{order}5i", start[:20])
        known = code // 100 == 10 * machine and code // 10 % 10 < 6 and code % 10 < 3
        if known and min(rows, columns) >= 0 and imaginary in (0, 1) and 0 < name < 1024:
            return fields
    return None


def _v4_entry(preview: bytes) -> tuple[int, Any]:
    fields = _v4_header(preview)
    if fields is None:
        raise ValueError("a variable has no valid header")
    code, rows, columns, imaginary, name_size = fields
    name = preview[20 : 20 + name_size].strip(b"\0").decode("latin-1")
    parts = 2 if imaginary and code % 10 != 2 else 1  # a sparse one has a column for it
    data = rows * columns * parts * _V4_ITEM_SIZES[code // 10 % 10]
    return 20 + name_size + data, (name, (rows, columns), "double")


def _load(
    stream: IO[bytes], header: bytes, start: int, length: int, name: str, shape: Any, kind: str
) -> Node:
    # A logical variable may be sparse, and SciPy does not tell.
    if kind in ("sparse", "logical"):
        arrays.reserve_sparse(shape, length // 24)
    else:
        arrays.reserve_dense(shape)
    stream.seek(start)
    data = _checked(stream.read(length), _order(header), name) if header else stream.read(length)
    data = header + data
    value = scipy.io.loadmat(io.BytesIO(data), spmatrix=False)[name]
    if kind == "logical" and not sp.issparse(value) and np.any(value > 1):
        # Octave marks a sparse logical matrix as dense, so these are its row indices.
        raise InputError(f"{name} is not a valid logical array; save double({name}) instead")
    return _node(value)


def _checked(data: bytes, order: Literal["little", "big"], name: str) -> bytes:
    """A variable, uncompressed, whose parts all have a known type: any other crashes SciPy."""
    if int.from_bytes(data[:4], order) == _COMPRESSED:
        packed = memoryview(data)[8:]
        size = 8 + int.from_bytes(zlib.decompressobj().decompress(packed, 8)[4:], order)
        memory.require(2 * size, f"unpacking {name}")
        data = zlib.decompressobj().decompress(packed, size + 8)  # past the end, to the checksum
    position = 0
    while position + 8 <= len(data):
        # A part of up to four bytes has its size next to its type, and shares their eight bytes.
        small, kind = divmod(int.from_bytes(data[position : position + 4], order), 2**16)
        if kind not in _TYPES:
            raise ValueError(f"{name} has a part of unknown type {kind}")
        size = int.from_bytes(data[position + 4 : position + 8], order)
        position += 8 if small or kind == _MATRIX else 8 + size + -size % 8
    return data


def _node(value: Any) -> Node:
    if sp.issparse(value):
        return value
    if type(value) is not np.ndarray:  # SciPy has subclasses for objects and functions
        return OBJECT
    if value.dtype.names:
        items = [{key: _node(x[key]) for key in value.dtype.names} for x in value.ravel("F")]
        return items[0] if len(items) == 1 else items
    if value.dtype.kind == "O":
        return [_node(item) for item in value.ravel("F")]
    return "".join(value.ravel()) if value.dtype.kind == "U" else value
