"""A model of how each pole would reduce the residual of a rational Krylov space.

In the eigenbasis of the other side, the equation splits into shifted systems (A − zE)x = f, one for
each shift z = −(Ritz value). A step with the pole s multiplies the residual at z by about
exp(−g(z, s)), where g is Green's function outside a sector around the spectrum.

Poles that follow the mirrored Ritz values go back to Druskin and Simoncini (Systems Control Lett.
60, 2011). The weights and the prediction of further steps are our own: they are what it takes to
weigh a new pole against those that are factorised already.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mateq._linalg import EPS, Array

#: Ritz values only sample the spectrum, so no step lowers the logarithm of a residual by more than
#: this, even at its own pole. A product acts like a pole at the far end of the spectrum, and has
#: the second limit. Both were fitted to runs on two-dimensional meshes.
_MAX_GAIN, _MAX_PRODUCT_GAIN = 2.5, 1.2
#: The prediction takes this many single steps, and then strides that grow by a fifth each.
_SINGLE_STEPS, _STRIDES = 12, 24


@dataclass(frozen=True)
class Prediction:
    """What the rest of a run is expected to take, with one entry or row for each set of poles."""

    blocks: Array
    #: The share of the blocks that are solves rather than products.
    share_of_solves: Array
    #: The index of the pole in each of the first steps.
    choices: Array


class ConvergenceModel:
    """`residuals` are those of the shifted systems, as multiples of what is to be reached."""

    def __init__(self, spectrum: Array, shifts: Array, residuals: Array) -> None:
        # With u = sign·(z − centre), the spectrum lies on the left and the shifts on the right.
        self.sign = 1.0 if np.median(shifts.real) > np.median(spectrum.real) else -1.0
        edge, nearest = (self.sign * spectrum.real).max(), (self.sign * shifts.real).min()
        apart = edge < nearest and not edge < 0 < nearest
        self.centre = self.sign * (edge + nearest) / 2 if apart else 0.0
        #: Stray Ritz values of a non-normal matrix are mirrored, unless they are too many for that.
        self._mirror = np.mean(self.sign * (shifts.real - self.centre) < 0) < 0.25
        own = self._in_first_quadrant(spectrum)
        self._exponent = np.pi / (2 * (np.pi - np.angle(own).max()))
        self.radius = np.abs(own).max()
        self._shifts, self._u = shifts, self._in_first_quadrant(shifts)
        self._squares = residuals**2

    @property
    def gap(self) -> float:
        """The distance from the centre to the nearest shift, whose system converges slowest."""
        return float(np.abs(self._u).min())

    def extrapolate(self, factor: float) -> None:
        """Expect a further shift that is nearer to the centre by this factor."""
        slowest = np.abs(self._u).argmin()
        self._u = np.append(self._u, self._u[slowest] / factor)
        self._shifts = np.append(self._shifts, self.centre + self.sign * self._u[-1])
        self._squares = np.append(self._squares, self._squares[slowest])

    def _in_first_quadrant(self, z: Array) -> Array:
        u = np.abs(z.real - self.centre) + 1j * np.abs(z.imag)
        return np.asarray(u + EPS * np.abs(u).max() + 1e-300)

    def _factors(self, poles: Array) -> Array:
        """What each pole (a row) leaves of the squared residual at each shift, per block."""
        finite = np.isfinite(poles)
        s = np.full(len(poles), self.radius, dtype=complex)
        if finite.any():
            s[finite] = self._in_first_quadrant(poles[finite])
        # This power maps the outside of the sector onto a half-plane.
        U, S = ((z / self.radius) ** self._exponent for z in (self._u, s[:, None]))
        least = np.exp(-np.where(finite, _MAX_GAIN, _MAX_PRODUCT_GAIN))[:, None]
        factor = np.maximum(np.abs((U - S) / (U + S.conj())), least)
        return np.asarray(factor * np.maximum(np.abs((U - S.conj()) / (U + S)), least))

    def greedy_poles(self, count: int) -> Array:
        """Poles at the shifts with the largest residuals, each allowing for those before it."""
        squares, poles = self._squares.copy(), []
        for _ in range(count):
            i = squares.argmax()
            z, u = self._shifts[i], self._u[i]
            if self._mirror and self.sign * (z.real - self.centre) < 0:
                # The exact mirror image is a Ritz value, where a pole adds nothing.
                z = self.centre + self.sign * (u + u.real)
            poles.append(complex(z.real, 0 if u.imag < 0.5 * u.real else u.imag))
            squares *= self._factors(np.array(poles[-1:]))[0] ** 2
            squares /= squares.max()
        return np.array(poles)

    def reduction(self, pole: complex) -> Array:
        """The share of each shifted system's residual that a step with this pole removes."""
        return np.asarray(1 - np.sqrt(self._factors(np.array([pole]))[0]))

    def candidates(self) -> Array:
        """New poles to consider: the greedy ones first, then a real grid across the shifts."""
        sizes = np.abs(self._u)
        grid = np.geomspace(sizes.min(), sizes.max(), 14)[1:-1]
        return np.concatenate([self.greedy_poles(4), self.centre + self.sign * grid])

    def predict(self, known: Array, new: Array) -> Prediction:
        """Run the model to the end, with the best pole at each step.

        Row 0 has the known poles alone, of which the first stands for a product. Row i + 1 has
        new[i] too, under the index len(known).
        """
        shared, own = self._factors(known), self._factors(np.append(known[:1], new))
        squares = np.tile(self._squares, (len(own), 1))
        rows, last = np.arange(len(own)), _SINGLE_STEPS + _STRIDES - 1
        blocks, solves, choices = np.zeros(len(own)), np.zeros(len(own)), []
        size = np.log(squares.sum(axis=1))
        for turn in range(last + 1):
            stride = 1.2 ** max(0, turn + 1 - _SINGLE_STEPS)
            common, single = shared**stride, own**stride
            totals = np.column_stack([squares @ common.T, (squares * single).sum(axis=1)])
            totals[0, -1] = np.inf
            choice = totals.argmin(axis=1)
            picked = common[np.minimum(choice, len(known) - 1)]
            squares = squares * np.where((choice == len(known))[:, None], single, picked)
            before, size = size, np.log(totals[rows, choice] + 1e-300)
            needed = np.maximum(before, 0) / np.maximum(before - size, 1e-6)
            taken = stride * (needed if turn == last else np.minimum(needed, 1))
            blocks, solves = blocks + taken, solves + taken * (choice > 0)
            choices.append(choice)
            if size.max() < 0 and len(choices) >= _SINGLE_STEPS:
                break
        first_choices = np.array(choices[:_SINGLE_STEPS]).T
        return Prediction(blocks, solves / np.maximum(blocks, EPS), first_choices)
