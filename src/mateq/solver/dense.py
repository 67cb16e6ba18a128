"""The direct route as `solve` takes it: its price, and a dense X turned into factors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from mateq._linalg import EPS, Array, norm, symmetrised
from mateq._linalg.semidefinite import cholesky, signature
from mateq._linalg.shifted import require_regular
from mateq._linalg.terms import dense
from mateq._runtime import memory
from mateq.direct.operator import EXTENDED, Operator
from mateq.equations import Equation, Stein
from mateq.scaling import NEGLIGIBLE_RATIO
from mateq.solver.scaling import Factors
from mateq.solver.stopping import Reason
from mateq.solver.verifier import Verifier
from mateq.spaces.multiterm import has_symmetric_solution

#: The largest orders of a Schur form and of a Kronecker matrix. Either takes a few minutes.
_SCHUR, _KRONECKER = 6000, 16_000
#: The dense arrays of that order which are alive at one time.
_ARRAYS = 12, 3
#: A residual within this factor of ε‖|S||X|‖ is explained by rounding.
_ROUNDING = 100.0
#: Eigenvalues of the other sign that are this share of the largest are no rounding errors.
_WRONG = 1e-6
#: A singular equation is consistent if the solution leaves less than this share of F.
_CONSISTENT = 1e-6

#: Ways to store X, the smallest first. The one marked True is kept if none meets the tolerance.
Forms = Iterator[tuple[Factors, bool]]


def cost(equation: Equation) -> float:
    """In the units of `mateq._linalg.cost`. It is infinite beyond the reach of time or memory."""
    n, p = equation.shape
    if equation.is_multiterm:
        fits = n * p <= _KRONECKER and memory.fits(8 * _ARRAYS[1] * (n * p) ** 2)
        return 2e-8 * (n * p) ** 2 + 1e-11 * (n * p) ** 3 if fits else math.inf
    fits = max(n, p) <= _SCHUR and memory.fits(8 * _ARRAYS[0] * max(n, p) ** 2)
    orders = [n] if equation.symmetric else [n, p]
    return sum(1e-6 * k**2 + 8e-10 * k**3 for k in orders) if fits else math.inf


def solve(verifier: Verifier, sign: int, operator: Operator | None = None) -> Reason | None:
    """Offer the dense solution, of that sign if one is asked for, or say why it falls short."""
    equation = verifier.scaling.equation
    operator = operator or factorised(equation)
    symmetric = equation.symmetric or (equation.is_multiterm and has_symmetric_solution(equation))
    precision = np.longdouble if max(equation.shape) <= EXTENDED else float
    C = equation.sign * equation.F1.astype(precision) @ equation.F2.T
    X = operator.solve(C, hermitian=symmetric)
    R = (operator.terms.apply(X) - C).astype(float)
    verifier.history.record("whole", 1, norm(R) / equation.rhs_norm)
    if not operator.is_regular and norm(R) > max(verifier.tol, _CONSISTENT) * equation.rhs_norm:
        return Reason.SINGULAR
    definite = equation.symmetric and _is_one_sided(operator)
    own_sign = 1 if np.trace(X) >= 0 else -1
    if sign and not (sign == own_sign and signature(X.astype(float))[1] < _WRONG):
        return Reason.WRONG_SIGN
    if definite or sign:
        forms = _semidefinite_forms(X, own_sign, R, operator, verifier.tol)
        if not sign:  # X may meet tol where no factor does
            forms = chain(forms, [(_whole(X, True), False)])
    else:
        forms = _general_forms(X.astype(float), symmetric, verifier.tol)
    for factors, is_truest in forms:
        verifier.offer(*factors, 0.0 if is_truest else verifier.tol, definite=definite)
        if verifier.is_satisfied:
            return None
    level = EPS * norm(operator.terms.absolute().apply(np.abs(X)) + np.abs(C))
    return Reason.ROUNDING if norm(R) <= _ROUNDING * level else Reason.ILL_CONDITIONED


def factorised(equation: Equation) -> Operator:
    if equation.is_multiterm:
        return Operator.kronecker(equation.terms, equation.shape)
    if isinstance(equation, Stein):
        return Operator.stein(equation.terms, equation.A, equation.E)
    if (E := equation.terms.left[1]) is not None:
        require_regular(dense(E, equation.shape[0]))
    return Operator.sylvester(equation.terms, equation.shape, equation.symmetric)


def _is_one_sided(operator: Operator) -> bool:
    """Whether the eigenvalues lie in one half-plane, which makes a Gramian semidefinite."""
    assert operator.eigenvalues is not None
    real = operator.eigenvalues.real
    return bool(real.max() <= 0 or real.min() >= 0)


def _semidefinite_forms(X: Array, sign: int, R: Array, operator: Operator, tol: float) -> Forms:
    """X ≈ sign·Z Zᵀ, where R is the residual of X. Each row of the first Z is accurate to tol."""

    def stored(Z: Array) -> Factors:
        sizes = np.linalg.norm(Z, axis=0)
        left = Z / sizes
        return left, np.diag(sign * sizes**2), left

    Z = cholesky(sign * X)
    rows = np.linalg.norm(Z, axis=1, keepdims=True)
    needed = Z[:, (np.abs(Z) > _resolution(X, tol) * rows).any(axis=0)]
    # A rotation from the right makes the columns orthogonal, and keeps each row as accurate.
    yield stored(needed @ np.linalg.svd(needed, full_matrices=False)[2].T), False
    yield stored(Z), True
    # X solves the equation for F + R, which need not be semidefinite, and dropping its negative
    # part can cost far more than R. Adding 2|R| to F instead makes the exact solution definite.
    values, U = np.linalg.eigh(symmetrised(R))
    lift = symmetrised(operator.inverse((U * (-2 * np.abs(values))) @ U.T))
    yield stored(cholesky(sign * (X + lift))), False


def _general_forms(X: Array, symmetric: bool, tol: float) -> Forms:
    yield _truncated(X, symmetric, tol), False
    yield _whole(X, symmetric), True


def _resolution(X: Array, tol: float) -> float:
    """The accuracy to keep in a factor: tol, unless the rounding errors of X are larger."""
    return max(tol, 4 * math.sqrt(np.finfo(X.dtype).eps))


def _truncated(X: Array, symmetric: bool, tol: float) -> Factors:
    """The leading terms of X, after its rows and columns are brought to one size if they differ."""
    rows, columns = (np.ones(n) for n in X.shape)
    for _ in range(8):  # Ruiz's iteration, which halves the spread of the exponents each time
        M = np.abs(X) / rows[:, None] / columns
        rows, columns = (
            d * np.sqrt(M.max(axis=k) + ~M.any(axis=k)) for d, k in ((rows, 1), (columns, 0))
        )
    if max(rows.max() / rows.min(), columns.max() / columns.min()) <= NEGLIGIBLE_RATIO:
        rows, columns = (np.ones(n) for n in X.shape)
    M = X / rows[:, None] / columns
    U, s, Wt = np.linalg.svd(M, full_matrices=False, hermitian=symmetric)
    kept = s > _resolution(X, tol) ** 2 * s[0]
    left, s = rows[:, None] * U[:, kept], s[kept]
    if symmetric:
        return left, np.diag(s * np.sign(np.sum(U[:, kept] * Wt[kept].T, axis=0))), left
    return left, np.diag(s), columns[:, None] * Wt[kept].T


def _whole(X: Array, symmetric: bool) -> Factors:
    """X itself, which spares it the rounding errors of a factorisation."""
    left = np.eye(len(X))
    return left, X.astype(float), left if symmetric else np.eye(X.shape[1])
