"""The back substitution of Bartels and Stewart (Comm. ACM 15, 1972), on given Schur forms.

It is recursive and blocked, so that most of the work is in matrix products, as proposed by Jonsson
and Kågström (ACM Trans. Math. Software 28, 2002, Part I).
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from mateq._linalg import EPS, Array, hermitian_part, norm
from mateq._runtime import counters
from mateq.dense.schur import Pencil

#: LAPACK's triangular solver is unblocked, so larger problems are split until they are this small.
_LEAF = 40


class DenseSylvester:
    """The operator Y ↦ A Y Dᵀ + E Y Bᵀ, given the pencils (A, E) and (B, D).

    Where it is singular the answer is large or not finite: callers check the residual. `singular`
    marks the pairs of eigenvalues whose sum counts as zero, and `solve` leaves their part out.
    """

    def __init__(self, left: Pencil, right: Pencil, singular: Array | None = None) -> None:
        self.left, self.right, self._singular = left, right, singular
        self._sums = None
        if left.T.ndim == right.T.ndim == 1:
            sums = left.T[:, None] + right.T
            self._sums = np.where(sums == 0 if singular is None else singular, np.inf, sums)
        else:
            self._T, self._S = left.triangle(), right.triangle()

    def solve(self, C: Array, hermitian: bool = False) -> Array:
        """The solution for C. `hermitian` saves work if C is, and the pencils are conjugates."""
        counters.count(counters.DENSE_SOLVES)
        C = self.left.P @ C @ self.right.P.T
        # Only one triangle is then read, in which the skew rounding errors of C would count.
        Y = self.substitute(hermitian_part(C) if hermitian else C, hermitian)
        return np.asarray(self.left.Z @ Y @ self.right.Z.T)

    def substitute(self, C: Array, hermitian: bool = False) -> Array:
        """Overwrite C by the Y with T Y + Y Sᵀ = C, for the triangles T and S of the pencils."""
        if self._sums is not None:
            C /= self._sums
        elif hermitian and (self._singular is None or not self._singular.any()):
            _back_substitute_hermitian(self._T, C)
        else:
            _back_substitute(self._T, self._S, C, self._singular)
        return C

    def solve_adjoint(self, C: Array) -> Array:
        """Solve with the adjoint operator, for real pencils."""
        counters.count(counters.DENSE_SOLVES)
        Y = self.left.Z.T @ C @ self.right.Z
        if self._sums is None:
            # Reversing rows and columns makes the transposes upper triangular again.
            _back_substitute(self._T.T[::-1, ::-1], self._S.T[::-1, ::-1], Y[::-1, ::-1], None)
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


def _back_substitute(T: Array, S: Array, C: Array, singular: Array | None) -> None:
    """Overwrite C by the solution of T Y + Y Sᵀ = C, for upper quasi-triangular T and S."""
    rows, columns = C.shape
    singular = None if singular is None or not singular.any() else singular
    if max(rows, columns) <= _LEAF and singular is None:
        trsyl = lapack.ztrsyl if C.dtype.kind == "c" else lapack.dtrsyl
        Y, scale, perturbed = trsyl(T, S.conj(), C, tranb="C")
        # LAPACK moves a sum λ + μ that is tiny next to the rest of T or S. Splitting avoids that.
        if not perturbed or C.size == 1:
            C[...] = Y if scale == 1 else np.inf
            return
    if _is_block(T) and _is_block(S):
        matrix = np.kron(T, np.eye(columns)) + np.kron(np.eye(rows), S)
        U, sigma, Vh = np.linalg.svd(matrix)
        rank = C.size - (0 if singular is None else np.count_nonzero(singular))
        y = U[:, :rank].conj().T @ C.ravel() / np.maximum(sigma[:rank], EPS * sigma[0])
        C[...] = (Vh[:rank].conj().T @ y).reshape(C.shape)
    elif _is_block(T) or (rows < columns and not _is_block(S)):
        _back_substitute(S, T, C.T, None if singular is None else singular.T)
    else:
        half = _middle(T)
        upper, lower = (None, None) if singular is None else np.vsplit(singular, [half])
        _back_substitute(T[half:, half:], S, C[half:], lower)
        C[:half] -= T[:half, half:] @ C[half:]
        _back_substitute(T[:half, :half], S, C[:half], upper)


def _back_substitute_hermitian(T: Array, C: Array) -> None:
    """Overwrite a Hermitian C by the solution of T Y + Y Tᴴ = C, from one triangle of blocks."""
    if len(T) <= _LEAF:
        _back_substitute(T, T.conj(), C, None)
        return
    top, bottom = slice(_middle(T)), slice(_middle(T), None)
    _back_substitute_hermitian(T[bottom, bottom], C[bottom, bottom])
    C[bottom, bottom] = hermitian_part(C[bottom, bottom])
    C[top, bottom] -= T[top, bottom] @ C[bottom, bottom]
    _back_substitute(T[top, top], T[bottom, bottom].conj(), C[top, bottom], None)
    C[bottom, top] = C[top, bottom].conj().T
    update = T[top, bottom] @ C[bottom, top]
    C[top, top] -= update + update.conj().T
    _back_substitute_hermitian(T[top, top], C[top, top])


def _middle(T: Array) -> int:
    """Where to split T without cutting a 2×2 block."""
    half = len(T) // 2
    return half + int(T[half, half - 1] != 0)


def _is_block(T: Array) -> bool:
    return len(T) == 1 or (len(T) == 2 and T[1, 0] != 0)
