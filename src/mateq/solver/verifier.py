"""Every solution that `solve` hands out has passed through here, as one of the user's equation."""

from __future__ import annotations

import logging
import math
from dataclasses import replace

import numpy as np

from mateq._linalg import EPS, Array, Matrix, norm, times
from mateq._linalg.factorization import has_entries
from mateq._linalg.semidefinite import most_definite, positive_factor, signature
from mateq.equations import Equation
from mateq.solution import Solution
from mateq.solver.history import History
from mateq.solver.scaling import Scaling

logger = logging.getLogger(__name__)

#: X is indefinite beyond doubt if its eigenvalues of the rarer sign exceed both this share of the
#: others and this multiple of the residual. Otherwise they may be errors.
_INDEFINITE_SHARE, _INDEFINITE_MULTIPLE = 1e-6, 1e3


class Verifier:
    """Recomputes the residual of what it is offered, and keeps the best solution."""

    def __init__(self, equation: Equation, scaling: Scaling, tol: float, history: History) -> None:
        self.equation, self.scaling, self.tol, self.history = equation, scaling, tol, history
        self.best = history.zero(equation)
        #: The residual of the best solution in the scaled equation, where it tells its accuracy.
        self.scaled_residual = self.best.residual
        self._key = self._sort_key(self.best, self.scaled_residual)

    @property
    def is_satisfied(self) -> bool:
        """Whether X meets tol in both equations, and its factor too, if it has one."""
        best = self.best
        return max(best.residual, self.scaled_residual) <= self.tol and best.factor_residual is None

    def rescale(self) -> bool:
        """Change to the scaling that the best solution suggests, and return whether it differs."""
        X = self.best.left, self.best.core, self.best.right
        if (scaling := self.scaling.revised(self.equation, X, self.tol)) is None:
            return False
        self.scaling, self.scaled_residual = scaling, scaling.equation.residual(*scaling.reduce(*X))
        self._key = self._sort_key(self.best, self.scaled_residual)
        logger.info(
            "after a look at X, %s; its residual is then %.2e", scaling, self.scaled_residual
        )
        return True

    def offer(
        self,
        left: Array,
        core: Array,
        right: Array,
        error: float,
        bound: float | None = None,
        definite: bool = False,
    ) -> float:
        """Try a solution of the scaled equation, and return the residual of X or of its factor.

        Args:
            error: its residual there, as the solver believes it; 0 if X is as good as it can be.
            bound: a relative lower bound from a constrained method.
            definite: whether the exact X is known to be semidefinite.
        """
        scaling = self.scaling
        left, right = scaling.restore(left, right)
        solution = self._measured(left, core, right)
        if bound is not None and scaling.sides is None:
            # The bound is for the projected problem, so it gives way by that problem's error.
            bound = max(0.0, bound - abs(solution.residual - error))
        elif bound is not None:
            bound = scaling.lower_bound(bound * scaling.equation.rhs_norm) / self.equation.rhs_norm
        if scaling.sides is None and error:
            error = solution.residual
        if left is right:
            solution = self._with_factor(solution, error, definite)
        if bound is not None:
            solution = replace(solution, lower_bound=min(bound, solution.residual))
        logger.debug("verified rank %d: residual %.2e", solution.rank, solution.residual)
        if (key := self._sort_key(solution, error)) < self._key:
            self.best, self.scaled_residual, self._key = solution, error, key
        return solution.factor_residual or solution.residual

    def _measured(self, left: Array, core: Array, right: Array) -> Solution:
        with np.errstate(all="ignore"):
            residual = self.equation.residual(left, core, right)
        return self.history.solution(left, core, right, residual if residual >= 0 else math.inf)

    def _with_factor(self, solution: Solution, error: float, definite: bool) -> Solution:
        """The solution as ±Z Zᵀ if that meets tol, and else with the residual of Z Zᵀ noted."""
        left, core = most_definite(solution.left, solution.core)
        sign, other = signature(core)
        is_factored = not other and np.count_nonzero(core) == np.count_nonzero(core.diagonal())
        if is_factored or not (
            definite or other <= max(_INDEFINITE_SHARE, _INDEFINITE_MULTIPLE * error)
        ):
            return solution
        Z = left @ positive_factor(sign * core)
        factored = self._measured(Z, sign * np.eye(Z.shape[1]), Z)
        if factored.residual <= self.tol:
            return factored if core is solution.core else solution  # whose other sign is no error
        return replace(solution, factor_residual=factored.residual)

    def _sort_key(self, solution: Solution, error: float) -> tuple[float, ...]:
        """Lower is better. A residual that meets tol comes first, then accuracy."""
        if solution.residual > self.tol:
            return 1, error, solution.residual
        return 0, max(error, self.tol), solution.factor_residual or 0.0

    def rounding_level(self) -> float:
        """ε‖Σ |Aⱼ||X||Bⱼ|ᵀ‖/‖F‖, roughly: the residual that storing X in float64 causes."""
        best, terms = self.best, self.equation.terms
        left, core, right = (np.abs(M) for M in (best.left, best.core, best.right))

        def sizes(M: Matrix, V: Array) -> Array:
            image = times(abs(M) if M is not None and has_entries(M) else M, V)
            return np.array([norm(column) for column in image.T])

        pairs = zip(terms.left, terms.right, strict=True)
        total = sum(norm(sizes(A, left)[:, None] * core * sizes(B, right)) for A, B in pairs)
        return EPS * (1 + total / self.equation.rhs_norm)
