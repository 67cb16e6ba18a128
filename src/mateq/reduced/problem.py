"""What a space hands to a reduced solver, and what it gets back."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from mateq._linalg import EPS, Array, cost, norm, symmetrised
from mateq._linalg.cost import WorkCounter
from mateq._linalg.sylvester import DenseSylvester, Pencil
from mateq._linalg.terms import Terms, dense


@dataclass(frozen=True, eq=False)
class Problem:
    """terms(Y) ≈ C, for a small unknown Y of the given shape.

    A space gives it in two forms. The square one is the Galerkin condition, Vᵀ(S(X) − F)W = 0.
    In the tall one, terms(Y) − C is the whole residual in orthonormal coordinates.
    """

    terms: Terms
    C: Array
    shape: tuple[int, int]
    #: For a multiterm equation, one or two terms that approximate it. None for a Sylvester or
    #: Lyapunov equation: its terms are A Y Dᵀ + E Y Bᵀ, where a tall E or D ends in zero rows.
    preconditioner: Terms | None = None
    #: A Lyapunov equation: the pencils (A, E) and (B, D) are the same, and Y is symmetric.
    symmetric: bool = False
    #: A square multiterm problem whose matrices are all symmetric.
    self_adjoint: bool = False
    #: Where the solvers count their work.
    work: WorkCounter = field(default_factory=WorkCounter)
    #: What one solver computes and the next one needs again.
    cache: dict[str, Any] = field(default_factory=dict)

    def apply(self, Y: Array) -> Array:
        self.work.add(cost.iteration(len(self.C), self.C.shape[1], len(self.terms.left)))
        return self.terms.apply(Y)

    def residual(self, Y: Array) -> Array:
        return self.terms.apply(Y) - self.C

    def residual_norm(self, Y: Array) -> float:
        return norm(self.residual(Y))

    def rounding(self, Y: Array) -> float:
        """ε‖Σ |Aⱼ||Y||Bⱼ|ᵀ + |C|‖: the size of the rounding error in a residual."""
        return EPS * norm(self.terms.absolute().apply(np.abs(Y)) + np.abs(self.C))

    def tidy(self, Y: Array) -> Array:
        return symmetrised(Y) if self.symmetric else Y

    @cached_property
    def adjoint(self) -> Terms:
        return self.terms.adjoint()

    @cached_property
    def sylvester(self) -> DenseSylvester:
        """The solver for the square top of the two terms. Raises LinAlgError for a singular E."""
        if "top" in self.cache:  # the square problem, whose Schur form serves both
            top: Problem = self.cache["top"]
            return top.sylvester
        self.work.add(sum(map(cost.reduced_solve, self.shape[: 2 - self.symmetric])))
        terms = self.preconditioner or self.terms
        (A, E), (D, B) = terms.left, terms.right
        left = _pencil(A, E, self.shape[0])
        return DenseSylvester(left, left if self.symmetric else _pencil(B, D, self.shape[1]))


def _pencil(A: Array, E: Array | None, k: int) -> Pencil:
    top = None if E is None else dense(E, k)[:k]
    if top is not None and (top.diagonal() == 1).all() and (top != 0).sum() == k:
        top = None
    return Pencil.of(dense(A, k)[:k], top)


@dataclass(frozen=True, eq=False)
class Answer:
    Y: Array
    #: From a constrained solver: a lower bound on the norm of the residual, in the units of C.
    lower_bound: float | None = None
