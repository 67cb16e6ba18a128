"""Dense Sylvester equations, real or complex, factorised once and solved many times."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

import numpy as np
import scipy.linalg as la
from scipy.linalg import lapack

from mateq._linalg import EPS, Array, hermitian_part, norm
from mateq._linalg.symmetry import is_symmetric
from mateq._runtime import counters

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
        M, _, _, scale, _ = (lapack.zgebal if M.dtype.kind == "c" else lapack.dgebal)(M, scale=1)
        T, U = _schur(M)
        P = U.conj().T / scale
        return cls(P if inverse is None else P @ inverse, scale[:, None] * U, T)

    @classmethod
    def by_parts(cls, A: Array, E: Array | None, parts: Array | None) -> Pencil:
        """The same for matrices that are block upper triangular when sorted by `parts`.

        Each diagonal block is factorised alone, so no rounding error leaks from one part into
        another, whatever their units. Its fastest states come first, as the QR algorithm then
        tends to keep the slow eigenvalues.
        """
        if parts is None:
            return cls.of(A, E)
        rates = np.abs(A.diagonal() / (1 if E is None else E.diagonal()))
        order, sizes = np.lexsort((-rates, parts)), np.bincount(parts)
        A, E = A[order][:, order], None if E is None else E[order][:, order]
        Z = np.eye(len(A), dtype=A.dtype)
        mass = np.ones(len(A)) if E is None else np.where(sizes[parts[order]] > 1, 1, E.diagonal())
        P, triangles = Z / mass, []
        for end, size in zip(np.cumsum(sizes)[sizes > 1], sizes[sizes > 1], strict=True):
            block = (slice(end - size, end),) * 2
            part = cls.of(A[block], None if E is None else E[block])
            P[block], Z[block] = part.P, part.Z
            triangles.append((block, part.triangle()))
        if E is not None:
            above = parts[order, None] < parts[order]
            P = la.solve_triangular(P @ E @ Z * above, P, unit_diagonal=True, check_finite=False)
        T = P @ A @ Z
        for block, triangle in triangles:
            T[block] = triangle
        is_diagonal = np.count_nonzero(T) == np.count_nonzero(T.diagonal())
        back = np.argsort(order)
        return cls(P[:, back], Z[back], T.diagonal() if is_diagonal else T)

    def conj(self) -> Pencil:
        """That of (Ā, Ē)."""
        return Pencil(self.P.conj(), self.Z.conj(), self.T.conj())

    def cayley(self) -> Pencil:
        """That of (A − E, (A + E)/2). Raises LinAlgError if −1 is an eigenvalue.

        Made from the triangle, its eigenvalues are accurate even where A + E is nearly singular.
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
    if len(M) <= _LEAF:  # where SciPy's checks and its query for a workspace would dominate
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


class DenseSylvester:
    """The operator Y ↦ A Y Dᵀ + E Y Bᵀ, given the pencils (A, E) and (B, D).

    Where it is singular the answer is large or not finite: callers check the residual. `null`
    marks the pairs of eigenvalues whose sum counts as zero, and `solve` leaves their part out.
    """

    def __init__(self, left: Pencil, right: Pencil, null: Array | None = None) -> None:
        self.left, self.right, self._null = left, right, null
        self._sums = None
        if left.T.ndim == right.T.ndim == 1:
            sums = left.T[:, None] + right.T
            self._sums = np.where(sums == 0 if null is None else null, np.inf, sums)
        else:
            self._T, self._S = left.triangle(), right.triangle()

    def solve(self, C: Array, hermitian: bool = False) -> Array:
        """`hermitian` saves work where C is Hermitian and the pencils are conjugates."""
        counters.count(counters.DENSE_SOLVES)
        C = self.left.P @ C @ self.right.P.T
        # Only one triangle is then read, in which the skew rounding errors of C would count.
        Y = self.substitute(hermitian_part(C) if hermitian else C, hermitian)
        return np.asarray(self.left.Z @ Y @ self.right.Z.T)

    def substitute(self, C: Array, hermitian: bool = False) -> Array:
        """Overwrite C by the Y with T Y + Y Sᵀ = C, for the triangles T and S of the pencils."""
        if self._sums is not None:
            C /= self._sums
        elif hermitian and (self._null is None or not self._null.any()):
            _back_substitute_hermitian(self._T, C)
        else:
            _back_substitute(self._T, self._S, C, self._null)
        return C

    def solve_adjoint(self, C: Array) -> Array:
        """For real pencils."""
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


def _back_substitute(T: Array, S: Array, C: Array, null: Array | None) -> None:
    """Overwrite C by the solution of T Y + Y Sᵀ = C, for upper quasi-triangular T and S."""
    rows, columns = C.shape
    null = None if null is None or not null.any() else null
    if max(rows, columns) <= _LEAF and null is None:
        trsyl = lapack.ztrsyl if C.dtype.kind == "c" else lapack.dtrsyl
        Y, scale, perturbed = trsyl(T, S.conj(), C, tranb="C")
        # LAPACK moves a sum λ + μ that is tiny next to the rest of T or S. Splitting avoids that.
        if not perturbed or C.size == 1:
            C[...] = Y if scale == 1 else np.inf
            return
    if _is_block(T) and _is_block(S):
        matrix = np.kron(T, np.eye(columns)) + np.kron(np.eye(rows), S)
        U, sigma, Vh = np.linalg.svd(matrix)
        rank = C.size - (0 if null is None else np.count_nonzero(null))
        y = U[:, :rank].conj().T @ C.ravel() / np.maximum(sigma[:rank], EPS * sigma[0])
        C[...] = (Vh[:rank].conj().T @ y).reshape(C.shape)
    elif _is_block(T) or (rows < columns and not _is_block(S)):
        _back_substitute(S, T, C.T, None if null is None else null.T)
    else:
        half = _middle(T)
        _back_substitute(T[half:, half:], S, C[half:], None if null is None else null[half:])
        C[:half] -= T[:half, half:] @ C[half:]
        _back_substitute(T[:half, :half], S, C[:half], None if null is None else null[:half])


def _back_substitute_hermitian(T: Array, C: Array) -> None:
    """The same for T Y + Y Tᴴ = C with a Hermitian C, of which one triangle of blocks is solved."""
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
