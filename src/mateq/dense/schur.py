"""The Schur form of a dense pencil, real or complex."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np
import scipy.linalg as la
from scipy.linalg import lapack

from mateq._linalg import Array, hermitian_part
from mateq._linalg.symmetry import is_symmetric
from mateq.scaling import balance_dense

#: Up to this order, SciPy's checks and its query for a workspace take longer than LAPACK does.
_SMALL = 40


@dataclass(frozen=True, eq=False)
class Pencil:
    """P A Z = T and P E Z = I, with T quasi-triangular, or a vector where it is diagonal."""

    P: Array
    Z: Array
    T: Array

    @classmethod
    def of(cls, A: Array, E: Array | None) -> Pencil:
        """The Schur form of E⁻¹A. It raises LinAlgError if E is singular."""
        if is_symmetric(A) and is_symmetric(E):
            if E is None:
                values, Z = np.linalg.eigh(hermitian_part(A))
                return cls(Z.conj().T, Z, values)
            sign = 1.0 if E[0, 0].real > 0 else -1.0
            with contextlib.suppress(la.LinAlgError):  # an indefinite E takes the general route
                values, Z = la.eigh(sign * hermitian_part(A), sign * hermitian_part(E))
                return cls(sign * Z.conj().T, Z, values)
        inverse = None if E is None else _inverse(E)
        M = A if inverse is None else inverse @ A
        if not np.isfinite(M).all():
            raise la.LinAlgError("singular pencil")
        M, scale = balance_dense(M)
        T, U = _schur(M)
        P = U.conj().T / scale
        return cls(P if inverse is None else P @ inverse, scale[:, None] * U, T)

    @classmethod
    def by_blocks(cls, A: Array, E: Array | None, blocks: Array | None) -> Pencil:
        """The Schur form of a pencil that is block upper triangular when sorted by `blocks`.

        Each diagonal block is factorised alone, so it keeps its eigenvalues however large the
        entries above it are. Its fastest states come first, as the QR algorithm tends to keep the
        small eigenvalues of a matrix that is graded downwards.
        """
        if blocks is None:
            return cls.of(A, E)
        rates = np.abs(A.diagonal() / (1 if E is None else E.diagonal()))
        order, sizes = np.lexsort((-rates, blocks)), np.bincount(blocks)
        A, E = A[order][:, order], None if E is None else E[order][:, order]
        Z = np.eye(len(A), dtype=A.dtype)
        mass = np.ones(len(A)) if E is None else np.where(sizes[blocks[order]] > 1, 1, E.diagonal())
        P, triangles = Z / mass, []
        for end, size in zip(np.cumsum(sizes)[sizes > 1], sizes[sizes > 1], strict=True):
            block = (slice(end - size, end),) * 2
            schur = cls.of(A[block], None if E is None else E[block])
            P[block], Z[block] = schur.P, schur.Z
            triangles.append((block, schur.triangle()))
        if E is not None:
            above = blocks[order, None] < blocks[order]
            P = la.solve_triangular(P @ E @ Z * above, P, unit_diagonal=True, check_finite=False)
        T = P @ A @ Z
        for block, triangle in triangles:
            T[block] = triangle
        is_diagonal = np.count_nonzero(T) == np.count_nonzero(T.diagonal())
        back = np.argsort(order)
        return cls(P[:, back], Z[back], T.diagonal() if is_diagonal else T)

    def conj(self) -> Pencil:
        """The Schur form of (Ā, Ē)."""
        return Pencil(self.P.conj(), self.Z.conj(), self.T.conj())

    def cayley(self) -> Pencil:
        """The Schur form of (A − E, (A + E)/2). It raises LinAlgError if −1 is an eigenvalue.

        Being made from T, its eigenvalues are accurate even where A + E is nearly singular.
        """
        if self.T.ndim == 1:
            if not (self.T + 1).all():
                raise la.LinAlgError("singular pencil")
            inverse = 2 / (self.T + 1)
            return Pencil(inverse[:, None] * self.P, self.Z, inverse * (self.T - 1))
        I = np.eye(len(self.T))
        inverse = 2 * np.linalg.inv(self.T + I)  # elimination keeps the zeros below the blocks
        return Pencil(inverse @ self.P, self.Z, inverse @ (self.T - I))

    def triangle(self) -> Array:
        return np.diag(self.T) if self.T.ndim == 1 else self.T

    def eigenpairs(self) -> tuple[Array, Array]:
        if self.T.ndim == 1:
            return self.T, self.Z
        values, vectors = np.linalg.eig(self.T)
        return values, self.Z @ vectors

    def eigenvalues(self) -> Array:
        if self.T.ndim == 1:
            return self.T
        # A 2×2 block of the real Schur form has equal diagonal entries and bc < 0.
        imaginary = np.sqrt(np.abs(np.diag(self.T, 1))) * np.sqrt(np.abs(np.diag(self.T, -1)))
        return np.diag(self.T) + 1j * (np.append(imaginary, 0) - np.append(0, imaginary))


def _schur(M: Array) -> tuple[Array, Array]:
    if len(M) <= _SMALL:
        gees = lapack.zgees if M.dtype.kind == "c" else lapack.dgees
        T, *_, U, _, failed = gees(lambda *_: None, M)
        if not failed:
            return T, U
    T, U = la.schur(M, check_finite=False, overwrite_a=True)
    return T, U


def _inverse(E: Array) -> Array:
    rows = np.abs(E).max(axis=1)
    if not rows.all():
        raise la.LinAlgError("singular pencil")
    return np.linalg.inv(E / rows[:, None]) / rows
