"""Rational Krylov spaces whose poles follow the residual."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import Array, cost, norm
from mateq._linalg.shifted import INFINITY
from mateq.equations import Equation
from mateq.reduced import galerkin
from mateq.spaces.arnoldi import Arnoldi
from mateq.spaces.base import Settings
from mateq.spaces.krylov import KrylovSpace
from mateq.spaces.outlook import Outlook

#: A complex factorisation costs this many real ones.
_COMPLEX = 2.5
#: Factorisations of this price are worth a thread. The second pole of a pair is this much closer.
_PAIR, _CLOSER = 0.05, 80.0
#: The share of the steps still needed that may be taken while a factorisation is under way.
_MEANWHILE = 0.5
#: The price of a plan, apart from its eigenvectors.
_PLAN = 1e-3


@dataclass
class _Account:
    """The plan and the spending of one side."""

    price: float
    queue: list[complex] = field(default_factory=list)
    #: The cost of the steps since the last factorisation.
    rent: float = 0.0
    nearest: float = np.inf
    #: This side's share of the relative residual at the last plan.
    residual: float = 1.0
    #: The point between the spectrum and the targets, for as long as they close in on it.
    centre: float | None = None
    #: Whether the queue ends in a pole whose factorisation is under way, and so has to stand.
    is_waiting: bool = False


class Auto(KrylovSpace):
    """Reuses its poles, ∞ among them, and factorises for a new one only when that saves time."""

    name = "polynomial"

    def __init__(self, equation: Equation, settings: Settings) -> None:
        super().__init__(equation, settings)
        self._accounts = {side: _Account(self._price(side)) for side in self.sides}
        for side, account in self._accounts.items():
            # Products come first, for a tenth of the price of a factorisation. They show where the
            # spectrum lies, and cost mostly what they add to the basis of later steps.
            product = self.step_cost(side, side.E is not None, 32 * side.width)
            account.queue = [INFINITY] * max(1, int(account.price / product / 10))

    def _price(self, side: Arnoldi) -> float:
        return cost.factorization(side.A)

    def steps_between_checks(self) -> float:
        """A check is free where a plan is made, as both need the Galerkin solution."""
        active = [self._accounts[side] for side in self.sides if side.width]
        if super().steps_between_checks() < 1 or not active or self.left.dim == 0:
            return 1
        if not all(account.queue for account in active):
            self._plan()
        return min(len(account.queue) for account in active)

    def poles(self, side: Arnoldi) -> list[complex]:
        account = self._accounts[side]
        if not account.queue:
            self._plan()
        pole = account.queue.pop(0)
        account.is_waiting &= bool(account.queue)
        account.rent += self.step_cost(side, pole != INFINITY) * (2 if pole.imag else 1)
        if pole != INFINITY:
            self.name = "rational"
            if pole not in self.factors[side].kept:
                account.rent = 0.0
                self._buy(side, pole)
                self.work.add(account.price * (_COMPLEX if pole.imag else 1))
        return [pole]

    def _buy(self, side: Arnoldi, pole: complex) -> None:
        """While the Ritz values still move towards the targets, a first pole will not be the last.

        So a closer one is factorised along with it, on the core that would be idle.
        """
        account, factors = self._accounts[side], self.factors[side]
        if (
            account.centre is not None
            and account.price > _PAIR
            and not (factors.poles or pole.imag)
        ):
            factors.prepare(closer := account.centre + (pole - account.centre) / _CLOSER)
            with contextlib.suppress(LinAlgError):
                factors(pole), factors(closer)

    def _plan(self) -> None:
        active = [side for side in self.sides if side.width and not self._accounts[side].is_waiting]
        for side in active:
            self.work.add(_PLAN + cost.reduced_solve(side.dim))
            self._accounts[side].queue = [INFINITY]  # where the Galerkin equation is singular
        with contextlib.suppress(LinAlgError), np.errstate(all="ignore"):
            Y, L = galerkin.solve(self.square), self.square.sylvester
            left = L.left.eigenpairs()
            right = left if self.symmetric else L.right.eigenpairs()
            for side in active:
                view = (Y, left[0], *right) if side is self.left else (Y.T, right[0], *left)
                if (outlook := self._outlook(side, *view)) is not None:
                    self._accounts[side].queue = self._choose(side, outlook)

    def _outlook(
        self, side: Arnoldi, Y: Array, spectrum: Array, values: Array, vectors: Array
    ) -> Outlook | None:
        other = self.right if side is self.left else self.left
        # This side's share of the residual is H₂ Y Kᵀ, with H₂ the rows of H below the square.
        rows = side.H[side.dim :] @ Y
        weights = np.linalg.norm(np.linalg.solve(vectors, rows.T), axis=1)
        weights *= np.linalg.norm(other.K @ vectors, axis=0)
        residual = norm(rows @ other.K.T) / self.equation.rhs_norm
        if not Y.any():
            weights, residual = np.ones(len(values)), 1.0
        # Beyond the tolerance, as in `iterate`, the plan looks a little further ahead.
        weights *= max(2 * residual / self.settings.tol, 10.0) / (norm(weights) or np.nan)
        if not (np.isfinite(weights).all() and np.isfinite(spectrum).all() and values.any()):
            return None
        outlook, account = Outlook(spectrum + 0j, -values + 0j, weights), self._accounts[side]
        account.residual = residual
        speed, account.nearest = account.nearest / outlook.nearest, outlook.nearest
        account.centre = None
        if speed > 1.1 and other.width:
            account.centre = outlook.centre
            outlook.anticipate(min(speed**2, 30.0))
        return outlook

    def _choose(self, side: Arnoldi, outlook: Outlook) -> list[complex]:
        account = self._accounts[side]
        # The model overlooks superlinear convergence. Products that have come half the way for a
        # fraction of the price of a factorisation are likely to finish before it would.
        halfway = account.residual < math.sqrt(self.settings.tol)
        if halfway and 3 * account.rent < account.price and set(side.poles) == {INFINITY}:
            return [INFINITY] * max(2, len(side.poles) // 3)
        known = np.array([INFINITY, *self.factors[side].poles])
        new = outlook.candidates()
        forecast = outlook.forecast(known, new)
        blocks = np.minimum(forecast.blocks, (side.n - side.dim) / side.width)
        prices = account.price * np.append(0, np.where(new.imag, _COMPLEX, 1))
        times = prices + self._steps_cost(side, blocks, forecast.solving)
        best = self._scenario(account, times, prices)
        ahead = min(max(2, len(side.poles) // 3), max(1, int(blocks[best] / 2)))
        # Where a plan costs more than a factorisation, isolated targets get their poles in bulk.
        bulk = int(min(ahead, 2 * cost.reduced_solve(side.dim) / prices[1]))
        if best and new[best - 1].imag and bulk > 1 and times[0] > 4 * bulk * prices[1]:
            return [complex(s) for s in outlook.heaviest(bulk)]
        options = [*known, new[best - 1]]
        queue = [complex(options[choice]) for choice in np.resize(forecast.choices[best], ahead)]
        at_hand = known[forecast.choices[best][forecast.choices[best] < len(known)]]
        if best and account.price > _PAIR and len(known) > 1 and at_hand.size:
            # The order of the poles leaves the space as it is. So those at hand that the forecast
            # asks for come first, while a spare core factorises for the new one.
            self.factors[side].prepare(pole := complex(options[-1]))
            account.is_waiting = True
            steps = min(prices[best] / self.step_cost(side, True), _MEANWHILE * blocks[best])
            return [*map(complex, np.resize(at_hand, int(steps))), pole]
        if best and options[-1] not in queue:
            queue.insert(0, complex(options[-1]))
        # Another purchase may be due soon, unless planning costs more than it can save.
        soon = account.price < times[best] / 8
        return queue[: max(1, int(super().steps_between_checks()))] if soon else queue

    def _steps_cost(self, side: Arnoldi, blocks: Array, solving: Array) -> Array:
        """That many more steps with their checks, the share `solving` of them with a solve."""
        product, solve = self.step_cost(side, side.E is not None), self.step_cost(side, True)
        growth = self.step_cost(side, True, side.dim + side.width) - solve
        checks = 4 * cost.reduced_solve(side.dim + side.width * blocks)
        return np.asarray(
            blocks * (product + solving * (solve - product) + growth * blocks / 2) + checks
        )

    def _scenario(self, account: _Account, times: Array, prices: Array) -> int:
        best = int(times.argmin())
        # One pole makes no difference in the model when many isolated targets need one each.
        if best == 0 and account.rent > prices[1] and times[0] > 4 * prices[1]:
            return 1
        return best


class Rational(Auto):
    """Takes the best pole at every step, whatever its factorisation costs: the smallest basis."""

    name = "rational"

    def _price(self, side: Arnoldi) -> float:
        return 0.0

    def _choose(self, side: Arnoldi, outlook: Outlook) -> list[complex]:
        self.factors[side].forget()
        return [complex(s) for s in outlook.heaviest(1 + len(side.poles) // 8)]
