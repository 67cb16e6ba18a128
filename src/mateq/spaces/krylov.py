"""Krylov spaces for Lyapunov and Sylvester equations: one Arnoldi process per distinct side."""

from __future__ import annotations

from abc import abstractmethod

import scipy.sparse as sp

from mateq._linalg import Array, Matrix, cost
from mateq._linalg.shifted import INFINITY, Factorizations
from mateq.equations import Equation
from mateq.reduced.problem import Problem
from mateq.spaces.arnoldi import Arnoldi
from mateq.spaces.base import Settings
from mateq.spaces.two_term import TwoTermSpace


class KrylovSpace(TwoTermSpace[Arnoldi]):
    """A subclass is a rule for choosing poles."""

    def __init__(self, equation: Equation, settings: Settings) -> None:
        self.factors: dict[Arnoldi, Factorizations] = {}
        super().__init__(equation, settings)

    def _side(self, index: int, A: Matrix, E: Matrix, F: Array) -> Arnoldi:
        factors = (self.settings.factorizations if index == 0 else None) or Factorizations(A, E)
        side = Arnoldi(A, E, F, factors, self.settings.max_dim)
        self.factors[side] = factors
        return side

    @abstractmethod
    def poles(self, side: Arnoldi) -> list[complex]:
        """The poles that this side takes in the next step."""

    def _grow(self) -> bool:
        if any(side.width > side.limit for side in self.sides):
            return False
        plans = [(side, self.poles(side)) for side in self.sides if side.width]
        for side, poles in plans:
            self.work.add(len(poles) * self.step_cost(side))
        return sum(side.step(pole) for side, poles in plans for pole in poles) > 0

    def step_cost(
        self, side: Arnoldi, solves: bool | None = None, dim: float | None = None
    ) -> float:
        """The price of a step of this side; by default, of one like those so far."""
        fills = [lu.entries for lu in self.factors[side].kept.values()]
        solves = bool(fills) if solves is None else solves
        fill = max(fills, default=cost.fill(side.A)) if solves else 0
        return cost.step(side.A, side.E, side.dim if dim is None else dim, side.width, fill)

    def steps_between_checks(self) -> float:
        step = sum(map(self.step_cost, self.sides))
        return float(4 * sum(cost.reduced_solve(side.dim) for side in self.sides) / step)

    def prefers_one_thread(self) -> bool:
        dense = [side.n for side in self.sides if not sp.issparse(side.A)]
        return (
            super().prefers_one_thread() and max(dense, default=0) < 3000
        )  # operators count as dense

    def has_reached_max_dim(self) -> bool:
        return any(side.dim + side.width > side.limit for side in self.sides)

    def _tall(self) -> Problem:
        tall = super()._tall()
        if self.left.E is None:  # the square problem is then the top of the tall one
            tall.cache["top"] = self.square
        return tall


class Polynomial(KrylovSpace):
    """span{F, A F, A²F, …}; with a mass matrix, the same for E⁻¹A and E⁻¹F."""

    name = "polynomial"

    def poles(self, side: Arnoldi) -> list[complex]:
        return [INFINITY]

    def steps_between_checks(self) -> float:
        """Its residual falls slowly and steadily, so the stopping rule can forecast the end."""
        return max(super().steps_between_checks(), self.step // 4)


class Extended(KrylovSpace):
    """span{F, A⁻¹F, A F, A⁻²F, …}, two blocks a step."""

    name = "extended"

    def poles(self, side: Arnoldi) -> list[complex]:
        # A singular A is fine in a Sylvester equation, but its factorisation is not worth a retry.
        singular = side.dim > 0 and 0j not in side.poles
        return [INFINITY, INFINITY if singular else 0j]
