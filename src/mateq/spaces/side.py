"""One side of a multiterm equation: a basis, and the side's matrices projected on it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from mateq import _memory
from mateq._linalg import Array, Matrix, padded, times
from mateq._linalg.basis import Basis
from mateq._linalg.factorization import has_entries
from mateq._linalg.lowrank import Stack
from mateq._linalg.symmetry import is_symmetric
from mateq._linalg.terms import dense


class Side:
    """The matrices Mⱼ and the block F. Without a basis the side is whole: V = I."""

    def __init__(self, matrices: Sequence[Matrix], F: Array, basis: Basis | None) -> None:
        self.n, self.F, self.basis = len(F), F, basis
        self.matrices = [None if _is_identity(M) else M for M in matrices]
        if basis is None:
            self.matrices = [M if has_entries(M) else dense(M, self.n) for M in self.matrices]
        self.is_symmetric = [is_symmetric(M) for M in self.matrices]
        self._projected: list[Matrix] = [
            None if M is None else np.zeros((0, 0)) for M in self.matrices
        ]
        self._known = 0

    @property
    def dim(self) -> int:
        return self.n if self.basis is None else self.basis.dim

    @property
    def V(self) -> Array | None:
        return None if self.basis is None else self.basis.columns()

    def galerkin(self) -> tuple[list[Matrix], Array]:
        """Vᵀ Mⱼ V for each j, and Vᵀ F."""
        if self.basis is None:
            return self.matrices, self.F
        old, dim = self._known, self.dim
        if old < dim:
            _memory.require(8 * len(self.matrices) * dim**2, "the projected matrices")
            new = np.ascontiguousarray(self.basis.columns(old))
            terms = [j for j, M in enumerate(self.matrices) if M is not None]
            images = [times(self.matrices[j], new) for j in terms]
            columns = self.basis.coordinates(np.hstack([new[:, :0], *images]))
            for i, j in enumerate(terms):
                P = self._projected[j] = padded(self._projected[j], dim, dim)
                P[:, old:] = columns[:, i * (dim - old) : (i + 1) * (dim - old)]
                mirror = P[:, old:] if self.is_symmetric[j] else self.tested(j, new)
                P[old:, :old] = mirror[:old].T
            self._known = dim
        return list(self._projected), self.basis.coordinates(self.F)

    def triangle(self) -> tuple[list[Matrix], Array]:
        """Mⱼ V for each j, and F, in the coordinates of one orthonormal basis."""
        if self.basis is None:
            return self.matrices, self.F
        stack = Stack(self.matrices, self.basis.columns(), self.F)
        _memory.require(80 * stack.width * min(stack.width, self.n), "the least-squares problem")
        *blocks, F = np.hsplit(stack.triangle(), self.dim * np.arange(1, len(self.matrices) + 1))
        return [np.ascontiguousarray(block) for block in blocks], F

    def tested(self, j: int, Omega: Array) -> Array:
        """(Mⱼ V)ᵀ Ω."""
        M = self.matrices[j]
        if self.basis is not None and not has_entries(M):  # an operator need not have a transpose
            return times(M, self.basis.columns()).T @ Omega
        product = Omega if M is None else times(M.T, Omega)
        return product if self.basis is None else self.basis.coordinates(product)

    def combined(self, coefficients: Sequence[Array]) -> Array:
        """Σ Mⱼ V coefficients[j]."""
        V = self.V
        total = np.zeros((self.n, coefficients[0].shape[1]))
        if V is not None:  # one wide product is much faster than several thin ones
            coefficients = np.hsplit(V @ np.hstack(coefficients), len(coefficients))
        for M, C in zip(self.matrices, coefficients, strict=False):
            total += times(M, C)
        return total


def _is_identity(M: Matrix) -> bool:
    if M is None or not has_entries(M):
        return M is None
    entries = M.nnz if sp.issparse(M) else np.count_nonzero(M)
    return bool(entries == M.shape[0] and (M.diagonal() == 1).all())
