"""The ways in which an HDF5 file points elsewhere, none of which is left to the HDF5 library.

Given an open stream, the library looks for other files in that same stream: an external link finds
the wrong dataset, and a virtual dataset crashes the process. Data that is missing it reads as zero.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mateq._linalg import Array
from mateq.errors import InputError
from mateq.files import arrays
from mateq.files.tree import Unreadable

#: The library's own limit on a chain of soft links.
_MOST_LINKS = 16


def follow(group: Any, key: str) -> Any:
    """The group or dataset that a member stands for, or a `Unreadable` that says where it leads."""
    item, steps, targets = group, [key], list[str]()
    while steps:
        step = steps.pop()
        link = item.get(step, getlink=True) if isinstance(item, h5py.Group) else None
        if link is None:
            return Unreadable(f"a link to {targets[0]}, which does not exist")
        if isinstance(link, h5py.ExternalLink):
            target = "/".join([link.path, *reversed(steps)])
            return Unreadable(
                f"an external link; name its target instead, {link.filename}:{target}"
            )
        if isinstance(link, h5py.SoftLink):
            targets.append(link.path)
            if len(targets) > _MOST_LINKS:
                return Unreadable(f"a link to {targets[0]}, which leads in a circle")
            steps += [part for part in reversed(link.path.split("/")) if part not in ("", ".")]
            item = item.file if link.path.startswith("/") else item
        else:
            item = item[step]
    return real(item)


def real(item: Any) -> Any:
    """The item, unless it is a virtual dataset, of which not even the shape may be asked."""
    if isinstance(item, h5py.Dataset) and item.is_virtual:
        return Unreadable(
            "a virtual dataset, which is not read; copy its values to an ordinary one"
        )
    return item


def values(dataset: Any, folder: Path) -> Array:
    """The content of a dataset of a file in `folder`."""
    if dataset.shape is None:
        return np.empty((0, 0))
    arrays.reserve_dense(dataset.shape, dataset.dtype.itemsize)
    if not dataset.external:
        return np.asarray(dataset[()])
    data = bytearray()
    for name, offset, size in dataset.external:
        if len(data) == dataset.nbytes:
            break
        count = min(size, dataset.nbytes - len(data))
        with _storage(dataset.name, name, folder).open("rb") as stream:
            stream.seek(offset)
            part = stream.read(count)
        if len(part) < count:
            raise InputError(f"the external storage of {dataset.name}, {name}, is truncated")
        data += part
    return np.frombuffer(data, dataset.dtype).reshape(dataset.shape)


def _storage(dataset: str, name: str, folder: Path) -> Path:
    """Writers mean a relative name to start at the HDF5 file or at the working directory."""
    places = sorted({os.path.realpath(x) for x in (folder / name, name) if os.path.isfile(x)})
    if len(places) != 1:
        fault = f"could be {' or '.join(places)}" if places else "is missing"
        raise InputError(f"the external storage of {dataset}, {name}, {fault}")
    return Path(places[0])
