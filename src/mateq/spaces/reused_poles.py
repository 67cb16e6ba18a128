"""A rational Krylov space that factorises for a new pole only where that saves time.

The method is our own. A step with a pole at hand costs a small part of a factorisation, so a few
poles that are used many times are quicker than the best pole at each step. The convergence model
predicts the steps that remain with and without each candidate, and the cheapest total wins.
"""

from __future__ import annotations

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from mateq._linalg import Array, cost
from mateq._linalg.shifted import INFINITY
from mateq.equations import Equation
from mateq.spaces.arnoldi import Arnoldi
from mateq.spaces.base import Settings
from mateq.spaces.rational import Rational

logger = logging.getLogger(__name__)

#: A factorisation of at least this many seconds is worth a thread.
_BACKGROUND = 0.05
#: The second pole of the first pair is this much nearer to zero. Tuned on two-dimensional meshes.
_PAIR_RATIO = 80.0
#: The share of the remaining steps that may be taken while a factorisation is under way.
_MEANWHILE = 0.5


@dataclass
class _Costs:
    """What the choice of poles knows of the costs on one side."""

    lu: cost.LU
    #: The seconds in the steps since the last factorisation.
    since_last_lu: float = 0.0
    #: A pole whose factorisation is under way. The queue that ends in it has to stand.
    pending: complex | None = None
    #: A pole to factorise along with the first one.
    partner: complex | None = None


class ReusedPoles(Rational):
    """`estimates` are those of a factorisation on each side."""

    name = "polynomial"  # until the first solve
    prefers_products = True

    def __init__(self, equation: Equation, settings: Settings, estimates: list[cost.LU]) -> None:
        super().__init__(equation, settings)
        self._costs = {side: _Costs(lu) for side, lu in zip(self.sides, estimates, strict=True)}

    def poles(self, side: Arnoldi) -> list[complex]:
        (pole,), costs, factors = super().poles(side), self._costs[side], self.factors[side]
        if pole == side.product_pole:
            costs.since_last_lu += self._product_cost(side, side.dim)
            return [pole]
        self.name = "rational"
        costs.since_last_lu += self.step_cost(side, costs.lu.entries) * (2 if pole.imag else 1)
        if pole not in factors.kept:
            self.work.add(costs.lu.seconds * (cost.COMPLEX if pole.imag else 1))
            if costs.partner is not None:
                factors.prepare(costs.partner)
                factors.try_to_factorise(pole, costs.partner)
            costs.since_last_lu, costs.pending, costs.partner = 0.0, None, None
        return [pole]

    def _next_poles(self, side: Arnoldi) -> list[complex]:
        costs, factors = self._costs[side], self.factors[side]
        if costs.pending is not None and self._queues[side]:
            return self._queues[side]
        if factors.poles:
            costs.lu = costs.lu.measured(factors.kept[factors.poles[0]].entries)
        model = self._model(side)
        # A product with the A of a Stein equation serves only Cayley eigenvalues from 0 to about
        # −2. Others come from eigenvalues of A near −1 or outside the unit circle.
        if model.sign < 0 or model.radius > 2 * abs(side.product_pole):
            side.product_pole = INFINITY
        known, new = np.array([side.product_pole, *factors.poles]), model.candidates()
        prediction = model.predict(known, new)
        blocks = np.minimum(prediction.blocks, (side.n - side.dim) / side.width)
        lus = costs.lu.seconds * np.append(0, np.where(new.imag, cost.COMPLEX, 1))
        times = lus + self.remaining_cost(side, blocks, prediction.share_of_solves)
        best = int(times.argmin())
        # One pole makes no difference in the model when many isolated shifts need one each.
        if best == 0 and costs.since_last_lu > lus[1] and times[0] > 4 * lus[1]:
            best = 1
        logger.debug(
            "step %d: the rest costs %.2g s with the poles at hand, and %.2g s at best",
            *(self.step, times[0], times[best]),
        )
        pole, choices = complex(new[best - 1]), prediction.choices[best]
        ahead = min(max(2, len(side.poles) // 3), max(1, int(blocks[best] / 2)))
        at_hand = known[choices[choices < len(known)]]
        if best and costs.lu.seconds > _BACKGROUND and factors.poles and at_hand.size:
            # The order of the poles leaves the space as it is. So those at hand that the prediction
            # asks for come first, while a spare core factorises for the new one.
            factors.prepare(pole)
            costs.pending = pole
            steps = min(lus[best] / self.step_cost(side), _MEANWHILE * blocks[best])
            return [*map(complex, np.resize(at_hand, int(steps))), pole]
        # The Ritz values of products are still far from the slowest eigenvalues, so the first pole
        # will not be the last. One nearer to zero is factorised with it, on the idle core.
        is_pair = best and costs.lu.seconds > _BACKGROUND and not (factors.poles or pole.imag)
        costs.partner = model.centre + (pole - model.centre) / _PAIR_RATIO if is_pair else None
        return [complex(s) for s in np.append(known, pole)[np.resize(choices, ahead)]]

    def _product_cost(self, side: Arnoldi, dim: Any) -> Any:
        mass = self.factors[side].kept.get(INFINITY)
        return self.step_cost(side, 0 if mass is None else mass.entries, dim)

    def remaining_cost(self, side: Arnoldi, blocks: Any, share_of_solves: Array | float) -> Any:
        """The cost of that many more steps on this side, and of their checks."""
        middle, end = (side.dim + side.width * blocks * share for share in (0.5, 1))
        product = self._product_cost(side, middle)
        solve = self.step_cost(side, self._costs[side].lu.entries, middle)
        step = product + share_of_solves * (solve - product)
        return blocks * step + 4 * cost.reduced_solve(end)
