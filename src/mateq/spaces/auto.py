"""The default space: products first, and solves only once the products prove too slow.

The rule is our own. A factorisation cannot be interrupted, and the look of a matrix says little of
how fast products converge. So the run measures that rate, and predicts what the remaining products
would cost. Once that exceeds the estimated cost of a factorisation, or of a run by multigrid if
that is less, the basis built so far goes on to grow by solves.
"""

from __future__ import annotations

import logging
import math
from dataclasses import replace

from mateq._linalg import Array, cost, multigrid
from mateq._linalg.shifted import INFINITY
from mateq.equations import Equation
from mateq.reduced.problem import Problem
from mateq.spaces import solvers
from mateq.spaces.arnoldi import Arnoldi
from mateq.spaces.base import Settings, Space
from mateq.spaces.inexact import Inexact
from mateq.spaces.krylov import product_pole
from mateq.spaces.reused_poles import ReusedPoles
from mateq.spaces.two_term import pencils

logger = logging.getLogger(__name__)

#: The residual may stagnate before it falls, so products get this share of the cost of the
#: alternative in any case. That bounds what they can waste.
_TRIAL = 0.1


class Auto(Space):
    """Stands for the Krylov space with which a run begins, and then for its successor, if any."""

    def __init__(self, equation: Equation, settings: Settings) -> None:
        super().__init__(equation, settings)
        self._alternatives = _Alternatives(equation, settings)
        self._stage: Space = self._first_stage()
        self.symmetric, self.name, self.work = (
            equation.symmetric,
            self._stage.name,
            self._stage.work,
        )

    def _first_stage(self) -> Space:
        """Products with E⁻¹A need a factorisation too, which may be more than they are worth."""
        equation, alternatives = self.equation, self._alternatives
        E = equation.terms.left[1]
        if (
            alternatives.prefers_multigrid[0]
            and E is not None
            and product_pole(equation) == INFINITY
        ):
            seconds = cost.factorization(E)
            if seconds > _TRIAL * alternatives.seconds(0) and (inexact := alternatives.inexact(0)):
                logger.info("products would need an LU of %.2g s; solving by multigrid", seconds)
                return inexact
        logger.info("starting with products")
        return _ProductsFirst(equation, self.settings, alternatives)

    def _grow(self) -> bool:
        if isinstance(stage := self._stage, _ProductsFirst) and stage.successor is not None:
            stage.successor.continue_from(stage)
            self._stage = stage.successor
        has_grown = self._stage.expand(1)
        self.name = self._stage.name
        return has_grown

    def bases(self) -> tuple[Array | None, Array | None]:
        return self._stage.bases()

    def _square(self) -> Problem:
        return self._stage.square

    def _tall(self) -> Problem:
        return self._stage.tall

    def steps_between_checks(self) -> float:
        return self._stage.steps_between_checks()

    def prefers_one_thread(self) -> bool:
        return self._stage.prefers_one_thread()

    def has_reached_max_dim(self) -> bool:
        return self._stage.has_reached_max_dim()


class _Alternatives:
    """For each side, the cheaper of a factorisation and multigrid."""

    def __init__(self, equation: Equation, settings: Settings) -> None:
        self._equation, self._settings, self._pencils = equation, settings, pencils(equation)
        self._columns = equation.F1.shape[1]
        self.lus = [cost.LU.estimate(A, E) for A, E in self._pencils]
        self._gains = [
            multigrid.gain(A, E, self._columns, lu)
            for (A, E), lu in zip(self._pencils, self.lus, strict=True)
        ]
        is_factorised = settings.factorizations is not None and bool(settings.factorizations.poles)
        self.prefers_multigrid = [gain > 1 and not is_factorised for gain in self._gains]

    def seconds(self, index: int) -> float:
        """The cost that the remaining products on this side have to exceed."""
        if self.prefers_multigrid[index]:
            return cost.multigrid(*self._pencils[index], self._columns)
        return self.lus[index].seconds

    def inexact(self, index: int) -> Inexact | None:
        """The space of solves by multigrid, or None if that does not converge on this side."""
        fast: list[multigrid.Multigrid | None] = [None, None]
        for i in index, 1 - index:
            if i < len(self._pencils) and self.prefers_multigrid[i]:
                fast[i] = solvers.multigrid_for(
                    *self._pencils[i], self._settings, i, self._gains[i]
                )
                self.prefers_multigrid[i] = fast[i] is not None
            if fast[index] is None:
                return None
        return Inexact(self._equation, replace(self._settings, multigrid=tuple(fast)))


class _ProductsFirst(ReusedPoles):
    """Chooses poles on a side only when the products there have proved too slow."""

    #: The space that is to take over the bases.
    successor: Inexact | None = None

    def __init__(self, equation: Equation, settings: Settings, alternatives: _Alternatives) -> None:
        super().__init__(equation, settings, alternatives.lus)
        self._alternatives = alternatives
        #: The least residual so far after each number of blocks, on the sides that have no pole.
        self._residuals = {side: {0: 1.0} for side in self.sides if not self.factors[side].poles}

    def _next_poles(self, side: Arnoldi) -> list[complex]:
        if side not in self._residuals:
            return super()._next_poles(side)
        index, taken = self.sides.index(side), len(side.poles)
        alternative, blocks = self._alternatives.seconds(index), self._predicted_products(side)
        remaining = self.remaining_cost(side, blocks, 0.0)
        is_on_trial = self.remaining_cost(side, taken, 0.0) < _TRIAL * alternative
        if is_on_trial or remaining < alternative or self.successor is not None:
            return [side.product_pole] * max(2, min(taken // 3, int(blocks)))
        is_multigrid = self._alternatives.prefers_multigrid[index]
        logger.info(
            "step %d: about %d more products on the %s would cost %.2g s, and %s costs %.2g s",
            *(self.step, blocks, ("left", "right")[index], remaining),
            *("multigrid" if is_multigrid else "a factorisation", alternative),
        )
        if is_multigrid:
            self.successor = self._alternatives.inexact(index)
        else:
            del self._residuals[side]
        return self._next_poles(side)

    def _predicted_products(self, side: Arnoldi) -> float:
        """The blocks to the tolerance, at the mean rate of the later half of the run."""
        residuals, taken = self._residuals[side], len(side.poles)
        now = residuals[taken] = min(self._residual(side)[1], *residuals.values())
        if now <= self.settings.tol:
            return 0.0
        start = max(step for step in residuals if step <= taken // 2)
        rate = math.log(residuals[start] / now) / (taken - start)
        blocks = math.log(now / self.settings.tol) / rate if rate else math.inf
        return min(blocks, (side.n - side.dim) / side.width)
