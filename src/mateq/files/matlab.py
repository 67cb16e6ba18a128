"""MAT-files of versions 4 to 7, through scipy.io. Their structure and sizes are checked first."""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import IO, Any, NamedTuple

import numpy as np
import scipy.io
import scipy.sparse as sp

from mateq._runtime import memory
from mateq.errors import InputError
from mateq.files import arrays
from mateq.files.matlab_objects import Objects, Steps, referenced_bytes
from mateq.files.tree import OBJECT, Lazy, Node

_HEADER = 128
#: Enough of a variable, compressed or not, to hold its name and its size.
_PREVIEW = 4096
#: The data types and the array classes of MathWorks' "MAT-File Format", Level 5.
_UINT32, _MATRIX, _COMPRESSED = 6, 14, 15
_TYPES = {*range(1, 8), 9, 12, 13, _MATRIX, 16, 17, 18}
_CLASSES = {1: "cell", 2: "struct", 3: "object", 5: "sparse", 16: "function", 17: "opaque"}
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800
_V4_ITEM_SIZES = (8, 4, 4, 2, 2, 1)


class _Entry(NamedTuple):
    """What the start of a variable says of it. `matlab_class` is that of an opaque object."""

    name: str = ""
    shape: tuple[int, ...] = ()
    kind: str = "dense"
    matlab_class: str = ""
    #: How many data elements with indices, real parts and imaginary parts follow its name.
    parts: int = 0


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
    start, starts = len(header), dict[str, int]()
    objects = Objects(stream, partial(_check_objects, stream, header, starts))
    while start < size:
        stream.seek(start)
        preview = stream.read(_PREVIEW)
        length, entry = _v5_entry(preview, header, size - start) if header else _v4_entry(preview)
        name = entry.name
        if start + length > size:
            _reserve(entry, 0)
            raise InputError(
                f"the file is truncated in {name or 'its last variable'}: "
                f"{start + length - size} bytes are missing "
                f"(complete variables: {', '.join(variables) or 'none'})"
            )
        starts[name] = start
        if entry.kind == "opaque":
            variables[name] = objects.node(entry.matlab_class, (name,))
        elif entry.kind in ("object", "function"):
            variables[name] = OBJECT
        elif name and not name.startswith("__"):  # the subsystem has no name
            load = partial(_load, objects, header, start, length, entry)
            variables[name] = Lazy(load, may_have_fields=entry.kind == "struct")
        start += length
    return variables


def _order(header: bytes) -> str:
    return "<" if header.endswith(b"IM") else ">"


def _v5_entry(preview: bytes, header: bytes, remaining: int) -> tuple[int, _Entry]:
    """The length of a variable in bytes, and its entry unless the file ends within that."""
    order = _order(header)
    kind, size = struct.unpack_from(f"{order}2I", preview.ljust(8, b"\0"))
    try:
        if kind == _COMPRESSED:
            preview = zlib.decompressobj().decompress(preview[8:], _PREVIEW)
        return 8 + size, _entry(preview, order)
    except (ValueError, zlib.error):
        if 8 + size > remaining:
            return 8 + size, _Entry()
        raise


def _elements(data: bytes | memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each data element's type and content. An array is given with its tag, and then its parts."""
    data, position = memoryview(data), 0
    while position + 8 <= len(data):
        word, size = struct.unpack_from(f"{order}2I", data, position)
        # An element of up to four bytes shares eight bytes with its size and its type.
        small, kind = divmod(word, 2**16)
        start = position + (0 if kind == _MATRIX else 4 if small else 8)
        yield kind, data[start : position + 8 + (0 if small else size)][: small or None]
        position += 8 if small or kind == _MATRIX else 8 + size + -size % 8


def _entry(array: bytes | memoryview, order: str) -> _Entry:
    """An array starts with its flags, shape and name, and an object with flags, name and class."""
    (tag, _), (_, flags), *parts = islice(_elements(array, order), 4)
    if tag != _MATRIX or len(flags) != 8 or len(parts) < 2:
        raise ValueError("a variable has no valid header")
    word, _ = struct.unpack(f"{order}2I", flags)
    kind = _CLASSES.get(word % 256, "logical" if word & _LOGICAL_FLAG else "dense")
    if kind == "opaque":
        name, _, matlab_class = (_text(x) for _, x in islice(_elements(array, order), 2, 5))
        return _Entry(name, (), kind, matlab_class)
    (_, shape), (_, text) = parts
    count = {"dense": 1, "logical": 1, "sparse": 3}.get(kind, 0)
    count += bool(count and word & _COMPLEX_FLAG)
    return _Entry(_text(text), tuple(np.frombuffer(shape, f"{order}u4").tolist()), kind, "", count)


def _text(value: str | bytes | memoryview) -> str:
    return value if isinstance(value, str) else bytes(value).decode("latin-1")


def _v4_header(start: bytes) -> tuple[int, ...] | None:
    """The type (its digits: byte order, 0, precision, class), rows, columns, complex, name size."""
    for order, machine in (("<", 0), (">", 1)) if len(start) >= 20 else ():
        code, rows, columns, imaginary, name = fields = struct.unpack(f"{order}5i", start[:20])
        known = code // 100 == 10 * machine and code // 10 % 10 < 6 and code % 10 < 3
        if known and min(rows, columns) >= 0 and imaginary in (0, 1) and 0 < name < 1024:
            return fields
    return None


def _v4_entry(preview: bytes) -> tuple[int, _Entry]:
    fields = _v4_header(preview)
    if fields is None:
        raise ValueError("a variable has no valid header")
    code, rows, columns, imaginary, name_size = fields
    name = preview[20 : 20 + name_size].strip(b"\0").decode("latin-1")
    parts = 2 if imaginary and code % 10 != 2 else 1  # a sparse one has a column for it
    data = rows * columns * parts * _V4_ITEM_SIZES[code // 10 % 10]
    return 20 + name_size + data, _Entry(name, (rows, columns))


def _reserve(entry: _Entry, length: int) -> None:
    # Octave marks a sparse logical matrix as dense, so a logical one may be either.
    if entry.kind in ("sparse", "logical"):
        arrays.reserve_sparse(entry.shape, length // 24)
    else:
        arrays.reserve_dense(entry.shape)


def _load(objects: Objects, header: bytes, start: int, length: int, entry: _Entry) -> Node:
    name, stream = entry.name, objects.stream
    _reserve(entry, length)
    stream.seek(start)
    data = _next_variable(stream, _order(header), name) if header else stream.read(length)
    data = header + data
    value = scipy.io.loadmat(io.BytesIO(data), spmatrix=False)[name]
    if entry.kind == "logical" and not sp.issparse(value) and np.any(value > 1):
        # These are the row indices of Octave's sparse logical matrix.
        raise InputError(f"{name} is not a valid logical array; save double({name}) instead")
    return _node(value, objects, (name,))


def _next_variable(stream: IO[bytes], order: str, name: str) -> bytes:
    """The variable at the position of the stream, uncompressed and checked."""
    kind, size = struct.unpack(f"{order}2I", stream.read(8))
    memory.require(size, f"reading {name}")
    stream.seek(-8, io.SEEK_CUR)
    data = stream.read(8 + size)
    if kind == _COMPRESSED:
        packed = memoryview(data)[8:]
        _, size = struct.unpack(f"{order}2I", zlib.decompressobj().decompress(packed, 8))
        memory.require(2 * size, f"unpacking {name}")
        data = zlib.decompressobj().decompress(packed, size + 16)  # past the end, to the checksum
    _check_elements(data, order, name)
    return data


def _check_elements(data: bytes | memoryview, order: str, name: str) -> None:
    """Refuse unknown or missing parts, which crash SciPy, and nested arrays that would not fit."""
    needed = 0.0
    for kind, content in _elements(data, order):
        if kind not in _TYPES:
            raise ValueError(f"{name} has a part of unknown type {kind}")
        if kind == _UINT32:
            needed += referenced_bytes(np.frombuffer(content, f"{order}u4"))
        elif kind == _MATRIX and len(content) > 8:
            entry = _entry(content, order)
            parts = [kind for kind, _ in islice(_elements(content, order), 4, 4 + entry.parts)]
            if len(parts) < entry.parts or _MATRIX in parts:
                raise ValueError(f"{name} has an array without all its parts")
            count = 0 if entry.kind in ("sparse", "logical") else math.prod(map(float, entry.shape))
            # A struct array with more entries than bytes is damaged, or else it has no fields.
            # Room is made for each field of each entry, and it has fewer fields than bytes.
            needed += count * (len(content) if count > len(content) else 8)
    memory.require(needed, f"the content of {name}")


def _check_objects(
    stream: IO[bytes], header: bytes, starts: dict[str, int], names: list[str]
) -> None:
    """Check these variables, and the subsystem: a MAT-file within an array of bytes."""
    order = _order(header)
    (offset,) = struct.unpack_from(f"{order}Q", header, 116)
    if not _HEADER <= offset < stream.seek(0, io.SEEK_END):
        raise InputError("the file is truncated or damaged, and lacks the data of its objects")
    for name in names:
        stream.seek(starts[name])
        _next_variable(stream, order, name)
    stream.seek(offset)
    *_, (_, content) = _elements(_next_variable(stream, order, "the file's objects"), order)
    _check_elements(content[8:], _order(bytes(content[:4])), "the file's objects")


def _node(value: Any, objects: Objects, path: Steps) -> Node:
    if sp.issparse(value):
        return value
    if isinstance(value, scipy.io.matlab.MatlabOpaque):  # it ends in the class and the reference
        return objects.node(_text(value.item()[-2]), path)
    if type(value) is not np.ndarray:  # SciPy has subclasses for older objects and for functions
        return OBJECT
    if names := value.dtype.names:
        items = [
            {key: _node(item[key], objects, (*path, j, key)) for key in names}
            for j, item in enumerate(value.ravel("F"))
        ]
        return items[0] if len(items) == 1 else items
    if value.dtype.kind == "O":
        return [_node(item, objects, (*path, j)) for j, item in enumerate(value.ravel("F"))]
    return "".join(value.ravel()) if value.dtype.kind == "U" else value
