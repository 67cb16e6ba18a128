"""The shifted solver that each side of the inexact space gets."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache

from mateq._linalg import Array, Map, Matrix, multigrid
from mateq._linalg.factorization import has_entries
from mateq._linalg.shifted import Factorizations, ShiftedSolver
from mateq.spaces.base import Settings

#: The ratio of neighbouring poles where each costs a set-up, and how many set-ups are kept.
_SPACING, _KEPT = 8.0, 12


def chosen(A: Matrix, E: Matrix, settings: Settings, index: int) -> ShiftedSolver:
    """The user's solver, or else multigrid where it converges, or else the LU."""
    if (own := settings.solvers[index]) is not None:
        return with_few_poles(lru_cache(_KEPT)(own))
    if not (has_entries(A) and has_entries(E)):
        return lambda pole, accuracy=0.0: lambda R: R  # which makes a polynomial space
    exact = with_few_poles(Factorizations(A, E))
    fast = settings.multigrid[index] if any(settings.multigrid) else tried(A, E, settings, index)
    return exact if fast is None else _with_fallback(fast, exact)


def tried(A: Matrix, E: Matrix, settings: Settings, index: int) -> multigrid.Multigrid | None:
    """Multigrid for this side, if it converges."""
    if multigrid.applies(A, E):
        with suppress(multigrid.NoConvergence):
            units = settings.scalings
            return multigrid.Multigrid(A, E, None if units is None else 1 / units[index].states)
    return None


def with_few_poles(solver: ShiftedSolver) -> ShiftedSolver:
    """Real poles are moved to the nearest power of a fixed ratio, so that set-ups are reused."""

    def rounded(pole: complex, accuracy: float = 0.0) -> Map:
        if pole and not pole.imag:
            power = round(math.log(abs(pole), _SPACING))
            pole = complex(math.copysign(_SPACING**power, pole.real))
        return solver(pole)

    return rounded


def _with_fallback(fast: ShiftedSolver, exact: ShiftedSolver) -> ShiftedSolver:
    """The fast solver until it first fails, and the exact one from then on."""
    solvers = [exact, fast]

    def solve(R: Array, pole: complex, accuracy: float) -> Array:
        try:
            return solvers[-1](pole, accuracy)(R)
        except multigrid.NoConvergence:
            solvers.pop()
            return exact(pole)(R)

    return lambda pole, accuracy=0.0: lambda R: solve(R, pole, accuracy)
