"""The minimal residual over semidefinite Y, with a lower bound that proves it."""

from __future__ import annotations

import numpy as np

from mateq._linalg import Array
from mateq.reduced.problem import Answer, Problem
from mateq.reduced.semidefinite import conic, interior_point
from mateq.reduced.semidefinite.certificate import lower_bound
from mateq.reduced.semidefinite.frame import Frame


def solve(
    problem: Problem,
    unconstrained: Array,
    sign: int,
    previous: Array | None = None,
    paper: bool = False,
) -> Answer:
    """The minimiser of a tall Lyapunov problem over sign·Y ⪰ 0, given the one over all Y.

    The residual is never above that of the feasible `previous`. With `paper`, SCS does the work.
    """
    frame = Frame(problem, unconstrained, sign)
    if frame.is_feasible:
        return finish(frame, np.zeros(problem.shape), np.zeros(problem.shape), previous)
    route = conic.solve if paper else interior_point.solve
    return finish(frame, *route(frame), previous)


def finish(frame: Frame, Delta: Array, Z: Array, previous: Array | None = None) -> Answer:
    """The answer for a feasible Δ and a multiplier Z. No claim of their solver is relied on."""
    problem = frame.problem
    candidates = [frame.restore(Delta), np.zeros(problem.shape), previous]
    Y = min((Y for Y in candidates if Y is not None), key=problem.residual_norm)
    return Answer(Y, min(lower_bound(frame, Z), problem.residual_norm(Y)))
