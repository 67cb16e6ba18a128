"""Norms of low-rank matrices, from their factors and without squaring them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dgeqrt

from mateq._linalg import Array, Matrix, norm, times

#: Entries in one slice of rows. Slices keep the work in cache and the memory small.
_SLICE = 2**19


class Stack:
    """The tall matrix [A₁V, …, A_ℓV, F], produced a slice of rows at a time."""

    def __init__(self, matrices: Sequence[Matrix], V: Array, F: Array) -> None:
        self.height = len(F)
        self.width = len(matrices) * V.shape[1] + F.shape[1]
        V = np.ascontiguousarray(V)  # sparse products want rows
        self._V = V
        self._blocks = [A if sp.issparse(A) else times(A, V) for A in matrices] + [F]

    def slices(self, rows: int) -> Iterator[Array]:
        for start in range(0, self.height, rows):
            parts = [block[start : start + rows] for block in self._blocks]
            yield np.hstack([part @ self._V if sp.issparse(part) else part for part in parts])

    def triangle(self) -> Array:
        """R of the QR factorisation."""
        R = np.zeros((0, self.width))
        for part in self.slices(max(4 * self.width, _SLICE // max(self.width, 1))):
            R = _triangle(np.vstack([R, part]))
        return R


def _triangle(W: Array) -> Array:
    rank = min(W.shape)
    if rank == 0:
        return W[:0]
    # The recursive QR is several times faster on tall matrices than the one behind scipy's qr.
    factored, _, _ = dgeqrt(min(32, rank), np.asfortranarray(W), overwrite_a=True)
    return np.triu(factored[:rank])


def product_norm(left: Stack, right: Stack) -> float:
    """‖left · rightᵀ‖_F."""
    if left.height < right.height:
        left, right = right, left
    short = np.vstack(list(right.slices(right.height))) if right.height <= 2 * right.width else None
    R = right.triangle() if short is None else short
    rows = max(512, _SLICE // max(left.width, 1))
    return norm(np.array([norm(part @ R.T) for part in left.slices(rows)]))
