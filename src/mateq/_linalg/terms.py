"""Operators that are sums of two-sided products."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, Matrix, times, transposed


@dataclass(frozen=True, eq=False)
class Terms:
    """The operator Y ↦ Σ left[j] Y right[j]ᵀ. The matrices may be rectangular.

    The right factors are stored transposed, so both sides act on columns and share all code.
    """

    left: Sequence[Matrix]
    right: Sequence[Matrix]

    def apply(self, Y: Array) -> Array:
        total = None
        for A, B in zip(self.left, self.right, strict=True):
            product = times(A, Y if B is None else times(B, Y.T).T)
            total = product if total is None else total + product
        assert total is not None
        return total

    def adjoint(self) -> Terms:
        return Terms([transposed(A) for A in self.left], [transposed(B) for B in self.right])

    def absolute(self) -> Terms:
        left, right = ([M if M is None else abs(M) for M in s] for s in (self.left, self.right))
        return Terms(left, right)

    def select(self, indices: Sequence[int]) -> Terms:
        return Terms([self.left[j] for j in indices], [self.right[j] for j in indices])

    def kronecker(self, rows: int, columns: int) -> Array:
        """The dense matrix that acts on Y.ravel(), for a small Y of the given shape."""
        pairs = zip(self.left, self.right, strict=True)
        return np.asarray(sum(np.kron(dense(A, rows), dense(B, columns)) for A, B in pairs))


def dense(A: Matrix, n: int) -> Array:
    """A small matrix with n columns, as an array."""
    if isinstance(A, np.ndarray):
        return A
    return np.asarray(A.toarray()) if sp.issparse(A) else times(A, np.eye(n))
