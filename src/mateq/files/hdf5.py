"""HDF5 in three dialects: MATLAB v7.3, Octave's `save -hdf5`, and plain datasets."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

import h5py
import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, Matrix
from mateq.files import arrays
from mateq.files.tree import OBJECT, Lazy, Node

_NUMERIC = {"double", "single", "logical", "canonical empty"}
_NUMERIC |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}


def read(stream: IO[bytes], cleanup: ExitStack) -> dict[str, Node]:
    return _members(cleanup.enter_context(h5py.File(stream, "r")), _any)


def _members(group: Any, convert: Callable[[Any], Node]) -> dict[str, Node]:
    # MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
    items = {key: group[key] for key in group if not key.startswith("#")}
    return {
        key: Lazy(partial(convert, item), may_have_fields=_may_have_fields(item))
        for key, item in items.items()
    }


def _may_have_fields(item: Any) -> bool:
    if "OCTAVE_NEW_FORMAT" in item.attrs:
        return _text(item["type"][()]).endswith("struct")
    return isinstance(item, h5py.Group) and "MATLAB_sparse" not in item.attrs


def _any(item: Any) -> Node:
    if "OCTAVE_NEW_FORMAT" in item.attrs:
        return _octave(item)
    if "MATLAB_class" in item.attrs:
        return _matlab(item)
    return _members(item, _any) if isinstance(item, h5py.Group) else _values(item)


def _matlab(item: Any) -> Node:
    # Only the fields of a struct array have no class. Like cells, they hold references.
    kind = _text(item.attrs.get("MATLAB_class", "cell"))
    if "MATLAB_sparse" in item.attrs:
        return _sparse(item, int(item.attrs["MATLAB_sparse"]), "ir", "jc")
    if item.attrs.get("MATLAB_empty"):
        return [] if kind == "cell" else "" if kind == "char" else np.empty((0, 0))
    if kind == "struct":
        fields = _members(item, _matlab)
        single = all("MATLAB_class" in item[key].attrs for key in fields)
        return fields if single else arrays.from_struct_array(fields)
    if kind == "cell":
        return [_matlab(item.file[reference]) for reference in _values(item).ravel()]
    if kind == "char":
        return "".join(map(chr, _values(item).T.ravel()))
    # MATLAB and Octave store by columns, which HDF5 shows as the transpose.
    return _values(item).T if kind in _NUMERIC else OBJECT


def _octave(item: Any) -> Node:
    kind, value = _text(item["type"][()]), item["value"]
    if "OCTAVE_EMPTY_MATRIX" in value.attrs or "OCTAVE_EMPTY_MATRIX" in item.attrs:
        return [] if kind == "cell" else "" if kind.endswith("string") else np.empty((0, 0))
    if kind.startswith("sparse"):
        return _sparse(value, int(value["nr"][()]), "ridx", "cidx")
    if kind.endswith("struct"):
        fields = _members(value, _octave)
        return fields if kind == "scalar struct" else arrays.from_struct_array(fields)
    if kind == "cell":
        keys = sorted((key for key in value if key != "dims"), key=lambda key: int(key[1:]))
        return [_octave(value[key]) for key in keys]
    if kind.endswith("string"):
        return _values(value).T.tobytes().decode(errors="replace")
    if kind.endswith("range"):
        return arrays.from_range(*value[()].tolist())
    return _values(value).T if kind.endswith(("matrix", "scalar", "bool")) else OBJECT


def _sparse(group: Any, rows: int, indices: str, pointers: str) -> Matrix:
    shape = (rows, group[pointers].size - 1)
    arrays.reserve_sparse(shape, group["data"].size if "data" in group else 0)
    starts = _values(group[pointers]).ravel().astype(np.int64)
    if starts[-1] == 0:  # MATLAB then leaves the data out
        return sp.csc_array(shape)
    data, index = (_values(group[key]).ravel()[: starts[-1]] for key in ("data", indices))
    return sp.csc_array((data, index.astype(np.int64), starts), shape=shape)


def _values(dataset: Any) -> Array:
    arrays.reserve_dense(dataset.shape, dataset.dtype.itemsize)
    values = np.asarray(dataset[()])
    if values.dtype.names == ("real", "imag"):
        return np.asarray(values["real"] + 1j * values["imag"])
    return values


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)
