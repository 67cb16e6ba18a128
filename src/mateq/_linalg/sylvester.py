"""Small dense Sylvester equations, factorised once and solved many times."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np
import scipy.linalg as la
from scipy.linalg.lapack import dtrsyl

from mateq._linalg import EPS, Array, norm, symmetrised
from mateq._linalg.symmetry import is_symmetric

#: LAPACK's triangular solver is unblocked, so larger problems are split until they are this small.
_LEAF = 40


@dataclass(frozen=True, eq=False)
class Pencil:
    """P A Z = T and P E Z = I, with T quasi-triangular, or a vector where it is diagonal."""

    P: Array
    Z: Array
    T: Array

    @classmethod
    def of(cls, A: Array, E: Array | None) -> Pencil:
        """Raises LinAlgError if E is singular."""
        if is_symmetric(A) and is_symmetric(E):
            if E is None:
                values, Z = np.linalg.eigh(symmetrised(A))
                return cls(Z.T, Z, values)
            sign = 1.0 if E[0, 0] > 0 else -1.0
            with contextlib.suppress(la.LinAlgError):  # an indefinite E takes the general route
                values, Z = la.eigh(sign * symmetrised(A), sign * symmetrised(E))
                return cls(sign * Z.T, Z, values)
        inverse = None if E is None else _inverse(E)
        M = A if inverse is None else inverse @ A
        if not np.all(np.isfinite(M)):
            raise la.LinAlgError("singular pencil")
        M, (scale, _) = la.matrix_balance(M, permute=False, separate=True)
        T, U = la.schur(M, check_finite=False)
        P = U.T / scale
        return cls(P if inverse is None else P @ inverse, scale[:, None] * U, T)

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


def _inverse(E: Array) -> Array:
    rows = np.abs(E).max(axis=1)
    if not rows.all():
        raise la.LinAlgError("singular pencil")
    return np.linalg.inv(E / rows[:, None]) / rows


class DenseSylvester:
    """The operator Y ↦ A Y Dᵀ + E Y Bᵀ, given the pencils (A, E) and (B, D).

    Where it is singular the answer is large or not finite: callers check the residual.
    """

    def __init__(self, left: Pencil, right: Pencil) -> None:
        self.left, self.right = left, right
        self._sums = None
        if left.T.ndim == right.T.ndim == 1:
            sums = left.T[:, None] + right.T
            self._sums = np.where(sums == 0, np.inf, sums)
        else:
            self._T, self._S = left.triangle(), right.triangle()

    def solve(self, C: Array) -> Array:
        Y = self.left.P @ C @ self.right.P.T
        if self._sums is None:
            _back_substitute(self._T, self._S, Y)
        else:
            Y /= self._sums
        return np.asarray(self.left.Z @ Y @ self.right.Z.T)

    def solve_adjoint(self, C: Array) -> Array:
        Y = self.left.Z.T @ C @ self.right.Z
        if self._sums is None:
            # Reversing rows and columns makes the transposes upper triangular again.
            _back_substitute(self._T.T[::-1, ::-1], self._S.T[::-1, ::-1], Y[::-1, ::-1])
        else:
            Y /= self._sums
        return np.asarray(self.left.P.T @ Y @ self.right.P)

    def separation(self) -> float:
        """min |λᵢ + μⱼ| over max |λᵢ| + max |μⱼ|: at rounding level for a singular operator."""
        lam, mu = self.left.eigenvalues(), self.right.eigenvalues()
        size = np.abs(lam).max() + np.abs(mu).max()
        return float(np.abs(lam[:, None] + mu).min() / size) if size > 0 else 0.0

    def null_vector(self) -> Array:
        """A real Y that the operator nearly annihilates, if some λᵢ + μⱼ is nearly zero."""
        (lam, X), (mu, Z) = self.left.eigenpairs(), self.right.eigenpairs()
        i, j = np.unravel_index(np.abs(lam[:, None] + mu).argmin(), (len(lam), len(mu)))
        Y = np.outer(X[:, i], Z[:, j])
        return np.asarray(max(Y.real, Y.imag, key=norm))

    def has_cancelling_pair(self) -> bool:
        """Whether some λᵢ + μⱼ vanishes next to λᵢ and μⱼ themselves, whatever the scaling."""
        lam, mu = self.left.eigenvalues()[:, None], self.right.eigenvalues()
        return bool(np.any(np.abs(lam + mu) <= 16 * EPS * (np.abs(lam) + np.abs(mu))))


def _back_substitute(T: Array, S: Array, C: Array) -> None:
    """Overwrite C by the solution of T Y + Y Sᵀ = C, for upper quasi-triangular T and S."""
    rows, columns = C.shape
    if max(rows, columns) <= _LEAF:
        Y, scale, _ = dtrsyl(T, S, C, tranb="T")
        C[...] = Y if scale == 1 else np.inf
    elif rows < columns:
        _back_substitute(S, T, C.T)
    else:
        half = rows // 2
        half += T[half, half - 1] != 0  # never cut a 2×2 block
        _back_substitute(T[half:, half:], S, C[half:])
        C[:half] -= T[:half, half:] @ C[half:]
        _back_substitute(T[:half, :half], S, C[:half])
