"""One side of a multiterm equation: a basis, and the side's matrices projected on it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, Matrix, padded, sliced, times, transposed
from mateq._linalg.basis import Basis
from mateq._linalg.factorization import has_entries
from mateq._linalg.lowrank import Stack
from mateq._linalg.symmetry import is_symmetric
from mateq._linalg.terms import dense
from mateq._runtime import memory, threads

#: The columns of Ψ, a sparse random matrix with ‖ΨᵀR‖ ≈ ‖R‖. Each of its rows has one entry ±1.
_BUCKETS = 512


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
        self._stored = [j for j, M in enumerate(self.matrices) if M is not None]
        #: Many long sparse matrices are multiplied all at once.
        self.is_sliced = (
            len(self._stored) > 2 and self.n > 4096 and sliced.all_sparse(self.matrices)
        )
        #: (Mⱼ V)ᵀ Ψ for each j.
        self._hashed = np.zeros((len(matrices), 0, min(self.n, _BUCKETS)))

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
        self._update(self.basis)
        return list(self._projected), self.basis.coordinates(self.F)

    def sketch(self, random: np.random.Generator, count: int, width: int) -> list[Array]:
        """(Mⱼ V)ᵀ Ω for j < count, and Fᵀ Ω, for a random Ω = Ψ G. That takes no pass over V."""
        assert self.basis is not None
        self._update(self.basis)
        G = random.standard_normal((self._hash.shape[0], width))
        tests = threads.matmul(self._hashed[:count].reshape(-1, len(G)), G)
        return [*np.vsplit(tests, count), self._hashed_F @ G]

    def _update(self, basis: Basis) -> None:
        """Extend the projected matrices to the vectors that the basis has gained."""
        old, dim, count = self._hashed.shape[1], basis.dim, len(self.matrices)
        if old == dim:
            return
        memory.require(8 * count * dim * (dim + 2 * _BUCKETS), "the projected matrices")
        new = np.ascontiguousarray(basis.columns(old))
        columns, sums = self._tested_images(basis, new)
        hashed = np.repeat((self._hash @ new).T[None], count, axis=0)
        for i, j in enumerate(self._stored):
            block = slice(i * (dim - old), (i + 1) * (dim - old))
            P = self._projected[j] = padded(self._projected[j], dim, dim)
            P[:, old:], hashed[j] = columns[:, block], sums[:, block].T
            mirror = P[:, old:] if self.is_symmetric[j] else self.images_transposed_times(j, new)
            P[old:, :old] = mirror[:old].T
        self._hashed = np.concatenate([self._hashed, hashed], axis=1)

    def _tested_images(self, basis: Basis, X: Array) -> Sequence[Array]:
        """Vᵀ Z and Ψᵀ Z, where Z has the Mⱼ X side by side, for every Mⱼ but the identities."""
        if self.is_sliced:
            return self._slices.tested(X, [basis.columns().T, self._hash])
        Z = np.hstack([X[:, :0], *(times(self.matrices[j], X) for j in self._stored)])
        return basis.coordinates(Z), self._hash @ Z

    @cached_property
    def _hash(self) -> Matrix:
        """Ψᵀ."""
        random, n = np.random.default_rng(1), self.n
        signs, buckets = random.choice([-1.0, 1.0], n), random.permutation(n) % _BUCKETS
        return sp.csc_array((signs, buckets, np.arange(n + 1)), (min(n, _BUCKETS), n))

    @cached_property
    def _hashed_F(self) -> Array:
        return np.asarray(self._hash @ self.F).T

    @cached_property
    def _slices(self) -> sliced.Slices:
        return sliced.Slices([self.matrices[j] for j in self._stored], self.n)

    @cached_property
    def _transposed_slices(self) -> sliced.Slices:
        if all(self.is_symmetric):
            return self._slices
        return sliced.Slices([transposed(self.matrices[j]) for j in self._stored], self.n)

    def images(self) -> tuple[list[Matrix], Array]:
        """Mⱼ V for each j, and F, in the coordinates of one orthonormal basis."""
        if self.basis is None:
            return self.matrices, self.F
        stack = Stack(self.matrices, self.basis.columns(), self.F)
        memory.require(80 * stack.width * min(stack.width, self.n), "the least-squares problem")
        *blocks, F = np.hsplit(stack.triangle(), self.dim * np.arange(1, len(self.matrices) + 1))
        return [np.ascontiguousarray(block) for block in blocks], F

    def images_transposed_times(self, j: int, Omega: Array) -> Array:
        """(Mⱼ V)ᵀ Ω."""
        M = self.matrices[j]
        if self.basis is not None and not has_entries(M):  # an operator need not have a transpose
            return times(M, self.basis.columns()).T @ Omega
        product = Omega if M is None else times(M.T, Omega)
        return product if self.basis is None else self.basis.coordinates(product)

    def sum_of_images(self, C: Array) -> Array:
        """Σ Mⱼ V C[:, j]."""
        V, (_, count, width) = self.V, C.shape
        if V is not None and self.is_sliced:
            C = np.pad(C, ((0, 0), (0, len(self.matrices) - count), (0, 0)))
            total = self._transposed_slices.combined(V, C[:, self._stored])
            plain = np.delete(C, self._stored, axis=1)
            return np.asarray(total + threads.matmul(V, plain.sum(axis=1))) if plain.size else total
        if V is not None:  # one wide product is much faster than several thin ones
            C = threads.matmul(V, C.reshape(len(C), count * width)).reshape(self.n, count, width)
        total = np.zeros((self.n, width))
        for j, M in enumerate(self.matrices[:count]):
            total += times(M, C[:, j])
        return total


def _is_identity(M: Matrix) -> bool:
    if M is None or not has_entries(M):
        return M is None
    entries = M.nnz if sp.issparse(M) else np.count_nonzero(M)
    return bool(entries == M.shape[0] and (M.diagonal() == 1).all())
