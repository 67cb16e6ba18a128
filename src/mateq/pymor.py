"""mateq as the low-rank Lyapunov solver of pyMOR, which this module needs."""

from __future__ import annotations

import logging
import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from mateq._linalg import Array, Matrix, checks
from mateq._linalg.semidefinite import signature
from mateq.errors import AccuracyWarning, InputError, NotConverged
from mateq.state_space import StateSpace
from mateq.systems.gramians import SharedSolver

try:
    from pymor.algorithms.rules import NoMatchingRuleError
    from pymor.algorithms.to_matrix import to_matrix
    from pymor.operators.constructions import LowRankOperator
    from pymor.solvers.matrix_equations import interface
except ImportError as error:
    raise ImportError(
        "mateq.pymor needs pyMOR 2026.1 or later: pip install pymor", name=error.name
    ) from error

__all__ = ["LyapunovSolverLR"]

logger = logging.getLogger(__name__)

_UNSTABLE = "the solution is not positive semidefinite, so it has no factor; the system is unstable"


class LyapunovSolverLR(interface.LyapunovSolverLR):
    """A low-rank solver for the Lyapunov equations of pyMOR, in continuous and in discrete time.

    It gives pyMOR the factor Z of the X = Z Zᵀ that solves `Lyapunov(A, B, E)` or `Stein(A, B, E)`,
    or the transposed equation. The factorisations for one Gramian are kept until the next call,
    which reuses them if it is for the other Gramian of the same matrices.

    Args:
        tol: the relative residual of Z Zᵀ, in the Frobenius norm. Where it is out of reach the
            best Z is returned with an `AccuracyWarning`, as pyMOR's own solver would go on.

    Raises:
        InputError: if `tol` is not positive. A solve raises it if the system is not stable.

    Example:
        >>> import numpy as np
        >>> from mateq.pymor import LyapunovSolverLR
        >>> from pymor.models.iosys import LTIModel
        >>> from pymor.solvers.matrix_equations.default import MatrixEquationSolvers
        >>> solvers = MatrixEquationSolvers(lyapunov_lr=LyapunovSolverLR())
        >>> model = LTIModel.from_matrices(np.diag([-1.0, -2.0]), np.ones((2, 1)), np.ones((1, 2)))
        >>> model.with_(matrix_equation_solvers=solvers).hsv().round(3).tolist()
        [0.731, 0.019]
    """

    def __init__(self, tol: float = 1e-10) -> None:
        self.tol = checks.positive(tol, "tol")

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_last"}

    def _solve(self, equation: Any) -> Any:
        space, dual = equation.A.source, bool(equation.trans)
        if not len(equation.B):
            return space.empty()
        A = checks.square(_matrix(equation.A), "A")
        E = None if equation.E is None else checks.square(_matrix(equation.E), "E")
        B = checks.block(equation.B.to_numpy(), "B", space.dim, "A")
        model = StateSpace(A, B, B.T, np.zeros((B.shape[1],) * 2), E, not equation.cont_time)
        # Taking them out of the object keeps two threads from sharing the factorisations.
        last, solver = self.__dict__.pop("_last", (None, None))
        is_second = last is not None and _have_one_pencil(last, model)
        solver = solver if is_second else SharedSolver()
        Z = self._factor(solver, model, dual)
        if not is_second:
            self._last = model, solver
        return space.from_numpy(Z)

    def _factor(self, solver: SharedSolver, model: StateSpace, dual: bool) -> Array:
        try:
            solution = solver.solve(model.equation(dual), dual, self.tol)
        except NotConverged as error:
            solution = error.solution
            warnings.warn(str(error), AccuracyWarning, stacklevel=2)
        if signature(solution.core)[0] < 0:
            raise InputError(_UNSTABLE)
        try:
            return solution.factor()
        except InputError as error:
            raise InputError(_UNSTABLE) from error


def _have_one_pencil(first: StateSpace, second: StateSpace) -> bool:
    """By the entries, as pyMOR may assemble the operators anew for each Gramian."""

    def same(M: Matrix, N: Matrix) -> bool:
        if sp.issparse(M) and sp.issparse(N):
            return bool(M.shape == N.shape and (M != N).nnz == 0)
        return M is N or (isinstance(M, np.ndarray) and np.array_equal(M, N))

    return first.discrete == second.discrete and same(first.A, second.A) and same(first.E, second.E)


def _matrix(operator: Any) -> Matrix:
    """Its entries, or only its products where it has none or they would fill a dense matrix."""
    if not _has_low_rank_part(operator):
        try:
            return to_matrix(operator)
        except (NoMatchingRuleError, NotImplementedError) as error:
            logger.info("pyMOR cannot assemble %s: %s", operator.name, error)
    logger.info("%s is used through its products, so it is not factorised", operator.name)

    def product(apply: Any) -> Any:
        return lambda X: apply(operator.source.from_numpy(X.reshape(len(X), -1))).to_numpy()

    forward, backward = product(operator.apply), product(operator.apply_adjoint)
    return LinearOperator((operator.source.dim,) * 2, forward, backward, forward, float, backward)


def _has_low_rank_part(operator: Any) -> bool:
    parts = getattr(operator, "operators", ())
    return isinstance(operator, LowRankOperator) or any(map(_has_low_rank_part, parts))
