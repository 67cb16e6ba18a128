"""The block rational Arnoldi process, of which the polynomial and extended ones are cases.

Rational Krylov spaces are due to Ruhe (Linear Algebra Appl. 58, 1984). The form of the relations
below is our own: with it the residual of a matrix equation needs no solve with E.
"""

from __future__ import annotations

import logging
import math

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import Array, Matrix, norm, padded, real_columns, times
from mateq._linalg.basis import DEFLATION, Basis
from mateq._linalg.shifted import INFINITY, ShiftedSolver, label, shifted

logger = logging.getLogger(__name__)

#: A solve is repeated if its vectors would spoil the relations by more than this many ε.
_MAX_ERROR = 1000.0
#: A pole is large from this multiple of ‖A V‖/‖E V‖ on. A smaller one costs at most a digit.
_LARGE_POLE = 10.0


class Arnoldi:
    """An orthonormal basis V of a rational Krylov space of the pencil (A, E) and the block F.

    A second orthonormal basis U = [U₁, Q] spans E V with U₁, and with a few more columns Q holds
    all that a residual is made of:

        A V = U H,    E V = U K,    F = U β,    and the rows of K that belong to Q are zero.

    Where E = I, U₁ is V itself. A step with the pole s adds (A − sE)⁻¹Q to V, as Q is the
    direction of every shifted system's residual.
    """

    def __init__(
        self,
        A: Matrix,
        E: Matrix,
        F: Array,
        solver: ShiftedSolver,
        limit: float = math.inf,
        product_pole: complex = INFINITY,
    ) -> None:
        """The relations hold only if the solver is exact. For the pole ∞ it must solve with E.

        `product_pole` is the pole of a polynomial step, which stands in for a pole that fails.
        """
        self.A, self.E, self.solver, self.limit = A, E, solver, limit
        self.product_pole = product_pole
        self.poles: list[complex] = []
        self.dim = 0
        self._U = Basis(len(F))
        self._V = self._U if E is None else Basis(len(F))
        self.beta = self._U.extend(F)
        self.H = self.K = np.zeros((self._U.dim, 0))
        self._VtU = np.zeros((0, self._U.dim))
        self._random = np.random.default_rng(0)
        self._errors = np.zeros((3, 0))
        if E is not None:
            self.solver(product_pole)  # which refuses a singular E

    @property
    def V(self) -> Array:
        return self._V.columns(0, self.dim)

    @property
    def U(self) -> Array:
        return self._U.columns()

    @property
    def width(self) -> int:
        """The number of columns of Q. It is zero when the space is invariant."""
        return len(self.H) - self.dim

    @property
    def n(self) -> int:
        return self._U.n

    def galerkin(self) -> tuple[Array, Array | None, Array]:
        """Vᵀ A V, Vᵀ E V (None for the identity) and Vᵀ F."""
        if self.E is None:
            return self.H[: self.dim], None, self.beta[: self.dim]
        return self._VtU @ self.H, self._VtU @ self.K, self._VtU @ self.beta

    def images(self) -> tuple[Array, Array, Array]:
        """A V, E V and F in the coordinates of U."""
        return self.H, self.K, self.beta

    def step(self, pole: complex) -> bool:
        """Add one block, or two real ones for a complex pole. Return whether V grew."""
        if self.width == 0 or self.dim + self.width > self.limit:
            return False
        if self.dim + 2 * self.width > self.limit:
            pole = complex(pole.real)
        before = self.dim
        if pole != self.product_pole:
            cause = "it is a Ritz value"
            try:
                self._add(pole)
            except (LinAlgError, FloatingPointError) as error:
                cause = f"it is an eigenvalue: {error}"
            if self.dim == before:
                logger.info("the pole %s adds nothing (%s); taking a product", label(pole), cause)
        if self.dim == before:
            self._add(pole := self.product_pole)
        self.poles.append(pole)
        return self.dim > before

    def _solve(self, pole: complex) -> Array:
        """Put W = (A − sE)⁻¹Q into the basis that holds V, and return its coordinates there."""
        solve, k, size = self.solver(pole), self.dim, self._V.dim
        C = self._V.extend(real_columns(solve(self._U.columns(k))))
        if norm(self._relation_errors(C)) <= _MAX_ERROR:
            return C
        # A new vector is (W − V C)/σ, so it inherits the errors of the relations times C/σ. Left
        # alone they grow exponentially. The cure is a right-hand side for which C is zero.
        self._V.truncate(size)
        C = C[:, : self.width] + 1j * C[:, self.width :] if pole.imag else C
        _, sigma, Vh = np.linalg.svd(C[k:], full_matrices=False)
        rank = np.count_nonzero(sigma > DEFLATION * norm(C))
        pencil = self.K if pole == INFINITY else shifted(self.H, self.K, pole)
        T = (np.eye(len(self.H), self.width, -k) - pencil @ C[:k]) @ Vh[:rank].conj().T
        B = self._U.columns() @ real_columns(T)
        return self._V.extend(
            real_columns(solve(B[:, :rank] + 1j * B[:, rank:] if pole.imag else B))
        )

    def _relation_errors(self, C: Array) -> Array:
        """A random model of the relations' errors, in units of ε, for the columns that C brings."""
        lengths = np.linalg.norm(C, axis=0)
        C = C / np.where(lengths > 0, lengths, 1.0)
        _, sigma, Vt = np.linalg.svd(C[self.dim :], full_matrices=False)
        keep = sigma > DEFLATION
        fresh = self._random.standard_normal((len(self._errors), C.shape[1]))
        return np.asarray((fresh - self._errors @ C[: self.dim]) @ Vt[keep].T / sigma[keep])

    def _add(self, pole: complex) -> None:
        k, finite = self.dim, pole != INFINITY
        if self.E is None and not finite:
            errors = np.zeros((len(self._errors), self.width))
        else:
            C = self._solve(pole)
            errors = self._relation_errors(C)
        if self.E is None:
            added = self._rotate_tail(C) if finite else self.width
            new = self._U.columns(k, k + added)
            K_new = np.eye(self._U.dim, added, -k)
        else:
            new = self._V.columns(k)
            if new.shape[1] == 0:
                return
            # (A − sE) W lies in U already, so one of A W and E W brings all that is new. The errors
            # of E W would reach A W multiplied by s, so a large pole takes A W, as ∞ does.
            if is_large := finite and abs(pole) * norm(self.K) > _LARGE_POLE * norm(self.H):
                self._U.extend(times(self.A, new))
            K_new = self._coordinates(times(self.E, new), extend=finite and not is_large)
        H_new = self._coordinates(times(self.A, new), extend=not finite)
        errors = np.hstack([self._errors, errors[:, : new.shape[1]]])
        self._errors = padded(errors, len(errors), k + new.shape[1])
        rows = self._U.dim
        self.H, self.K = (
            np.hstack([padded(old, rows, k), padded(columns, rows, new.shape[1])])
            for old, columns in ((self.H, H_new), (self.K, K_new))
        )
        self.beta = padded(self.beta, rows, self.beta.shape[1])
        if self.E is not None:
            self._restore_zero_rows(new)
        self.dim = k + new.shape[1]

    def _coordinates(self, W: Array, extend: bool) -> Array:
        return self._U.extend(W) if extend else self._U.coordinates(W)

    def _rotate_tail(self, W: Array) -> int:
        """Rotate U beyond U₁ so that the part of U W outside U₁ comes first. Return its rank."""
        k = self.dim
        lengths = np.linalg.norm(W, axis=0)
        rotation, sigma, _ = np.linalg.svd(W[k:] / np.where(lengths > 0, lengths, 1.0))
        self._U.rotate(k, rotation)
        self.H, self.K, self.beta = (
            np.vstack([M[:k], rotation.T @ padded(M[k:], len(rotation), M.shape[1])])
            for M in (self.H, self.K, self.beta)
        )
        return int(np.count_nonzero(sigma > DEFLATION))

    def _restore_zero_rows(self, new: Array) -> None:
        """Restore the zero rows of K after V gained the columns `new`, and update Vᵀ U."""
        k, dim = self.dim, self._V.dim
        while self._U.dim < dim:
            # Rounding hid a direction of E V. Any other will do, as K gives it no weight.
            self._U.extend(np.random.default_rng(dim).standard_normal((self._U.n, 1)))
            self.K = padded(self.K, self._U.dim, dim)
        self._rotate_tail(self.K[:, k:])
        self.K[dim:] = 0
        VtU = padded(self._VtU[:, :k], dim, self._U.dim)
        VtU[k:] = self._U.coordinates(new).T
        VtU[:, k:] = self._V.coordinates(self._U.columns(k))
        self._VtU = VtU
