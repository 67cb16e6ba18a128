"""Rough prices of the work in a solve, in seconds on a typical core.

Only their ratios matter. They come from sizes and never from a clock, so runs are repeatable.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order

from mateq._linalg import Matrix


class WorkCounter:
    """A running total."""

    total = 0.0

    def add(self, price: float) -> None:
        self.total += price


def step(A: Matrix, E: Matrix, dim: float, width: int, fill: float) -> float:
    """One block step of a Krylov space. `fill` is that of the LU it solves with, if any."""
    width = max(width, 1)
    block = 1 + (width - 1) / 3  # a block shares its passes through memory
    passes = (5 if fill else 4) * (1 if E is None else 2.5)
    seconds = 2e-4 + A.shape[0] * (8e-9 * width + 2.5e-10 * passes * dim * block)
    seconds += block * (1e-9 if sp.issparse(A) else 2.5e-10) * _entries(A)
    return float(seconds + (1 + width) / 2 * (1.4e-9 if sp.issparse(A) else 5e-10) * fill)


def iteration(rows: int, columns: int, terms: int) -> float:
    """One preconditioned iteration on a reduced problem."""
    return 1e-4 + rows * columns * (5e-8 + 1e-10 * (terms + 2) * (rows + columns))


def reduced_solve(dim: Any) -> Any:
    return 3e-4 + 2e-7 * dim**2 + 5e-10 * dim**3


def multigrid(A: Matrix, columns: int) -> float:
    """A whole solve by multigrid: the set-up, and some thirty vectors for each column of F."""
    return float(0.1 + 1.5e-6 * A.nnz * (1 + columns))


def inexact_step(A: Matrix, dim: int, width: int) -> float:
    return float(3e-3 + width * (5e-8 * _entries(A) + 4e-9 * A.shape[0] * dim))


def factorization(A: Matrix) -> float:
    """A real LU factorisation of a shifted A."""
    n = A.shape[0]
    if not sp.issparse(A):
        return float(1e-4 + 8e-9 * n**2 + 2e-11 * n**3)
    # The dense work is in the largest separator. Wide graphs without one, such as trees, would
    # be overrated, so no matrix is priced above a three-dimensional grid.
    return float(5e-4 + 4.5e-7 * A.nnz + min(3e-9 * _levels(A)[0] ** 3, 2e-9 * n**2))


def least_fill(A: Matrix) -> float:
    """A low estimate of the entries in the sparse LU, or zero if A's graph is not like a mesh."""
    width, depth = _levels(A)
    n = A.shape[0]
    return min(20 * width**2, 14 * n ** (4 / 3)) if depth > n ** (1 / 3) / 2 else 0.0


def _levels(A: Matrix) -> tuple[float, int]:
    """About the widest level of a breadth-first search from the rim of A's graph, and the depth."""
    order = breadth_first_order(A, A.shape[0] // 2, return_predecessors=False)
    order, parents = breadth_first_order(A, order[-1])
    position = np.empty(A.shape[0], dtype=int)
    position[order] = np.arange(len(order))
    width = float(np.max(position[order[1:]] - position[parents[order[1:]]], initial=0))
    node, depth = order[-1], 0
    while node >= 0 and depth**3 < A.shape[0]:  # no caller needs to know more
        node, depth = parents[node], depth + 1
    return width, depth


def _entries(A: Matrix) -> float:
    if isinstance(A, np.ndarray):
        return A.size
    return float(A.nnz if sp.issparse(A) else 40 * A.shape[0])


def fill(A: Matrix) -> float:
    return _entries(A) * (10 if sp.issparse(A) else 1)
