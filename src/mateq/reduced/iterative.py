"""Preconditioned CG and GMRES for the Galerkin equation of a multiterm problem."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator, gmres

from mateq._linalg import Array, Map, Matrix, cost, norm, padded
from mateq._linalg.cg import ConjugateGradients
from mateq._linalg.factorization import solver
from mateq._linalg.terms import Terms, dense
from mateq.reduced.problem import Problem

logger = logging.getLogger(__name__)

#: Up to this many unknowns, an LU of the Kronecker matrix takes about as long as GMRES to give up.
DENSE_UNKNOWNS = 1600
#: The limit of CG and of GMRES. By CG's error bound it is enough for a condition number of 1,000.
_MAX_ITERATIONS = 600
#: The relative residual that an accurate solve aims for, some 50ε, and the one that it accepts.
_TARGET, _ACCEPTED = 1e-14, 1e-12
#: The seconds that SciPy's GMRES takes to orthogonalise against one vector, and for each entry.
_CALL_COST, _ENTRY_COST = 4e-6, 1e-9
#: The error that an updated residual may have, as a fraction of the tolerance.
_RESIDUAL_ERROR = 0.1
#: From this many unknowns on, the products dominate an iteration, and float32 halves their time.
_SINGLE_UNKNOWNS = 50_000
#: The ε of float32, and a magnitude whose cube is still within its range.
_EPS32, _RANGE32 = 2.0**-23, 1e12


@dataclass(frozen=True, eq=False)
class Iterate:
    """An approximate Y with its residual R = C − 𝒯(Y)."""

    Y: Array
    R: Array
    #: An estimate of the error that updates in single precision have left in R.
    residual_error: float = 0.0

    @classmethod
    def of(cls, problem: Problem, Y: Array) -> Iterate:
        return cls(Y, -problem.residual(Y))

    def embedded(self, larger: Problem) -> Iterate:
        """Express the same X in larger bases. If only V has grown, R only gains rows."""
        Y, k = padded(self.Y, *larger.shape), len(self.Y)
        if Y.shape[1] > self.Y.shape[1]:
            return Iterate.of(larger, Y)
        new_rows = Terms([dense(A, len(Y))[k:] for A in larger.terms.left], larger.terms.right)
        R = np.hstack([self.R.T, (larger.C[k:] - new_rows.apply(Y)).T]).T  # in Fortran order
        return Iterate(Y, R, self.residual_error)


def solve(problem: Problem, start: Iterate, reduction: float = 0.0) -> Iterate:
    """Reduce the residual of `start` by the factor `reduction`, or to rounding level if that is 0.

    A self-adjoint problem goes to CG. GMRES takes any other, and any that CG leaves unsolved. The
    result is zero if nothing better is found, as for a singular problem.
    """
    size = norm(problem.C)
    tol = max(reduction * min(norm(start.R), size), _TARGET * size)
    with np.errstate(all="ignore"):
        result = start
        if norm(result.R) > tol and problem.self_adjoint:
            result = _mixed_precision_cg(problem, result, tol)
        if not norm(result.R) <= tol:
            result = Iterate.of(problem, result.Y + _gmres(problem, result.R, tol))
        if not norm(result.R) <= max(2 * tol, _ACCEPTED * size):
            logger.info("GMRES left a relative Galerkin residual of %.1e", norm(result.R) / size)
            result = _by_kronecker_matrix(problem, result)
    if norm(result.R) <= size:
        return result
    logger.info("the Galerkin equation of size %d×%d is unsolved, so Y is zero", *problem.shape)
    return Iterate(np.zeros(problem.shape), problem.C)


def _mixed_precision_cg(problem: Problem, start: Iterate, tol: float) -> Iterate:
    result = _single_precision_cg(problem, start, tol)
    if result.residual_error > _RESIDUAL_ERROR * tol:
        result = Iterate.of(problem, result.Y)
    if norm(result.R) <= tol:
        return result
    Y, R = _cg(problem, _preconditioner(problem), result.Y, result.R, tol)
    if not norm(R) <= tol:
        logger.info("CG failed on the Galerkin equation, so GMRES takes over")
    return Iterate(Y, R, result.residual_error)


def _single_precision_cg(problem: Problem, start: Iterate, tol: float) -> Iterate:
    """Add a correction D from CG in float32, if the problem is large and its condition allows it.

    The updated residual is wrong by about ε₃₂‖𝒯‖‖D‖. The preconditioned residual predicts ‖D‖.
    """
    terms, P, size = problem.terms, problem.preconditioner, np.float64(norm(start.R))
    assert P is not None
    if start.R.size <= _SINGLE_UNKNOWNS or not terms.is_dense_by_sparse or len(P.left) > 1:
        return start
    norms = np.array([[*map(_mean_row_norm, side)] for side in (terms.left, terms.right)])
    operator_norm = norms[0] @ norms[1]
    if not (norms.max() < _RANGE32 and operator_norm > 1 / _RANGE32):
        return start
    single = replace(problem, terms=terms.astype(np.float32), preconditioner=P.astype(np.float32))
    precondition, R = _preconditioner(single), (start.R / size).astype(np.float32, order="F")
    rounding = _EPS32 * operator_norm * size
    if not rounding * norm(precondition(R)) < _RESIDUAL_ERROR * tol:
        return start
    D, R = _cg(single, precondition, 0 * R, R, tol / size)
    return Iterate(start.Y + size * D, size * R, start.residual_error + rounding * norm(D))


def _mean_row_norm(A: Matrix) -> float:
    """Return ‖A‖_F/√n, the factor by which A amplifies random errors."""
    return 1.0 if A is None else norm(A.data if issparse(A) else A) / A.shape[0] ** 0.5


def _cg(problem: Problem, precondition: Map, Y: Array, R: Array, tol: float) -> tuple[Array, Array]:
    """Run CG from Y, whose residual is R. It works on Yᵀ, whose layout suits the products."""
    run = ConjugateGradients(
        lambda P: problem.apply(P.T).T,
        lambda R: np.ascontiguousarray(precondition(R.T).T, R.dtype),
        *map(np.ascontiguousarray, (Y.T, R.T)),
    )
    for _ in range(_MAX_ITERATIONS):
        if not run.step() or norm(run.R) <= tol:  # an indefinite operator allows no step
            break
    return run.X.T, run.R.T


def _gmres(problem: Problem, R: Array, tol: float) -> Array:
    """Solve 𝒯(D) = R. With the preconditioner on the right, GMRES minimises the true residual."""
    precondition = _preconditioner(problem)

    restart = min(R.size, int(np.clip(2**23 // R.size, 20, 100)))  # a basis of about 64 MB

    def product(x: Array) -> Array:
        problem.work.add(restart / 2 * (_CALL_COST + _ENTRY_COST * R.size))
        return problem.apply(precondition(x.reshape(R.shape))).ravel()

    operator = LinearOperator((R.size, R.size), product, dtype=float)
    cycles = _MAX_ITERATIONS // restart if R.size > restart else 2
    x, _ = gmres(operator, R.ravel(), rtol=10 * _TARGET, atol=tol, restart=restart, maxiter=cycles)
    return precondition(x.reshape(R.shape))


def _by_kronecker_matrix(problem: Problem, unsolved: Iterate) -> Iterate:
    """Solve a small problem by Gaussian elimination, and return `unsolved` for any other."""
    if unsolved.Y.size > DENSE_UNKNOWNS:
        return unsolved
    logger.info("solving the Galerkin equation by an LU of its Kronecker matrix")
    matrix = problem.terms.kronecker(*problem.shape)
    problem.work.add(cost.factorization(matrix))
    try:
        y = np.linalg.solve(matrix, problem.C.ravel())
    except LinAlgError:
        logger.info("the Kronecker matrix is singular")
        y = np.zeros(unsolved.Y.size)
    return Iterate.of(problem, y.reshape(problem.shape))


def _preconditioner(problem: Problem) -> Map:
    """Return the inverse of the projected preconditioner, or the identity if that is singular."""
    terms = problem.preconditioner
    assert terms is not None
    try:
        if len(terms.left) == 2:
            return problem.sylvester.solve
        left, right = solver(terms.left[0]), solver(terms.right[0])
    except LinAlgError:
        logger.info("the projected preconditioner is singular, so none is used")
        return lambda R: R
    return lambda R: left(right(R.T).T)
