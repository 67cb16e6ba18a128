"""HDF5 in three dialects: MATLAB v7.3, Octave's `save -hdf5`, and plain datasets."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, Matrix
from mateq._runtime import memory
from mateq.errors import InputError
from mateq.files import arrays, hdf5_links
from mateq.files.matlab_objects import Objects, Steps, referenced_bytes
from mateq.files.tree import OBJECT, Group, Lazy, Node, Unreadable

logger = logging.getLogger(__name__)

_NUMERIC = {"double", "single", "logical", "canonical empty"}
_NUMERIC |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
#: The value of the attribute MATLAB_object_decode for an object whose data is in #subsystem#.
_OPAQUE = 3


def read(stream: IO[bytes], folder: Path, cleanup: ExitStack) -> dict[str, Node]:
    objects = Objects(stream, lambda names: _check_objects(top, names))
    top: _Item = _Item(cleanup.enter_context(h5py.File(stream, "r")), folder, objects)
    return _members(top, _any)


@dataclass(frozen=True)
class _Item:
    """A group or dataset. Its members and values are reached only through `hdf5_links`."""

    raw: Any
    #: The folder of the file, and its MATLAB objects.
    folder: Path
    objects: Objects
    parents: tuple[Any, ...] = ()
    #: The keys and the indices of cells that lead here from the top of the file.
    steps: Steps = ()

    @property
    def attrs(self) -> Any:
        return self.raw.attrs

    def member(self, key: str) -> _Item | Unreadable:
        return self._child(hdf5_links.follow(self.raw, key), key)

    def cells(self) -> list[_Item | Unreadable]:
        """What the references in this dataset lead to."""
        found = (hdf5_links.real(self.raw.file[reference]) for reference in self.values().ravel())
        return [self._child(cell, j) for j, cell in enumerate(found)]

    def _child(self, found: Any, step: str | int) -> _Item | Unreadable:
        parents = (*self.parents, self.raw)
        if isinstance(found, Unreadable):
            return found
        if found in parents:
            return Unreadable(f"a link back to {found.name}, which contains it")
        return replace(self, raw=found, parents=parents, steps=(*self.steps, step))

    def __getitem__(self, key: str) -> _Item:
        if isinstance(found := self.member(key), Unreadable):
            raise InputError(f"{self.raw.name}/{key} is {found.what}")
        return found

    def values(self) -> Array:
        values = hdf5_links.values(self.raw, self.folder)
        if values.dtype.names == ("real", "imag"):
            return np.asarray(values["real"] + 1j * values["imag"])
        return values


def _members(group: _Item, convert: Callable[[_Item], Node]) -> Group:
    members = Group()
    members.attributes = _attributes(group)
    # MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
    for key in (key for key in group.raw if not key.startswith("#")):
        item = group.member(key)
        if isinstance(item, Unreadable):
            members[key] = item
            continue
        lazy = Lazy(partial(convert, item), may_have_fields=_may_have_fields(item))
        members[key] = _object(item) or lazy
        if key in ("A", "a"):
            members.attributes |= _attributes(item)
    return members


def _attributes(item: _Item) -> dict[str, Node]:
    found = {}
    for key in item.attrs:
        try:
            found[key] = np.asarray(item.attrs[key])
        except (OSError, TypeError) as error:  # a type that NumPy does not have
            logger.info("the attribute %s of %s is left out: %s", key, item.raw.name, error)
    return found


def _may_have_fields(item: _Item) -> bool:
    if "OCTAVE_NEW_FORMAT" in item.attrs:
        return _text(item["type"].values().item()).endswith("struct")
    return isinstance(item.raw, h5py.Group) and "MATLAB_sparse" not in item.attrs


def _any(item: _Item) -> Node:
    if "OCTAVE_NEW_FORMAT" in item.attrs:
        return _octave(item)
    if "MATLAB_class" in item.attrs:
        return _matlab(item)
    return _members(item, _any) if isinstance(item.raw, h5py.Group) else item.values()


def _matlab(item: _Item) -> Node:
    # Only the fields of a struct array have no class. Like cells, they hold references.
    kind = _text(item.attrs.get("MATLAB_class", "cell"))
    if found := _object(item):
        return found
    if "MATLAB_sparse" in item.attrs:
        return _sparse(item, int(item.attrs["MATLAB_sparse"]), "ir", "jc")
    if item.attrs.get("MATLAB_empty"):
        return [] if kind == "cell" else "" if kind == "char" else np.empty((0, 0))
    if kind == "struct":
        fields = _members(item, _matlab)
        single = all("MATLAB_class" in item[key].attrs for key in fields)
        return fields if single else arrays.from_struct_array(fields)
    if kind == "cell":
        return [x if isinstance(x, Unreadable) else _matlab(x) for x in item.cells()]
    if kind == "char":
        return "".join(map(chr, item.values().T.ravel()))
    # MATLAB and Octave store by columns, which HDF5 shows as the transpose.
    return item.values().T if kind in _NUMERIC else OBJECT


def _object(item: _Item) -> Node | None:
    """The node for an object of a MATLAB class, or None for anything else."""
    if not np.array_equal(item.attrs.get("MATLAB_object_decode"), _OPAQUE):
        return None
    return item.objects.node(_text(item.attrs.get("MATLAB_class", "unknown")), item.steps)


def _check_objects(top: _Item, names: list[str]) -> None:
    """Check all that mat-io reads for these variables: it must fit, and lie in the file itself."""
    if "#subsystem#" not in top.raw:
        raise InputError("the file is damaged, and lacks the data of its objects")
    sizes: dict[Any, float] = {}

    def size(item: _Item | Unreadable) -> float:
        if isinstance(item, Unreadable):
            raise InputError(f"the data of the file's objects has {item.what}")
        if item.raw not in sizes:  # what several references share is read once for each
            sizes[item.raw] = _own_bytes(item) + sum(map(size, _children(item)))
        return sizes[item.raw]

    needed = sum(size(top.member(key)) for key in ("#subsystem#", *names))
    memory.require(needed, "the content of the file's objects")


def _children(item: _Item) -> list[_Item | Unreadable]:
    if isinstance(item.raw, h5py.Group):
        return [item.member(key) for key in item.raw]
    return item.cells() if h5py.check_ref_dtype(item.raw.dtype) else []


def _own_bytes(item: _Item) -> float:
    if isinstance(item.raw, h5py.Group):
        return 0.0
    if item.raw.external:
        raise InputError(f"{item.raw.name} is stored in another file")
    if item.attrs.get("MATLAB_empty"):  # its values are its shape
        return 8 * math.prod(map(float, item.values().ravel()))
    objects = referenced_bytes(item.values().ravel()) if item.raw.dtype.name == "uint32" else 0
    return objects + max(8, item.raw.dtype.itemsize) * math.prod(map(float, item.raw.shape))


def _octave(item: _Item) -> Node:
    kind, value = _text(item["type"].values().item()), item["value"]
    if "OCTAVE_EMPTY_MATRIX" in value.attrs or "OCTAVE_EMPTY_MATRIX" in item.attrs:
        return [] if kind == "cell" else "" if kind.endswith("string") else np.empty((0, 0))
    if kind.startswith("sparse"):
        return _sparse(value, int(value["nr"].values().item()), "ridx", "cidx")
    if kind.endswith("struct"):
        fields = _members(value, _octave)
        return fields if kind == "scalar struct" else arrays.from_struct_array(fields)
    if kind == "cell":
        keys = sorted((key for key in value.raw if key != "dims"), key=lambda key: int(key[1:]))
        return [_octave(value[key]) for key in keys]
    if kind.endswith("string"):
        return value.values().T.tobytes().decode(errors="replace")
    if kind.endswith("range"):
        return arrays.from_range(*value.values().tolist())
    return value.values().T if kind.endswith(("matrix", "scalar", "bool")) else OBJECT


def _sparse(group: _Item, rows: int, indices: str, pointers: str) -> Matrix:
    shape = (rows, group[pointers].raw.size - 1)
    arrays.reserve_sparse(shape, group["data"].raw.size if "data" in group.raw else 0)
    starts = group[pointers].values().ravel().astype(np.int64)
    if starts[-1] == 0:  # MATLAB then leaves the data out
        return sp.csc_array(shape)
    data, index = (group[key].values().ravel()[: starts[-1]] for key in ("data", indices))
    return sp.csc_array((data, index.astype(np.int64), starts), shape=shape)


def _text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)
