"""MATLAB's default random stream, so that a MATLAB user can make the same test matrices.

Normal numbers come from the ziggurat method of Marsaglia and Tsang, Journal of Statistical
Software 5(8), 2000, with the constants of its 256 layers.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from mateq._linalg import Array, checks
from mateq.errors import InputError

#: What MATLAB seeds the Mersenne Twister with at its start, and after rng(0).
_DEFAULT_SEED = 5489
# Marsaglia and Tsang's ziggurat: layers of equal area under exp(−x²/2). The last has the tail.
_LAYERS, _TAIL, _AREA = 256, 3.6541528853610088, 0.00492867323399


def _density(x: float) -> float:
    return math.exp(-x * x / 2)


def _widths() -> Array:
    """x₀ = 0 < x₁ < … < x₂₅₆, the half widths of the layers from the top down."""
    x = [_AREA / _density(_TAIL), _TAIL]
    while len(x) < _LAYERS:
        x.append(math.sqrt(-2 * math.log(_AREA / x[-1] + _density(x[-1]))))
    return np.array([0.0, *reversed(x)])


_WIDTHS = _widths()


class MatlabStream:
    """The numbers that MATLAB's `rand` and `randn` give after `rng(seed)`.

    The methods are named as in NumPy's generators, but matrices fill by columns.

    Example:
        >>> from mateq.gallery.matlab import MatlabStream
        >>> MatlabStream().standard_normal(3).round(4).tolist()
        [0.5377, 1.8339, -2.2588]
    """

    def __init__(self, seed: int = 0) -> None:
        if (seed := checks.count(seed, "seed", least=0)) >= 2**32:
            raise InputError(f"seed must be below 2**32 for MATLAB's stream, not {seed}")
        self._twister = np.random.RandomState(seed or _DEFAULT_SEED)

    def random(self, size: int | tuple[int, ...]) -> Array:
        """Draw uniform numbers, as MATLAB's `rand(size)` does."""
        return _uniform(*self._pairs(int(np.prod(size)))).reshape(size, order="F")

    def standard_normal(self, size: int | tuple[int, ...]) -> Array:
        """Draw normal numbers, as MATLAB's `randn(size)` does."""
        found, missing = [np.empty(0)], int(np.prod(size))
        while missing:
            found.append(self._normals_from(missing))
            missing -= len(found[-1])
        return np.concatenate(found).reshape(size, order="F")

    def _pairs(self, count: int) -> NDArray[np.int64]:
        """Two rows of 32-bit words. Every number, uniform or normal, starts from one column."""
        return self._twister.randint(2**32, size=(count, 2), dtype=np.uint32).T.astype(np.int64)

    def _normals_from(self, count: int) -> Array:
        """The normal numbers that start in the next `count` pairs, so never too many."""
        a, b = self._pairs(count)
        layer = (b >> 24) + 1
        z = _WIDTHS[layer] * (((a >> 3) * 2**24 + b % 2**24) * 2.0**-52 - 1)
        keep = np.abs(z) <= _WIDTHS[layer - 1]
        used = 0

        def uniform() -> float:
            """The next pair, which is then no candidate of its own."""
            nonlocal used
            used += 1
            if used > count:
                return float(self.random(1)[0])
            keep[used - 1] = False
            return float(_uniform(a[used - 1], b[used - 1]))

        # Only the 1.5% of the candidates that lie outside the layer above need a loop.
        for j in np.flatnonzero(~keep).tolist():
            if j < used:
                continue
            used, i = j + 1, layer[j]
            if i < _LAYERS:
                low, high = _density(_WIDTHS[i]), _density(_WIDTHS[i - 1])
                keep[j] = low + uniform() * (high - low) < _density(z[j])
                continue
            while True:
                t = -math.log(uniform()) / _TAIL
                if -2 * math.log(uniform()) > t * t:
                    break
            z[j], keep[j] = math.copysign(_TAIL + t, z[j]), True
        return np.asarray(z[keep])


def _uniform(a: NDArray[np.int64], b: NDArray[np.int64]) -> Array:
    return np.asarray(((a >> 5) * 2**26 + (b >> 6)) / 2**53)
