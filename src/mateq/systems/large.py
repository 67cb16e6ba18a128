"""Systems whose Gramians have a low rank.

Factors with the residual τ give Hankel singular values with errors up to τ‖P‖‖Q‖/σ. So they only
serve as a basis: the model that is projected on both factors misses nothing but the product of
their errors. It is small, and takes the dense route.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mateq._linalg import EPS, Array, norm, times
from mateq._linalg.basis import Basis
from mateq.equations import Equation
from mateq.errors import NotConverged, SingularError
from mateq.scaling import DiagonalScaling
from mateq.solution import Solution
from mateq.systems import stability
from mateq.systems.gramians import SharedSolver
from mateq.systems.measures import ACCURACY, Attempts, Factors, Measures
from mateq.systems.model import Model
from mateq.systems.small import Small

#: The residual of the first attempt, and the factor between two residuals that are compared.
_TOL, _STEP = 1e-11, 100.0
#: Gramians with a residual above this are of no use.
_USEFUL = 1e-5
#: The most changes of units, and the spread of a factor's rows that each can make use of.
_RESCALINGS, _RESOLVED = 4, 1e-6
#: The most vectors for the Gramian of the random input. The first limit lets most unstable
#: systems fail early.
_PROBE_DIMS = 100, 600

Pair = tuple[Solution, Solution]


class Large:
    """`max_dim` limits the bases, for a caller who has the dense route to fall back on."""

    def __init__(self, model: Model, max_dim: int | None) -> None:
        self._model, self._max_dim, self._solver = model, max_dim, SharedSolver()
        self._units = model.own_units()
        #: The leading directions of the random input's Gramian, which are the slow modes.
        self._slow = np.zeros((model.order, 0))

    def prove_stability(self) -> bool:
        """False if it stays open. An InputError if the system is shown to be unstable."""
        n, model = self._model.order, self._model.scaled(self._units)
        equation = replace(model, B=np.random.default_rng(0).standard_normal((n, 1))).equation()
        for most in _PROBE_DIMS:
            limit = min(most, self._max_dim or n)
            with stability.explaining(model.discrete):
                probe = self._solve(equation, False, self._units, stability.PROBE / n, limit)
            self._slow = self._units.states[:, None] * _factor(probe)
            if stability.is_proof(model, probe):
                return True
        return False

    def gramian(self, dual: bool, tol: float, enough: float) -> Solution:
        """In the user's units. Short of tol, the residual `enough` will do."""
        try:
            return self._solver.solve(self._model.equation(dual), dual, tol, self._max_dim)
        except NotConverged as error:
            if error.solution.residual > enough:
                raise
            return error.solution

    def attempts(self) -> Iterator[Measures]:
        """Ever dearer results. Each has the errors that rougher Gramians suggest."""
        units = self._units, self._model.own_units(dual=True)
        for rescalings in range(1 + _RESCALINGS):
            tol, pair = _TOL, self._pair(units, _TOL, _TOL)
            if (worst := max(pair, key=lambda x: x.residual)).residual > _USEFUL:
                if rescalings:
                    return
                cause = f"a Gramian has not converged; its best residual is {worst.residual:.3g}"
                raise NotConverged(cause, worst)
            rough = self._pair(units, *(_STEP * max(x.residual, tol) for x in pair))
            rougher, measures = self._measures(units, rough), self._measures(units, pair)
            yield measures.compared_with(rougher)
            # Where not even the H2 norm is right, other units gain more than a lower tol.
            better = self._factors(units, pair).better_units(units[0], _RESOLVED)
            is_near = not better or measures.compared_with(rougher).h2_errors()[0] <= ACCURACY
            while is_near and all(x.converged for x in pair) and (tol := tol / _STEP) > EPS:
                pair = self._pair(units, tol, tol)
                rougher, measures = measures, self._measures(units, pair)
                yield measures.compared_with(rougher)
            if not better:
                return
            units = better, better.transposed()

    def _pair(self, units: tuple[DiagonalScaling, DiagonalScaling], *tols: float) -> Pair:
        P, Q = (
            self._solve(self._model.equation(dual).scaled(own, own), dual, own, tol, self._max_dim)
            for dual, own, tol in zip((False, True), units, tols, strict=True)
        )
        return P, Q

    def _solve(
        self,
        equation: Equation,
        dual: bool,
        units: DiagonalScaling,
        tol: float,
        max_dim: int | None,
    ) -> Solution:
        try:
            return self._solver.solve_scaled(equation, dual, units, tol, max_dim)
        except NotConverged as error:
            return error.solution

    def _factors(self, units: tuple[DiagonalScaling, DiagonalScaling], pair: Pair) -> Factors:
        """In the first of the units."""
        Y = (units[0].rows * units[1].states)[:, None] * _factor(pair[1])
        return Factors(self._model.scaled(units[0]), _factor(pair[0]), Y)

    def _measures(self, units: tuple[DiagonalScaling, DiagonalScaling], pair: Pair) -> Measures:
        factors, basis = self._factors(units, pair), Basis(self._model.order)
        model, n = factors.model, self._model.order
        for block in (factors.Z, factors.Y, self._slow / units[0].states[:, None]):
            basis.extend(block)
        # What both factors leave out may hold a value of this size.
        missed = math.sqrt(math.prod(max(x.residual, EPS) for x in pair))
        floor = missed * norm(factors.Y) * norm(times(model.E, factors.Z))
        try:
            small = Small(
                model.projected(basis.columns(), basis.columns()),
                DiagonalScaling.identity(basis.dim),
            )
            return Attempts(small.attempts(0)).best(lambda x: x.hankel_errors(n)).above(floor)
        except SingularError:
            return factors.measures().above(floor)


def _factor(solution: Solution) -> Array:
    """Z with Z Zᵀ = |X|, so that it keeps all directions of X."""
    values, vectors = np.linalg.eigh(solution.core)
    return np.asarray(solution.left @ (vectors * np.sqrt(np.abs(values))))
