"""The shifted solver that each side of the inexact space gets."""

from __future__ import annotations

import logging
import math
from functools import lru_cache

from mateq._linalg import Array, Map, Matrix, multigrid
from mateq._linalg.factorization import has_entries
from mateq._linalg.shifted import Factorizations, ShiftedSolver
from mateq.spaces.base import Settings

logger = logging.getLogger(__name__)

#: The ratio of neighbouring poles where each needs a set-up, and how many set-ups are kept.
#: Together they span ten decades.
_SPACING, _KEPT = 8.0, 12


def for_side(A: Matrix, E: Matrix, settings: Settings, index: int) -> ShiftedSolver:
    """The user's solver, or else multigrid where it converges, or else the LU."""
    if (own := settings.solvers[index]) is not None:
        return _with_rounded_poles(lru_cache(_KEPT)(own))
    if not (has_entries(A) and has_entries(E)):
        logger.info("a LinearOperator has no shifted_solver, so its basis grows by products")
        return lambda pole, accuracy=0.0: lambda R: R
    is_set_up = any(settings.multigrid)
    fast = settings.multigrid[index] if is_set_up else multigrid_for(A, E, settings, index)
    exact = _with_rounded_poles(Factorizations(A, E))
    return exact if fast is None else _with_fallback(fast, exact)


def multigrid_for(
    A: Matrix, E: Matrix, settings: Settings, index: int, speedup: float = 1.0
) -> multigrid.Multigrid | None:
    """Multigrid for this side, if it converges. `speedup` is as for `Multigrid`."""
    if not multigrid.applies(A, E):
        return None
    constant = None if settings.scalings is None else 1 / settings.scalings[index].states
    try:
        return multigrid.Multigrid(A, E, constant, speedup)
    except multigrid.NoConvergence as error:
        logger.info("multigrid does not suit the matrix: %s", error)
        return None


def _with_rounded_poles(solver: ShiftedSolver) -> ShiftedSolver:
    """Move real poles to the nearest power of a fixed ratio, so that set-ups are reused."""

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
        except multigrid.NoConvergence as error:
            logger.info("multigrid has failed (%s); factorising from now on", error)
            solvers.pop()
            return exact(pole)(R)

    return lambda pole, accuracy=0.0: lambda R: solve(R, pole, accuracy)
