"""mateq as the low-rank Lyapunov solver of pyMOR, which this module needs."""

from __future__ import annotations

import warnings
from contextlib import suppress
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


class LyapunovSolverLR(interface.LyapunovSolverLR):
    """For `MatrixEquationSolvers(lyapunov_lr=LyapunovSolverLR())`, in both kinds of time.

    The factorisations of one Gramian are kept until the next call. That uses them up if it is for
    the other Gramian of the same matrices.

    Args:
        tol: the relative residual of Z Zᵀ, in the Frobenius norm. Where it is out of reach the
            best Z is returned with an AccuracyWarning, as pyMOR's own solver would go on.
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
        if signature(solution.core)[0] > 0:
            with suppress(InputError):
                return solution.factor()
        raise InputError(
            "the solution is not positive semidefinite, so it has no factor; the system is unstable"
        )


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
        with suppress(NoMatchingRuleError, NotImplementedError):
            return to_matrix(operator)

    def product(apply: Any) -> Any:
        return lambda X: apply(operator.source.from_numpy(X.reshape(len(X), -1))).to_numpy()

    forward, backward = product(operator.apply), product(operator.apply_adjoint)
    return LinearOperator((operator.source.dim,) * 2, forward, backward, forward, float, backward)


def _has_low_rank_part(operator: Any) -> bool:
    parts = getattr(operator, "operators", ())
    return isinstance(operator, LowRankOperator) or any(map(_has_low_rank_part, parts))
