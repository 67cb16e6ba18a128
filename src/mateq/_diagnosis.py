"""Why an iteration has stopped making progress."""

from __future__ import annotations

import contextlib

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import EPS, Array, Matrix, norm
from mateq.reduced.galerkin import DENSE_UNKNOWNS
from mateq.reduced.problem import Problem
from mateq.spaces.base import Space

#: A relative distance from singularity below this is taken for zero.
_SINGULAR = 256 * EPS


def is_singular(space: Space, Y: Array) -> bool:
    """Whether the space holds a matrix Z ≠ 0 with S(Z) = 0 to working precision."""
    square = space.square
    with contextlib.suppress(LinAlgError), np.errstate(all="ignore"):
        if square.preconditioner is None:
            # The test of the eigenvalues keeps a mere bad scaling of the rows from counting.
            if square.sylvester.separation() > 1e3 * _SINGULAR:
                return False
            Y = square.sylvester.null_vector()
        elif Y.size <= DENSE_UNKNOWNS:
            Y = np.linalg.svd(square.terms.kronecker(*Y.shape))[2][-1].reshape(Y.shape)
        image = norm(space.tall.terms.apply(Y))
        return bool(Y.any()) and image <= _SINGULAR * _size(space.tall) * norm(Y)
    return False


def rounding_level(space: Space, Y: Array) -> float:
    """About the smallest residual norm that rounding allows for a solution of this size."""
    return EPS * (_size(space.square) * norm(Y) + norm(space.square.C))


def _size(problem: Problem) -> float:
    pairs = zip(problem.terms.left, problem.terms.right, strict=True)
    return sum(_norm(A) * _norm(B) for A, B in pairs)


def _norm(A: Matrix) -> float:
    """An upper bound on the spectral norm."""
    if A is None:
        return 1.0
    return float(np.sqrt(abs(A).sum(axis=0).max() * abs(A).sum(axis=1).max()))
