"""The least residual over semidefinite Y (Palitta and Simoncini, Section 5.1), with a lower bound.

The paper solves a linear matrix inequality of order k². The solvers here, which work with matrices
of order k, are our own.
"""

from __future__ import annotations

import logging

import numpy as np

from mateq._linalg import Array
from mateq.reduced.problem import Answer, Problem
from mateq.reduced.semidefinite import conic, interior_point
from mateq.reduced.semidefinite.certificate import lower_bound
from mateq.reduced.semidefinite.scaled_problem import ScaledProblem

logger = logging.getLogger(__name__)


def solve(
    problem: Problem,
    unconstrained: Array,
    sign: int,
    previous: Array | None = None,
    use_scs: bool = False,
) -> Answer:
    """Minimise ‖𝒯(Y) − C‖_F over sign·Y ⪰ 0, for a tall Lyapunov problem.

    The residual and its lower bound are recomputed, so neither relies on a solver's status.

    Args:
        problem: the least-squares problem of a space, `space.tall`.
        unconstrained: its minimiser over all symmetric Y.
        sign: 1 or −1.
        previous: a feasible Y. The result is never worse than it, or than zero.
        use_scs: whether SCS solves the problem, in place of the interior-point method.
    """
    scaled = ScaledProblem(problem, unconstrained, sign)
    solver = conic if use_scs else interior_point
    Delta, Z = np.zeros((2, *problem.shape)) if scaled.is_feasible else solver.solve(scaled)
    candidates = [scaled.unscaled(Delta), np.zeros(problem.shape), previous]
    Y = min((Y for Y in candidates if Y is not None), key=problem.residual_norm)
    residual = problem.residual_norm(Y)
    bound = min(lower_bound(scaled, Z), residual)
    logger.debug("the constrained residual is %.6e, and its lower bound %.6e", residual, bound)
    return Answer(Y, bound)
