"""Pick one or two terms that stand for a multiterm operator, and invert them roughly."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.linalg import LinAlgError

from mateq._linalg import Array, Map, Matrix, multigrid, norm
from mateq._linalg.factorization import Factorization, has_entries, nonsingular
from mateq._linalg.symmetry import is_symmetric
from mateq.equations import Equation
from mateq.errors import InputError
from mateq.scaling import DiagonalScaling
from mateq.spaces.base import Settings

#: A term joins the leading one when it can be this many times larger.
_RIVAL = 2.0
#: The ratio of neighbouring poles, and the most poles.
_SPACING, _POLES = 12.0, 10
#: The accuracy of a solve by multigrid, which only has to give a direction.
_ACCURACY = 1e-2
#: A run solves with each matrix about as often as a Lyapunov equation with this many columns.
_COLUMNS = 4


class Inverse:
    """Solves with M and Mᵀ: by multigrid where an LU is dear, and by the LU where that fails."""

    def __init__(
        self, M: Matrix, units: DiagonalScaling | None, factorise: Callable[[Matrix], Factorization]
    ) -> None:
        """`factorise` makes the LU, and raises LinAlgError for an M that it finds singular."""
        self._M, self._units = M, units
        self._cycles: dict[bool, Map] = {}
        if multigrid.is_cheaper_than_lu(M, None, _COLUMNS):
            with contextlib.suppress(multigrid.NoConvergence):
                self._cycle(transposed=False)
        self._factors = None if self._cycles else factorise(M)

    def solve(self, B: Array, transposed: bool = False) -> Array:
        if self._factors is None:
            with contextlib.suppress(multigrid.NoConvergence):
                return self._cycle(transposed and not self._is_symmetric)(B)
            self._cycles.clear()
            self._factors = Factorization(self._M)
        return self._factors.solve_transposed(B) if transposed else self._factors.solve(B)

    @cached_property
    def _is_symmetric(self) -> bool:
        return is_symmetric(self._M)

    def _cycle(self, transposed: bool) -> Map:
        if transposed not in self._cycles:
            M, units = self._M.T.tocsr() if transposed else self._M, self._units
            constant = None if units is None else units.rows if transposed else 1 / units.states
            solver = multigrid.Multigrid(M, None, None if constant is None else abs(constant))
            # Multigrid takes a singular M, but no solve with it can meet a random right-hand side.
            weights = np.abs(M.diagonal())[:, None] ** 0.5
            b = np.random.default_rng(0).random(weights.shape)
            if not norm(M @ solver(0j, 1e-6)(weights * b) / weights - b) < 0.1 * norm(b):
                raise multigrid.NoConvergence
            self._cycles[transposed] = solver(0j, _ACCURACY)
        return self._cycles[transposed]


Pair = tuple[Inverse, Inverse]


class Preconditioner:
    """The leading term is the largest nonsingular one. Its strongest rival, if any, joins it.

    A stochastic Galerkin operator so gets its mean, and a bilinear one its Lyapunov part.
    """

    def __init__(self, equation: Equation, settings: Settings) -> None:
        terms = settings.preconditioner or equation.terms
        self.terms = list(zip(terms.left, terms.right, strict=True))
        #: The chosen terms; those of a user's preconditioner are numbered after the equation's.
        self.indices: list[int] = []
        self._lead: Pair | None = None
        self._units = settings.scalings or (None, None)
        usable = [j for j, pair in enumerate(self.terms) if all(map(has_entries, pair))]
        usable.sort(key=lambda j: -math.prod(map(_size, self.terms[j])))
        for j in usable:
            with contextlib.suppress(LinAlgError):
                right = Inverse(self.terms[j][1], self._units[1], nonsingular)
                self._lead = Inverse(self.terms[j][0], self._units[0], nonsingular), right
                self._choose(j, [i for i in usable if i != j], settings.preconditioner is not None)
                break
        if settings.preconditioner is not None:
            if self._lead is None:
                raise InputError("preconditioner needs a pair of nonsingular matrices")
            self._first = len(equation.terms.left)
            self.indices = [j + self._first for j in self.indices]

    _first = 0

    def _choose(self, lead: int, others: list[int], take_all: bool) -> None:
        self.indices = [lead]
        if others and self._lead is not None:
            left, right = (
                _dominant(self._lead[side], [self.terms[j][side] for j in others])
                for side in (0, 1)
            )
            best = int(np.argmax(np.abs(left * right)))
            if abs(left[best] * right[best]) > (0 if take_all else _RIVAL):
                self.indices.append(others[best])
                self._extremes = left[best], right[best]

    @cached_property
    def pairs(self) -> list[Pair]:
        """Solvers for (Pᵢ, Qᵢ) such that Σ Pᵢ⁻¹ R Qᵢ⁻ᵀ is roughly a multiple of S⁻¹(R).

        For two terms this is a quadrature rule in log p for ∫ dp / ((λ + p)(μ + p)), which is
        within a logarithm of 1/(λ + μ). The poles cover the range where the two spectra overlap.
        """
        pairs = []
        if len(self.indices) == 2:
            (A, D), (E, B) = (self.terms[j - self._first] for j in self.indices)
            left, right = self._extremes  # the dominant eigenvalues of A⁻¹E and D⁻¹B
            overlap = max(abs(left * right), 1.0)
            count = min(_POLES, 1 + int(math.log(overlap, _SPACING)))
            for p in overlap ** ((np.arange(count) + 0.5) / count):
                with contextlib.suppress(LinAlgError):
                    P, Q = A + (p / left) * E, D + (overlap / p / right) * B
                    first = Inverse(P, self._units[0], Factorization)
                    pairs.append((first, Inverse(Q, self._units[1], Factorization)))
        return pairs or ([] if self._lead is None else [self._lead])


def _size(A: Matrix) -> float:
    return norm(A.data if sp.issparse(A) else A)


def _dominant(lead: Inverse, matrices: Sequence[Matrix]) -> Array:
    """The spectral radius of lead⁻¹M for each M, with the sign of its Rayleigh quotient."""
    X = np.random.default_rng(0).standard_normal((matrices[0].shape[0], len(matrices)))
    lengths = [np.linalg.norm(X, axis=0)]
    for _ in range(6):
        previous = X / np.where(lengths[-1] > 0, lengths[-1], 1.0)
        X = lead.solve(np.column_stack([M @ x for M, x in zip(matrices, previous.T, strict=True)]))
        lengths.append(np.linalg.norm(X, axis=0))
    # A complex pair makes the growth swing from step to step, so take its geometric mean.
    radius = np.prod(np.array(lengths[-4:]) ** 0.25, axis=0)
    return np.asarray(np.copysign(radius, np.sum(previous * X, axis=0)))
