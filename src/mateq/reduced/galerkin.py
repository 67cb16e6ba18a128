"""The Galerkin condition Vᵀ(S(X) − F)W = 0 (Palitta and Simoncini, Section 2.2)."""

from __future__ import annotations

import logging

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import Array, norm
from mateq.reduced import iterative
from mateq.reduced.problem import Problem

logger = logging.getLogger(__name__)


def solve(problem: Problem, start: Array | None = None) -> Array:
    """Solve the square reduced problem 𝒯(Y) = C to working accuracy.

    A problem of two terms is solved by the Bartels-Stewart algorithm, and a multiterm one by a
    preconditioned Krylov method.

    Args:
        problem: the Galerkin equation of a space, `space.square`.
        start: the initial guess of the Krylov method, zero by default.

    Returns:
        Y, or zero if the problem is singular, so that no Galerkin solution exists on these bases.

    Example:
        >>> import numpy as np
        >>> from mateq._linalg.terms import Terms
        >>> from mateq.reduced import galerkin
        >>> from mateq.reduced.problem import Problem
        >>> H = np.diag([1.0, 3.0])
        >>> galerkin.solve(Problem(Terms([H, None], [None, H]), np.full((2, 2), 12.0), (2, 2)))
        array([[6., 3.],
               [3., 2.]])
    """
    zero = np.zeros(problem.shape)
    if problem.preconditioner is not None:
        guess = iterative.Iterate.of(problem, zero if start is None else start)
        return iterative.solve(problem, guess).Y
    try:
        with np.errstate(all="ignore"):
            Y, residual = problem.direct_solution
    except LinAlgError:
        Y, residual = zero, np.inf
    if residual < norm(problem.C):
        return Y
    logger.info("the Galerkin equation of size %d×%d is singular, so Y is zero", *problem.shape)
    return zero
