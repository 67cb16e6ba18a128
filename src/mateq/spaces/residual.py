"""A space for multiterm equations that grows by a sketch of the preconditioned residual."""

from __future__ import annotations

import numpy as np

from mateq._linalg import Array, norm, padded
from mateq._linalg.basis import Basis
from mateq.equations import Equation
from mateq.reduced import galerkin
from mateq.spaces.base import Settings
from mateq.spaces.multiterm import MultitermSpace
from mateq.spaces.preconditioner import Preconditioner
from mateq.spaces.side import Side

#: Random vectors in a sketch, and so the most vectors that a step adds to a side.
SKETCH = 32
#: A side this short is never projected. Nor is one of up to `_SHORT` rows beside a far longer one.
_TINY, _SHORT = 40, 2048
#: A direction of the sketch is added if it has this share of the largest one's size.
_CUTOFF = 1e-3
#: Between steps, the Galerkin equation's residual is reduced by this factor.
_INNER = 0.03


class Residual(MultitermSpace):
    """If P ≈ S, the error is close to P⁻¹(R). A step adds its leading singular vectors."""

    name = "residual"
    uncertainty = 0.06

    def __init__(self, equation: Equation, settings: Settings) -> None:
        preconditioner = Preconditioner(equation, settings)
        short = _SHORT if len(preconditioner.indices) < 2 else 200
        n, p = equation.shape
        whole = [
            size <= min(_TINY, settings.max_dim) or size <= min(short, other / 3)
            for size, other in ((n, p), (p, n))
        ]
        super().__init__(equation, settings, preconditioner, (whole[0], whole[1]))
        self._random = np.random.default_rng(0)
        self._Y = np.zeros((self.left.dim, self.right.dim))
        self._draw()

    def patience(self) -> float:
        return 1

    def estimate(self, Y: Array) -> float:
        if not self.growing:
            return self.residual_norm(Y)
        if self._sketched is None or self._sketched[0] is not Y:
            self._sketched = Y, self._sketch(self.growing[0][0], Y, self._Omega)
        return norm(self._sketched[1]) / np.sqrt(SKETCH)

    def _draw(self) -> None:
        self._sketched: tuple[Array, Array] | None = None
        if self.growing:
            self._Omega = self._random.standard_normal((self._other(self.growing[0][0]).n, SKETCH))

    def _other(self, side: Side) -> Side:
        return self.right if side is self.left else self.left

    def _sketch(self, side: Side, Y: Array, Omega: Array) -> Array:
        """R Ω for the left side, and Rᵀ Ω for the right one."""
        other, Y = self._other(side), Y if side is self.left else Y.T
        images = side.combined([Y @ other.tested(j, Omega) for j in range(self.count)])
        return np.asarray(side.F @ (other.F.T @ Omega) - images)

    def _error(self, side: Side) -> Array:
        """A sketch of P⁻¹(R), whose columns live on this side."""
        pairs = [pair if side is self.left else pair[::-1] for pair in self.preconditioner.pairs]
        if len(pairs) <= 1 and side is self.growing[0][0]:
            # One term: the factor on the other side does not change the range.
            self.estimate(self._Y)
            assert self._sketched is not None
            return pairs[0][0].solve(self._sketched[1]) if pairs else self._sketched[1]
        Omega = self._random.standard_normal((self._other(side).n, SKETCH))
        parts = (P.solve(self._sketch(side, self._Y, Q.solve_transposed(Omega))) for P, Q in pairs)
        return np.asarray(sum(parts)) if pairs else self._sketch(side, self._Y, Omega)

    def _grow(self) -> bool:
        if not self.growing and self.guess is None:
            self.guess = self._Y = galerkin.solve(self.square)
            return True
        return self._extend() or self._extend_after_accurate_solve()

    def _extend_after_accurate_solve(self) -> bool:
        """The error may lie inside the bases, and hide what lies outside."""
        if self.guess is None or not any(self.room(basis) for _, basis in self.growing):
            return False
        self._Y = galerkin.solve(self.square, self._Y)
        return self._extend()

    def _extend(self) -> bool:
        errors = [(basis, self._error(side)) for side, basis in self.growing if self.room(basis)]
        if not sum(self._add(basis, error) for basis, error in errors):
            return False
        self._forget()
        start = padded(self._Y, self.left.dim, self.right.dim)
        self.guess = self._Y = galerkin.solve(self.square, start, reduction=_INNER)
        self._draw()
        return True

    def expand(self) -> bool:
        return self._grow()  # which has renewed the cached problems already

    def _add(self, basis: Basis, error: Array) -> bool:
        before = basis.dim
        basis.extend(error, self.room(basis), _CUTOFF)
        return basis.dim > before
