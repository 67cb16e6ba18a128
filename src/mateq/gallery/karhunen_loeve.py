"""Eigenpairs of the covariance exp(−|x₁ − x₁′|/L − |x₂ − x₂′|/L) on (−1, 1)², in closed form.

The covariance is separable, so each is a product of two eigenpairs on (−1, 1). Those are cosines
and sines whose frequencies solve the transcendental equations in `_interval_eigenpair`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mateq._linalg import EPS, Array


@dataclass(frozen=True)
class IntervalEigenpair:
    """The eigenpair of exp(−|x − x′|/L) on (−1, 1) whose eigenfunction has `index` zeros."""

    index: int
    frequency: float
    eigenvalue: float

    def __call__(self, x: Array) -> Array:
        shape = np.sin if self.index % 2 else np.cos
        # The squared norm, 1 ± sin(2ω)/(2ω), equals 1 + λ/2 for either parity.
        return np.asarray(shape(self.frequency * x) / math.sqrt(1 + self.eigenvalue / 2))


@dataclass(frozen=True)
class Mode:
    """An eigenpair on the square: the product of one in x₁ and one in x₂."""

    first: IntervalEigenpair
    second: IntervalEigenpair

    @property
    def eigenvalue(self) -> float:
        return self.first.eigenvalue * self.second.eigenvalue

    def __call__(self, x1: Array, x2: Array) -> Array:
        return np.asarray(self.first(x1) * self.second(x2))


def modes(count: int, correlation_length: float) -> list[Mode]:
    """The leading eigenpairs, with eigenfunctions of unit L² norm.

    Of two modes with equal eigenvalues, the one with fewer zeros in x₁ comes first.
    """
    factors = [_interval_eigenpair(index, correlation_length) for index in range(count)]
    # Mode (i, j) is at best number (i + 1)(j + 1), since the factors' eigenvalues decrease.
    candidates = [Mode(u, v) for u in factors for v in factors[: count // (u.index + 1)]]
    # Floating-point products commute, so mirrored modes tie exactly and the stable sort decides.
    return sorted(candidates, key=lambda mode: -mode.eigenvalue)[:count]


def _interval_eigenpair(index: int, length: float) -> IntervalEigenpair:
    from scipy.optimize import brentq

    # Even functions have Lω·tan ω = 1 and odd ones Lω = −tan ω. With ω = index·π/2 + θ, both read
    # θ = arccot(Lω), which has no poles and one root in (0, π/2).
    start = index * math.pi / 2

    def defect(angle: float) -> float:
        return angle - math.atan2(1, length * (start + angle))

    frequency = start + brentq(defect, 0, math.pi / 2, xtol=1e-300, rtol=4 * EPS, maxiter=2000)
    return IntervalEigenpair(index, frequency, 2 / (length * frequency**2 + 1 / length))
