"""A rational Krylov space that factorises for a new pole only where that saves time.

The method is our own. A step with a factorised pole costs a small part of a factorisation, so a few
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
_BACKGROUND_SECONDS = 0.05
#: The second pole of the first pair is this much nearer to zero. Tuned on two-dimensional meshes.
_PAIR_RATIO = 80.0
#: The share of the remaining steps that may be taken while a factorisation is under way.
_OVERLAP = 0.5


@dataclass
class _Costs:
    """What the choice of poles knows of the costs on one side."""

    lu: cost.LU
    #: The seconds in the steps since the last factorisation.
    since_last_lu: float = 0.0
    #: A pole whose factorisation is under way. The planned poles up to it are not revised.
    pending: complex | None = None
    #: A pole to factorise along with the first one.
    second_pole: complex | None = None


class ReusedPoles(Rational):
    """Chooses the poles for the least total time, where `Rational` aims at the smallest basis.

    `estimates` gives the cost of one LU factorisation on each side.
    """

    name = "polynomial"  # until the first solve
    prefers_products = True

    def __init__(self, equation: Equation, settings: Settings, estimates: list[cost.LU]) -> None:
        super().__init__(equation, settings)
        self._costs = {side: _Costs(lu) for side, lu in zip(self.sides, estimates, strict=True)}

    def poles(self, side: Arnoldi) -> list[complex]:
        """Take the next planned pole, and count the cost of its step and its factorisation."""
        (pole,), costs, factorizations = super().poles(side), self._costs[side], self.factors[side]
        if pole == side.product_pole:
            costs.since_last_lu += self._product_cost(side, side.dim)
            return [pole]
        self.name = "rational"
        costs.since_last_lu += self.step_cost(side, costs.lu.entries) * (2 if pole.imag else 1)
        if pole not in factorizations.kept:
            self.work.add(costs.lu.seconds * (cost.COMPLEX if pole.imag else 1))
            if costs.second_pole is not None:
                factorizations.prepare(costs.second_pole)
                factorizations.try_to_factorise(pole, costs.second_pole)
            costs.since_last_lu, costs.pending, costs.second_pole = 0.0, None, None
        return [pole]

    def _next_poles(self, side: Arnoldi) -> list[complex]:
        """Plan the next few steps, with at most one pole that is not yet factorised.

        Entry 0 of `totals` is the predicted cost of the rest of the run with no new pole, and entry
        i + 1 that with the candidate new[i].
        """
        costs, factorizations = self._costs[side], self.factors[side]
        if costs.pending is not None and self._queues[side]:
            return self._queues[side]
        if factorizations.poles:
            costs.lu = costs.lu.measured(factorizations.kept[factorizations.poles[0]].entries)
        model = self._model(side)
        # A product with the A of a Stein equation serves only Cayley eigenvalues from 0 to about
        # −2. Others come from eigenvalues of A near −1 or outside the unit circle.
        if model.sign < 0 or model.radius > 2 * abs(side.product_pole):
            side.product_pole = INFINITY
        known, new = np.array([side.product_pole, *factorizations.poles]), model.candidates()
        prediction = model.predict(known, new)
        blocks = np.minimum(prediction.blocks, (side.n - side.dim) / side.width)
        lu_costs = costs.lu.seconds * np.append(0, np.where(new.imag, cost.COMPLEX, 1))
        totals = lu_costs + self.remaining_cost(side, blocks, prediction.share_of_solves)
        best = int(totals.argmin())
        # One pole makes no difference in the model when many isolated shifts need one each.
        if best == 0 and costs.since_last_lu > lu_costs[1] and totals[0] > 4 * lu_costs[1]:
            best = 1
        logger.debug(
            "step %d: the rest costs %.2g s with the factorised poles, and %.2g s at best",
            *(self.step, totals[0], totals[best]),
        )
        pole, choices = complex(new[best - 1]), prediction.choices[best]
        planned_steps = min(max(2, len(side.poles) // 3), max(1, int(blocks[best] / 2)))
        factorised = known[choices[choices < len(known)]]
        is_expensive = best > 0 and costs.lu.seconds > _BACKGROUND_SECONDS
        if is_expensive and factorizations.poles and factorised.size:
            # The order of the poles leaves the space as it is. So the factorised ones come first,
            # while a spare core factorises for the new one.
            factorizations.prepare(pole)
            costs.pending = pole
            steps = min(lu_costs[best] / self.step_cost(side), _OVERLAP * blocks[best])
            return [*map(complex, np.resize(factorised, int(steps))), pole]
        # The Ritz values of products are still far from the slowest eigenvalues, so the first pole
        # will not be the last. One nearer to zero is factorised with it, on the idle core.
        is_pair = is_expensive and not (factorizations.poles or pole.imag)
        costs.second_pole = model.centre + (pole - model.centre) / _PAIR_RATIO if is_pair else None
        return [complex(s) for s in np.append(known, pole)[np.resize(choices, planned_steps)]]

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
