"""`solve` for several equations of one pencil, with the factorisations made only once."""

from __future__ import annotations

from dataclasses import replace

from mateq._linalg.shifted import Factorizations
from mateq.equations import Equation
from mateq.scaling import DiagonalScaling
from mateq.solution import Solution
from mateq.solver import routes
from mateq.solver.history import History
from mateq.solver.request import Request
from mateq.solver.scaling import Scaling


class SharedSolver:
    """Each equation is solved in its own scaling, and factorised in that of the first."""

    def __init__(self) -> None:
        self._first: tuple[Factorizations, bool, DiagonalScaling] | None = None

    def solve(
        self, equation: Equation, dual: bool, tol: float, max_dim: int | None = None
    ) -> Solution:
        """As `mateq.solve`. `dual` says whether the equation has the transposed pencil."""
        request = Request.of(equation).until(tol, max_dim)
        scaling = request.scaling()
        diagonal = (
            scaling.sides[0] if scaling.sides else DiagonalScaling.identity(equation.shape[0])
        )
        return self._solve(request, scaling, dual, diagonal)

    def solve_scaled(
        self,
        scaled: Equation,
        dual: bool,
        diagonal: DiagonalScaling,
        tol: float,
        max_dim: int | None,
    ) -> Solution:
        """Solve an equation that has this scaling already. X and its residual stay scaled."""
        request = Request.of(scaled).until(tol, max_dim)
        return self._solve(request, Scaling.of(scaled, balanced=False), dual, diagonal)

    def _solve(
        self, request: Request, scaling: Scaling, dual: bool, diagonal: DiagonalScaling
    ) -> Solution:
        if self._first is None:
            self._first = Factorizations(*scaling.equation.terms.left), dual, diagonal
        factorizations, first_is_dual, theirs = self._first
        theirs = theirs if dual == first_is_dual else theirs.transposed()
        relative = DiagonalScaling(diagonal.states / theirs.states, diagonal.rows / theirs.rows)
        shared = factorizations.view(dual != first_is_dual, relative.rows, relative.states)
        request = replace(request, settings=replace(request.settings, factorizations=shared))
        return routes.solve(request, scaling, History(request.method))
