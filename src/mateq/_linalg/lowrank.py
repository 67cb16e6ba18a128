"""Norms of low-rank matrices, from their factors and without squaring them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dgeqrt, dtpqrt

from mateq._linalg import Array, Matrix, norm, times
from mateq._linalg.terms import nonzero_rows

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

    def parts(self, rows: int) -> Iterator[list[Array]]:
        """For each slice of rows, its blocks."""
        for start in range(0, self.height, rows):
            parts = [block[start : start + rows] for block in self._blocks]
            yield [part @ self._V if sp.issparse(part) else part for part in parts]

    def triangle(self) -> Array:
        """R of the QR factorisation."""
        rows = max(4 * self.width, _SLICE // max(self.width, 1))
        R = np.zeros((0, self.width))
        for parts in self.parts(rows):
            W = np.empty((len(parts[0]), self.width), order="F")
            np.concatenate(parts, axis=1, out=W)
            if R.size:  # LAPACK's QR of a triangle on top of a block
                R = dtpqrt(0, min(16 + len(R) // 16, len(R)), R, W, True, True)[0]
            else:
                R = _triangle(W)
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
    if right.height > 2 * right.width:
        R = right.triangle()
        pieces = (np.hstack(parts) @ R.T for parts in left.parts(max(512, _SLICE // left.width)))
    else:  # too short to gain from its QR factorisation, but it may have rows of zeros
        blocks = [nonzero_rows(block) for block in next(right.parts(right.height))]
        pieces = (_product(blocks, parts, right.height) for parts in left.parts(1024))
    return norm(np.array([norm(piece) for piece in pieces]))


def row_norms(left: Array, core: Array, right: Array) -> Array:
    """Those of left · core · rightᵀ."""
    return np.asarray(np.linalg.norm(left @ (core @ _triangle(right.copy("F")).T), axis=1))


def _product(blocks: list[tuple[Any, Array]], parts: list[Array], height: int) -> Array:
    total = np.zeros((height, len(parts[0])))
    for (rows, block), part in zip(blocks, parts, strict=True):
        total[rows] += block @ part.T
    return total
