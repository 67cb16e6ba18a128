"""A space for multiterm equations that grows by a sketch of the preconditioned residual."""

from __future__ import annotations

import numpy as np

from mateq._linalg import Array, norm, padded, times
from mateq._linalg.basis import DEFLATION, Basis, orthonormal
from mateq._runtime import threads
from mateq.equations import Equation
from mateq.reduced import galerkin
from mateq.spaces.base import Settings
from mateq.spaces.multiterm import MultitermSpace
from mateq.spaces.preconditioner import Preconditioner
from mateq.spaces.side import Side

#: Random vectors in a sketch, and so the most vectors that a step adds to a side.
SKETCH = 32
#: A side this short is never projected. Nor is one of up to `_SHORT` rows beside a longer one.
_TINY, _SHORT = 40, 2048
#: The same for a preconditioner of two terms, which needs the Schur form of a whole side.
_SHORT_SCHUR = 200
#: A direction of the sketch is added if it has this share of the largest one's size.
_CUTOFF = 1e-3
#: Between steps the Galerkin equation's residual is reduced as fast as the error falls, within
#: these limits. More would be undone by the next step.
_INNER = 0.1, 0.2


class Residual(MultitermSpace):
    """If P ≈ S, the error is close to P⁻¹(R). A step adds its leading singular vectors."""

    name = "residual"
    estimate_error = 0.06
    block_size = SKETCH

    def __init__(self, equation: Equation, settings: Settings) -> None:
        preconditioner = Preconditioner(equation, settings)
        two_terms = len(preconditioner.indices) == 2
        short, ratio = (_SHORT_SCHUR, 3) if two_terms else (_SHORT, 1)
        n, p = equation.shape
        whole = [
            size <= min(_TINY, settings.max_dim) or (size <= short and ratio * size < other)
            for size, other in ((n, p), (p, n))
        ]
        super().__init__(equation, settings, preconditioner, (whole[0], whole[1]))
        self._random = np.random.default_rng(0)
        self._Y = np.zeros((self.left.dim, self.right.dim))
        self._short = min(self.right, self.left, key=lambda side: side.n)
        self._last_error = np.inf
        self._sketched: Array | None = None
        self._probe: list[Array] | None = None
        #: On one long side, sparse and dense products alternate. Both then run on our threads, as
        #: those of BLAS would spin through the sparse ones and take their cores.
        self._serial_blas = len(self.growing) == 1 and self.growing[0][0].is_sliced

    def steps_between_checks(self) -> float:
        return 1

    def estimate(self, Y: Array) -> float:
        if not self.growing:
            return self.residual_norm(Y)
        if Y is not self.guess:
            return norm(self._short_sketch(Y)) / np.sqrt(SKETCH)
        with threads.limited(self._serial_blas):  # the next step needs this sketch anyway
            return norm(self._current_sketch()) / np.sqrt(SKETCH)

    def _short_sketch(self, Y: Array) -> Array:
        """The sketch of the residual on the shorter side. It needs no work on the longer one."""
        if self._probe is None:
            random = np.random.default_rng([self.left.dim, self.right.dim])
            self._probe = self._other(self._short).sketch(random, self.count, SKETCH)
        return self._sketch(self._short, Y, self._probe)

    def _other(self, side: Side) -> Side:
        return self.right if side is self.left else self.left

    def _test(self, side: Side, Omega: Array) -> list[Array]:
        """What a sketch needs of Ω: (MⱼV)ᵀΩ for each term, and FᵀΩ."""
        return [
            *(side.images_transposed_times(j, Omega) for j in range(self.count)),
            side.F.T @ Omega,
        ]

    def _sketch(self, side: Side, Y: Array, tests: list[Array]) -> Array:
        """R Ω for the left side, and Rᵀ Ω for the right one."""
        C = threads.matmul(Y if side is self.left else Y.T, np.hstack(tests[:-1]))
        C = C.reshape(side.dim, self.count, tests[-1].shape[1])
        return np.asarray(np.dot(side.F, tests[-1]) - side.sum_of_images(C))

    def _draw(self, side: Side) -> Array:
        return self._random.standard_normal((side.n, SKETCH))

    def _current_sketch(self) -> Array:
        if self._sketched is None:
            self._sketched = self._short_sketch(self._Y)
        return self._sketched

    def _error(self, side: Side) -> Array:
        """A sketch of P⁻¹(R), whose columns live on this side."""
        other = self._other(side)
        pairs = [pair if side is self.left else pair[::-1] for pair in self.preconditioner.pairs]
        if len(pairs) > 1:
            Omega = self._draw(other)
            tests = ((P, self._test(other, Q.solve(Omega, transposed=True))) for P, Q in pairs)
            return np.asarray(sum(P.solve(self._sketch(side, self._Y, T)) for P, T in tests))
        # One term: the factor on the other side does not change the range.
        sketch = self._current_sketch()
        if side is not self._short:
            # A test with the residual's own rows, in place of random ones, is a step of the power
            # method. The singular values decay slowly, so that saves a sixth of the basis.
            rows, _ = orthonormal(sketch, DEFLATION * norm(sketch), SKETCH)
            sketch = self._sketch(side, self._Y, self._test(other, rows)) if rows.size else side.F
        return pairs[0][0].solve(sketch) if pairs else sketch

    def _accept(self, Y: Array) -> None:
        self.guess = self._Y = Y
        self._sketched = self._probe = None

    def _grow(self) -> bool:
        with threads.limited(self._serial_blas):
            return self._step()

    def _discard_reduced_problems(self) -> None:
        """A step has renewed the reduced problems already."""

    def _step(self) -> bool:
        if not self.growing and self.guess is None:
            self._accept(galerkin.solve(self.square))
            return True
        # Where the Galerkin equation is singular, Y is zero and the residual brings nothing new.
        if self.guess is not None and not self.guess.any() and self._extend(blindly=True):
            return True
        return self._extend() or self._extend_after_accurate_solve()

    def _extend_after_accurate_solve(self) -> bool:
        """The error may lie inside the bases, and hide what lies outside."""
        if self.guess is None or not any(self.room(basis) for _, basis in self.growing):
            return False
        self._accept(galerkin.solve(self.square, self._Y))
        if self._extend():
            return True
        unsolved = self.estimate(self._Y) > 1e-4 * self.equation.rhs_norm
        return unsolved and self._extend(blindly=True)

    def _images(self, side: Side) -> Array:
        """Random combinations of the Mⱼ V, each term with the same weight."""
        draws = self._random.standard_normal((self.count, side.dim, SKETCH))
        images = (times(M, times(side.V, C)) for M, C in zip(side.matrices, draws, strict=False))
        return np.asarray(sum(image / (norm(image) or 1.0) for image in images))

    def _extend(self, blindly: bool = False) -> bool:
        directions = self._images if blindly else self._error
        errors = [(basis, directions(side)) for side, basis in self.growing if self.room(basis)]
        if not sum(self._add(basis, error) for basis, error in errors):
            return False
        smaller = vars(self).get("square")
        super()._discard_reduced_problems()
        start = padded(self._Y, self.left.dim, self.right.dim)
        size = norm(errors[0][1])
        reduction = float(np.clip(size / (self._last_error or np.inf), *_INNER))
        self._last_error = size
        self._accept(galerkin.solve(self.square, start, reduction, smaller))
        return True

    def _add(self, basis: Basis, error: Array) -> bool:
        before = basis.dim
        basis.extend(error, self.room(basis), _CUTOFF)
        return basis.dim > before
