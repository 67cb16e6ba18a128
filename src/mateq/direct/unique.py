"""The unique solution of a dense equation of two terms, or the verdict that there is none.

This is the direct route for any right-hand side. Most equations are shown to be regular by one
more back substitution. The others are balanced, and must then prove that refinement converges.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import EPS, Array, hermitian_part, norm
from mateq._linalg.parts import parts_of
from mateq._linalg.sylvester import DenseSylvester, Pencil
from mateq._linalg.terms import Terms, dense
from mateq.direct.operator import EXTENDED, UNCERTAINTY, Operator
from mateq.errors import SingularError
from mateq.scaling import DiagonalScaling, balance

#: An equation is regular if each of so many steps of refinement leaves this share of an error.
_TRIALS, _CONTRACTION = 3, 0.1
#: Making a generator takes longer than solving a small equation.
_NOISE = np.random.default_rng(0).standard_normal((64, 64))

#: A matrix and its mass matrix.
Side = tuple[Array, Array | None]


@dataclass(frozen=True, eq=False)
class Form:
    """X ↦ A X + X Bᵀ for the sides (A, None) and (B, None).

    For the one side (A, E) it is X ↦ A X Eᴴ + E X Aᴴ, or X ↦ A X Aᴴ − E X Eᴴ if `discrete`.
    All matrices have one type, float64 or complex128.
    """

    sides: Sequence[Side]
    discrete: bool = False
    #: Whether to sort the states by their rates even where they are all one part.
    graded: bool = False

    @cached_property
    def terms(self) -> Terms:
        (A, E), (B, _) = self.sides[0], self.sides[-1]
        if len(self.sides) == 2:
            return Terms([A, None], [None, B])
        if self.discrete:
            return Terms([A, E], [A.conj(), -dense(E, len(A)).conj()])
        return Terms([A, E], [None if E is None else E.conj(), A.conj()])

    @cached_property
    def parts(self) -> list[Array | None]:
        found = [(parts_of(A, E), np.zeros(len(A), int)) for A, E in self.sides]
        return [one if parts is None and self.graded else parts for parts, one in found]

    @cached_property
    def kernel(self) -> DenseSylvester:
        try:
            pairs = zip(self.sides, self.parts, strict=True)
            left, *right = [Pencil.by_parts(*side, parts) for side, parts in pairs]
            if self.discrete:
                # −A gives the same equation, and the transform is best far from the eigenvalue −1.
                centres = left.T if left.T.ndim == 1 else left.T.diagonal()
                if np.abs(centres + 1).min() < np.abs(centres - 1).min():
                    left = Pencil(left.P, left.Z, -left.T)
                left = left.cayley()
        except LinAlgError:
            raise SingularError from None
        return DenseSylvester(left, right[0] if right else left.conj())

    def solve(self, Q: Array, precision: float = EPS) -> Array:
        """X with terms(X) = Q. It raises SingularError if the operator is singular for matrices
        whose entries have that relative precision."""
        if self._is_clearly_regular(precision):
            return self._refined(Q)
        form, units = self._balanced(Q)
        core = form._uncoupled()
        if not (core._is_clearly_regular(precision) or core._contracts(precision)):
            raise SingularError
        left, right = units[0], units[-1]
        X = form._refined(Q / left.rows[:, None] / right.rows, max(Q.shape) <= EXTENDED)
        return np.asarray(X * left.states[:, None] * right.states)

    def _refined(self, Q: Array, extended: bool = False) -> Array:
        if Q.dtype.kind == "c" and self.sides[0][0].dtype.kind != "c":
            X = self._refined(Q.real, extended) + 1j * self._refined(Q.imag, extended)
            return hermitian_part(X) if self._is_hermitian(Q) else X
        kernel, hermitian = self.kernel, self._is_hermitian(Q)
        operator = Operator(self.terms, lambda R: kernel.solve(R, hermitian), True)
        C = Q.astype(np.result_type(Q, np.longdouble)) if extended else Q
        try:
            X = operator.solve(C, hermitian, thrifty=True)
        except SingularError:
            if np.isfinite(X := kernel.solve(Q)).all():  # an overflow is the caller's to report
                raise
        return X.astype(Q.dtype, copy=False)

    def _is_hermitian(self, Q: Array) -> bool:
        return len(self.sides) == 1 and bool((Q == Q.conj().T).all())

    @cached_property
    def _probe(self) -> Array:
        """The solution for a random right-hand side, in the coordinates of the Schur forms.

        If a Lyapunov operator has a null vector then it has a Hermitian one, which halves the work.
        """
        A, B, hermitian = self.sides[0][0], self.sides[-1][0], len(self.sides) == 1
        if max(len(A), len(B)) <= len(_NOISE):
            C = _NOISE[: len(A), : len(B)].astype(A.dtype)
        else:
            C = np.random.default_rng(0).uniform(-1, 1, (len(A), len(B))).astype(A.dtype)
        return self.kernel.substitute(C + C.T if hermitian else C, hermitian)

    def _is_clearly_regular(self, precision: float) -> bool:
        """Whether a rough condition number leaves a third of the digits.

        A mass matrix may have spoilt the Schur form, so with one nothing is clear.
        """
        if self.sides[0][1] is not None:
            return False
        T, S = self.kernel.left.T, self.kernel.right.T
        if T.ndim == S.ndim == 1 and not (T[:, None] + S).all():
            return False  # the kernel leaves such a pair out
        size = np.abs(T).max() if len(self.sides) == 1 else max(np.abs(T).max(), np.abs(S).max())
        if self.discrete:  # the Cayley transform T magnifies an error in A by (I − T/2)²
            size = (1 + size) ** 2 * (1 + norm(self.sides[0][0]))
        if min(len(T), len(S)) > len(_NOISE):
            # Fields of values in one half-plane bound the inverse, for less than the probe costs.
            sign = np.sign(T.flat[0].real)
            triangles = [T, S][: len(self.sides)]
            if all(_is_above(sign * M, size * math.sqrt(precision)) for M in triangles):
                return True
        return bool(size * norm(self._probe) < precision ** (-2 / 3))

    def _balanced(self, Q: Array) -> tuple[Form, list[DiagonalScaling]]:
        """The operator in units that make its states alike, and those units."""
        found = [
            balance([np.abs(A)], None if E is None else np.abs(E), np.sqrt(np.abs(F)))
            for (A, E), F in zip(self.sides, (Q, Q.T), strict=False)
        ]
        units = [
            DiagonalScaling(*np.ones((2, n)))
            if u is None
            else DiagonalScaling(*map(_exact, (u.states, u.rows)))
            for u, n in zip(found, Q.shape, strict=False)
        ]
        sides = [(u.matrix(A), u.matrix(E)) for u, (A, E) in zip(units, self.sides, strict=True)]
        graded = any(_is_graded(*side) for side in sides)
        return replace(self, sides=sides, graded=graded) if any(found) or graded else self, units

    def _uncoupled(self) -> Form:
        """The operator without the links between its parts, which cannot make it singular."""
        sides = list(self.sides)
        for i, ((A, E), parts) in enumerate(zip(self.sides, self.parts, strict=True)):
            if parts is not None:
                inside = parts[:, None] == parts
                sides[i] = A * inside, None if E is None else E * inside
        return self if all(parts is None for parts in self.parts) else replace(self, sides=sides)

    def _contracts(self, precision: float) -> bool:
        """Whether refinement takes a random X to zero, for Q = 0 and slightly changed matrices.

        It leaves a null vector as it is, so this does not depend on the eigenvalues being accurate.
        """
        kernel, hermitian, rng = self.kernel, len(self.sides) == 1, np.random.default_rng(0)

        def changed(M: Array) -> Array:
            return M * (1 + max(precision, UNCERTAINTY * EPS) * rng.standard_normal(M.shape))

        left, right = kernel.left.Z, kernel.right.Z
        scale = np.outer(*(np.abs(Z).max(axis=1) for Z in (left, right)))
        X = left @ (self._probe + (self._probe == 0)) @ right.T
        for _ in range(_TRIALS):
            X = hermitian_part(X) if hermitian else X
            X /= norm(X / scale)
            sides = [(changed(A), None if E is None else changed(E)) for A, E in self.sides]
            wide = np.result_type(X, np.longdouble) if max(X.shape) <= EXTENDED else X.dtype
            R = replace(self, sides=sides).terms.apply(X.astype(wide)).astype(X.dtype)
            X = X - kernel.solve(R, hermitian)
            if not (size := norm(X / scale)) < _CONTRACTION:
                return False
            if size < _CONTRACTION**6:
                break
        return True


def _is_above(T: Array, level: float) -> bool:
    """Whether Re xᴴTx > level for every unit vector x. A vector T is a diagonal."""
    if T.ndim == 1:
        return bool(T.real.min() > level)
    try:
        return bool(
            np.isfinite(np.linalg.cholesky(hermitian_part(T) - level * np.eye(len(T)))[-1, -1])
        )
    except LinAlgError:
        return False


def _is_graded(A: Array, E: Array | None) -> bool:
    """Whether the rates of the states lie more than half the digits apart."""
    rates = np.abs(A.diagonal() / (1 if E is None else E.diagonal()))
    return bool((math.sqrt(EPS) * rates.max() > rates[rates > 0]).any())


def _exact(d: Array) -> Array:
    """The nearest powers of two, which scale without rounding errors."""
    return np.asarray(np.ldexp(1.0, np.frexp(d)[1]))
