"""Hankel singular values and the H2 norm, with estimates of their errors."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mateq._linalg import EPS, Array, norm, times, transposed
from mateq.scaling import DiagonalScaling
from mateq.systems.model import Model

#: The relative error that is promised, for the values above this share of the largest.
ACCURACY = SHARE = 1e-6
#: An error is taken to be this many times the difference between two computations.
_SAFETY = 3.0
#: New units must bring ‖Y‖‖E Z‖ down by this factor.
_GAIN = 10.0


@dataclass(frozen=True, eq=False)
class Measures:
    #: The Hankel singular values that were found, and their absolute errors. The last value is 0,
    #: and stands for all that follow.
    values: Array
    errors: Array
    h2: float
    h2_error: float = 0.0
    #: Values up to this size cannot be told from zero.
    floor: float = 0.0

    @classmethod
    def of(cls, values: Array, h2: float) -> Measures:
        return cls(np.append(values, 0.0), np.zeros(len(values) + 1), h2)

    def above(self, floor: float) -> Measures:
        errors = np.where(self.values > floor, self.errors, np.maximum(self.errors, floor))
        h2_error = math.inf if self.values[0] < floor else self.h2_error
        return replace(self, errors=errors, h2_error=h2_error, floor=max(floor, self.floor))

    def unchecked(self) -> Measures:
        return replace(self, errors=self.errors + math.inf, h2_error=math.inf)

    def compared_with(self, rougher: Measures) -> Measures:
        """The same, with the errors that a computation of no better accuracy suggests."""
        length = max(len(self.values), len(rougher.values))
        values, others = (resized(x.values, length) for x in (self, rougher))
        errors = np.pad(self.errors, (0, length - len(self.errors)), "edge")
        errors = np.maximum(errors, _SAFETY * np.abs(values - others))
        h2_error = max(self.h2_error, _SAFETY * abs(self.h2 - rougher.h2))
        return replace(self, values=values, errors=errors, h2_error=h2_error)

    def with_feedthrough(self, size: float) -> Measures:
        """For a D with this norm, in discrete time. Its square adds to that of the H2 norm."""
        h2 = math.hypot(self.h2, size)
        return replace(self, h2=h2, h2_error=math.hypot(self.h2 + self.h2_error, size) - h2)

    def h2_errors(self) -> tuple[float, float]:
        """Relative and absolute."""
        return self.h2_error and self.h2_error / (self.h2 or math.nan), self.h2_error

    def hankel_errors(self, order: int) -> tuple[float, float]:
        """The largest relative and absolute ones among the values that are promised."""
        return float(self._relative_errors(order).max(initial=0)), float(self.errors.max())

    def h2_doubt(self) -> str | None:
        """How far to trust the H2 norm, if it is less accurate than promised."""
        relative, absolute = self.h2_errors()
        if relative <= ACCURACY:
            return None
        if relative < 1:
            return f"the H2 norm may be off by {absolute:.1e}, a relative error of {relative:.1e}"
        return "no digit of the H2 norm can be trusted: it is lost among the rounding errors"

    def hankel_doubt(self, order: int) -> str | None:
        """How far to trust the Hankel singular values, if they are less accurate than promised."""
        relative = self._relative_errors(order)
        if not (doubtful := np.flatnonzero(~(relative <= ACCURACY))).size:
            return None
        first, worst = doubtful[0], relative.max()
        trusted = f"only the first {first}" if first else "none"
        share = f"a relative error of up to {worst:.1e}" if worst < 1 else "more than some of them"
        return (
            f"{trusted} of the Hankel singular values can be trusted to {ACCURACY:g}; those from "
            f"number {first + 1} on may be off by {self.errors[first:].max():.1e}, which is {share}"
        )

    def _relative_errors(self, order: int) -> Array:
        """Those of the values that are, or may be, above the promised share of the largest."""
        values, errors = self.values[:order], self.errors[:order]
        count = np.flatnonzero(values + errors > SHARE * values[0]).max(initial=-1) + 1
        with np.errstate(divide="ignore"):
            return np.asarray(errors[:count] / values[:count])


class Attempts:
    """Takes results from an iterator only while those so far fall short."""

    def __init__(self, results: Iterator[Measures]) -> None:
        self._results = results
        self._taken: list[Measures] = []

    def best(self, error: Callable[[Measures], tuple[float, float]]) -> Measures:
        """The first whose relative error is small enough, or else the least absolute error."""
        while not (good := [x for x in self._taken if error(x)[0] <= ACCURACY]):
            if (result := next(self._results, None)) is None:
                return min(reversed(self._taken), key=lambda x: error(x)[1])
            self._taken.append(result)
        return good[0]


@dataclass(frozen=True, eq=False)
class Factors:
    """P ≈ Z Zᵀ and Q ≈ Y Yᵀ, in the units of the model."""

    model: Model
    Z: Array
    Y: Array

    @property
    def size(self) -> float:
        """The least ‖Y‖‖E Z‖ that any units can give. Rounding errors go by it, and not by σ₁."""
        return float(_rows(self.Y) @ _rows(times(self.model.E, self.Z)))

    def measures(self) -> Measures:
        sigma = np.linalg.svd(self.Y.T @ times(self.model.E, self.Z), compute_uv=False)
        return Measures.of(sigma, norm(self.model.C @ self.Z)).above(2 * EPS * self.size)

    def better_units(self, units: DiagonalScaling, resolved: float) -> DiagonalScaling | None:
        """Those in which each state is as controllable as it is observable, if that gains much.

        Where the output is far from the input, it depends on entries of P that are tiny in the
        model's `units`. Rows below the share `resolved` of the largest are not believed.
        """
        p, q = _rows(self.Z), _rows(times(transposed(self.model.E), self.Y))
        p, q = p + resolved * p.max(), q + resolved * q.max()
        if not norm(p) * norm(q) > _GAIN * (p @ q):
            return None
        d = np.sqrt(p) / np.sqrt(q)
        return DiagonalScaling(units.states * d, units.rows * d)


def _rows(Z: Array) -> Array:
    return np.asarray(np.linalg.norm(Z, axis=1))


def resized(values: Array, length: int) -> Array:
    return np.pad(values[:length], (0, max(0, length - len(values))))
