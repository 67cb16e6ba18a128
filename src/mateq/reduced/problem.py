"""The reduced problem that a space hands to a method, and the method's answer."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from mateq._linalg import Array, Matrix, cost, norm, symmetrised
from mateq._linalg.cost import WorkCounter
from mateq._linalg.refinement import refine
from mateq._linalg.terms import Terms, dense
from mateq.dense.bartels_stewart import DenseSylvester
from mateq.dense.schur import Pencil

#: A relative residual below this is within a few hundred rounding errors, and is not refined.
_REFINED = 1e-13


@dataclass(frozen=True, eq=False)
class Problem:
    """The reduced problem 𝒯(Y) ≈ C for a small Y of the given shape, where 𝒯 is `terms`.

    A space gives it in two forms. The square one is the Galerkin condition, Vᵀ(S(X) − F)W = 0.
    In the tall one, 𝒯(Y) − C is the whole residual of X = V Y Wᵀ in orthonormal coordinates.

    Example:
        >>> import numpy as np
        >>> from mateq._linalg.terms import Terms
        >>> from mateq.reduced.problem import Problem
        >>> H = np.array([[1.0], [2.0]])  # of an Arnoldi relation after one step
        >>> J = np.eye(2, 1)
        >>> tall = Problem(Terms([H, J], [J, H]), J @ J.T, shape=(1, 1), symmetric=True)
        >>> tall.residual(np.array([[0.5]]))
        array([[0., 1.],
               [1., 0.]])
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
    #: Where the solvers add the cost of their work.
    work: WorkCounter = field(default_factory=WorkCounter)
    #: The square problem, if it is the leading block of this one. The two then share Schur forms.
    leading_block: Problem | None = None

    def apply(self, Y: Array) -> Array:
        """Return 𝒯(Y), and count the cost of one iteration."""
        self.work.add(cost.iteration(len(self.C), self.C.shape[1], len(self.terms.left)))
        return self.terms.apply(Y)

    def residual(self, Y: Array) -> Array:
        return self.terms.apply(Y) - self.C

    def residual_norm(self, Y: Array) -> float:
        return norm(self.residual(Y))

    def enforce_symmetry(self, Y: Array) -> Array:
        """Return the symmetric part of Y in a Lyapunov problem, and Y itself in any other."""
        return symmetrised(Y) if self.symmetric else Y

    @cached_property
    def adjoint(self) -> Terms:
        return self.terms.adjoint()

    @cached_property
    def sylvester(self) -> DenseSylvester:
        """The Bartels-Stewart solver for the square leading block of the two terms.

        For a multiterm problem they are the preconditioner's. Raises LinAlgError if E or D is
        singular.
        """
        if self.leading_block is not None:
            return self.leading_block.sylvester
        self.work.add(sum(map(cost.reduced_solve, self.shape[: 2 - self.symmetric])))
        terms = self.preconditioner or self.terms
        (A, E), (D, B) = terms.left, terms.right
        left = _leading_pencil(A, E, self.shape[0])
        right = left if self.symmetric else _leading_pencil(B, D, self.shape[1])
        return DenseSylvester(left, right)

    @cached_property
    def direct_solution(self) -> tuple[Array, float]:
        """The Y of a square problem of two terms, after iterative refinement, and ‖𝒯(Y) − C‖_F."""
        enough = _REFINED * norm(self.C)
        Y, _ = refine(
            lambda R: self.enforce_symmetry(self.sylvester.solve(R)),
            self.terms.apply,
            self.C,
            lambda R, _: norm(R) < enough,
        )
        return Y, self.residual_norm(Y)


def _leading_pencil(A: Matrix, E: Matrix, k: int) -> Pencil:
    return Pencil.of(dense(A, k)[:k], None if E is None else dense(E, k)[:k])


@dataclass(frozen=True, eq=False)
class Answer:
    """The Y that a method has chosen, so that X = V Y Wᵀ.

    Args:
        Y: a matrix with one row for each column of V, and one column for each of W.
        lower_bound: None, unless the method is constrained.

    Example:
        >>> import numpy as np
        >>> from mateq.reduced.problem import Answer
        >>> Answer(np.eye(1))
        Answer(Y=array([[1.]]), lower_bound=None)
    """

    Y: Array
    #: From a constrained method: a lower bound on ‖𝒯(Y) − C‖_F over all Y that it admits.
    lower_bound: float | None = None
