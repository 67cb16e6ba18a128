"""From what a header claims to a checked float64 matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, Matrix, checks
from mateq._runtime import memory
from mateq.errors import InputError
from mateq.files.tree import Node, Unreadable, loaded


def dimensions(shape: Sequence[int]) -> str:
    return "×".join(map(str, shape))


def reserve_dense(shape: Sequence[int], itemsize: int = 8) -> None:
    """Refuse an array that would not fit, before it is allocated."""
    size = math.prod(map(float, shape)) * max(8, itemsize)
    memory.require(size, f"an array of size {dimensions(shape)}")


def reserve_sparse(shape: Sequence[int], entries: int) -> None:
    """Refuse a sparse matrix whose indices, values and pointers would not fit."""
    size = 24.0 * entries + 8 * sum(map(float, shape))
    counted = f" with {entries} entries" if entries else ""
    memory.require(size, f"a sparse matrix of size {dimensions(shape)}{counted}")


def from_triplets(rows: Array, columns: Array, values: Array, shape: tuple[int, int]) -> Matrix:
    """A COO array from indices that count from 1 and were read as floats."""
    for axis, index, size in (("row", rows, shape[0]), ("column", columns, shape[1])):
        wrong = np.flatnonzero(~((index >= 1) & (index <= size) & (index == np.floor(index))))
        if wrong.size:
            raise InputError(
                f"entry {wrong[0] + 1} is in {axis} {index[wrong[0]]:.15g}, "
                f"but {axis}s count from 1 to {size}"
            )
    kind = np.int32 if max(shape) < 2**31 else np.int64
    return sp.coo_array((values, (rows.astype(kind) - 1, columns.astype(kind) - 1)), shape=shape)


def from_range(base: float, limit: float, increment: float) -> Array:
    """Octave's base:increment:limit, which it saves as these three numbers."""
    if increment == 0:  # a constant row, whose length takes the place of the limit
        count = int(limit)
    else:  # the factor keeps the last entry of a range like 0:0.1:0.3, where 0.3/0.1 < 3
        count = max(0, math.floor((limit - base) / increment * (1 + 1e-15)) + 1)
    reserve_dense((1, count))
    row = base + increment * np.arange(count, dtype=float)[None]
    return row.clip(min(base, limit), max(base, limit)) if increment else row


def from_struct_array(fields: dict[str, Node]) -> Node:
    """The structs of an array that is stored as one cell array per field."""
    columns = map(loaded, fields.values())
    items = [dict(zip(fields, item, strict=True)) for item in zip(*columns, strict=True)]
    return items[0] if len(items) == 1 else items


def matrix(node: Node, name: str) -> Matrix:
    """A float64 array or CSR array, or the reason why `node` is none."""
    if isinstance(node, Unreadable | str):
        what = node.what if isinstance(node, Unreadable) else "text, not a matrix"
        raise InputError(f"{name} is {what}")
    if isinstance(node, dict):
        raise InputError(f"{name} is a struct; name one of its fields: {', '.join(node)}")
    if isinstance(node, list):
        raise InputError(f"{name} is a cell array of {len(node)}; name one cell, as {name}{{1}}")
    if node.ndim > 2:
        raise InputError(f"{name} is a {dimensions(node.shape)} array, not a matrix")
    if sp.issparse(node):
        return _compressed(node, name)
    if node.dtype.kind == "f" and node.ndim and not np.isfinite(node).all():
        place = np.unravel_index(np.argmin(np.isfinite(node)), node.shape)
        row_and_column = ", ".join(str(index + 1) for index in place)
        raise InputError(f"{name} contains NaN or Inf, first in entry ({row_and_column})")
    return checks.real_values(node if node.ndim else node.reshape(1, 1), name)


def _compressed(A: Any, name: str) -> Matrix:
    reserve_sparse(A.shape, A.nnz)
    if hasattr(A, "indptr"):
        # SciPy's kernels trust the indices, and a wrong one would crash the process.
        A.check_format(full_check=True)
        if np.any(np.diff(A.indptr) < 0):
            raise ValueError("the pointers of a sparse matrix decrease")
    A = A if A.format in ("csr", "csc", "coo") else A.tocoo()
    # The cast comes first: duplicate entries of a small integer type would overflow in the sum.
    A.data = checks.real_values(A.data, name)
    return sp.csr_array(A)
