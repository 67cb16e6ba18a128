"""When to check, when to try a solution, and when to give up."""

from __future__ import annotations

import math
from enum import Enum

import numpy as np

from mateq._linalg import Array
from mateq.reduced.method import Method
from mateq.solver import diagnosis
from mateq.solver.cut import Attempt
from mateq.solver.verifier import Verifier
from mateq.spaces.base import Space

#: A stalled residual within this factor of the rounding level has reached it. The level is a rough
#: estimate, so for a space that cannot grow anyway the second, wider factor applies.
_FLOOR, _WIDE_FLOOR = 30.0, 1e3
#: The next check comes this share of the way to where the residual is expected to meet the target,
#: and a failed try lowers the target to this share of its residual at least.
_CAUTION = 0.9
#: So many failed tries, each with a lower target, show that the estimates are of no use.
_TRIES = 12
#: A constraint that multiplies a converged residual by this is one that the solution violates.
_VIOLATED = 100.0
#: The search for a null vector is repeated when the steps have grown by this factor, which keeps
#: its cost to a fixed share of the whole.
_DIAGNOSES = 1.5


class Reason(Enum):
    """Why a route has ended without a solution. The values are what users read."""

    NO_FIRST_STEP = "max_dim is smaller than the first block of the {space} space"
    MAX_DIM = "the basis has reached max_dim = {max_dim}"
    WRONG_SIGN = "the solution is not {sign} semidefinite, as {method} requires"
    ROUNDING = "the residual stagnates at the level of rounding errors, so tol is out of reach"
    DRIFT = "the basis has lost accuracy, so the true residual no longer follows the projected one"
    RESISTS = "the space is exhausted and the reduced equation resists; it may be nearly singular"
    ILL_CONDITIONED = "the equation is too ill-conditioned for a dense solver"
    SINGULAR = "the operator is singular"
    BUDGET = "another route is expected to be quicker"


class StoppingRule:
    """Follows the residual of the scaled equation, as the reduced problem gives it."""

    def __init__(
        self, space: Space, method: Method, verifier: Verifier, every: int | None, budget: float
    ) -> None:
        self.space, self.method, self.verifier = space, method, verifier
        self.every, self.budget = every, budget
        #: The estimate that is worth a try. It falls whenever a try fails.
        self.target = space.settings.tol * (1 - space.estimate_error)
        #: The factors of the draft with the least estimate, for a run that ends without a try.
        self.promising: tuple[Array, Array, Array] | None = None
        self.least = 1.0
        self._estimates: dict[int, float] = {}
        self._Y = self._best_Y = np.zeros((0, 0))
        self._estimate, self._stalled = 1.0, False
        self._verdict: Reason | None = None
        self._tries, self._next_diagnosis = 0, 0.0

    def steps_to_next_check(self) -> int:
        """As many as the costs suggest, but not far beyond the target."""
        if self.every:
            return self.every
        step = self.space.step
        gap = min(step // 2, self.space.steps_between_checks() * self.method.weight)
        if len(self._estimates) > 1:
            (earlier, before), (_, now) = list(self._estimates.items())[-2:]
            if self.target < now < before:
                rate = math.log(before / now) / (step - earlier)
                gap = min(gap, math.ceil(_CAUTION * math.log(now / self.target) / rate))
        return max(1, int(gap))

    def observe(self, Y: Array) -> None:
        space = self.space
        self._Y, self._estimate = Y, space.estimate(Y) / space.equation.rhs_norm
        self._estimates[space.step] = self._estimate
        self.verifier.history.record(space.name, space.step, self._estimate)
        if self._estimate < self.least:
            self.least, self._best_Y = self._estimate, Y
            self.promising = None if self.method.sign else space.factors_of(Y)
        # Stalled: the last quarter of the steps (three at least) failed to halve the residual.
        start = space.step - max(3, space.step // 4)
        earlier = [estimate for step, estimate in self._estimates.items() if step <= start]
        self._stalled = bool(earlier) and min(self._estimates.values()) > min(earlier) / 2

    def is_worth_a_try(self) -> bool:
        # The margin of a scaled equation is not worth waiting for once the residual stalls.
        enough = self._stalled and self._estimate <= self.target / self.verifier.scaling.margin
        return self._estimate <= self.target or self._is_at_end() or (enough and not self._tries)

    def learn(self, attempt: Attempt) -> None:
        """Draw the consequences of a try that failed."""
        tol, unsure = self.verifier.tol, 1 + 5 * self.space.estimate_error
        self._tries += 1
        shortfall = tol / max(attempt.verified, tol)
        self.target = min(self.target, self._estimate * min(_CAUTION, shortfall))
        # The part of the true residual that the reduced problem does not see, and cannot lower.
        unseen = math.sqrt(max(attempt.true - attempt.estimate * unsure, 0) * attempt.true)
        if self.method.sign and attempt.estimate > max(tol, _VIOLATED * self._estimate):
            wrong = attempt.estimate > _WIDE_FLOOR * self._rounding_level()
            self._verdict = Reason.WRONG_SIGN if wrong else Reason.ROUNDING
        elif (unseen > self.target and attempt.true > 2 * attempt.estimate) or self._tries > _TRIES:
            explained = attempt.true < _WIDE_FLOOR * self._rounding_level()
            self._verdict = Reason.ROUNDING if explained else Reason.DRIFT

    def reason_to_stop(self) -> Reason | None:
        space, reason = self.space, self._verdict
        if space.exhausted and space.has_reached_max_dim():
            return Reason.MAX_DIM
        if reason is None and self._is_at_end():
            explained = self.least < _WIDE_FLOOR * self._rounding_level()
            reason = Reason.ROUNDING if explained else Reason.RESISTS
        if reason or (self._stalled and space.step >= self._next_diagnosis):
            self._next_diagnosis = _DIAGNOSES * space.step
            if diagnosis.is_singular(space, self._Y):
                return Reason.SINGULAR
        return reason or (Reason.BUDGET if space.work.total > self.budget else None)

    def _is_at_end(self) -> bool:
        at_floor = self._stalled and self.least < _FLOOR * self._rounding_level()
        return self.space.exhausted or at_floor

    def _rounding_level(self) -> float:
        """That of the best Y. A nearly singular step makes a huge Y, which excuses nothing."""
        return diagnosis.rounding_level(self.space, self._best_Y) / self.space.equation.rhs_norm
