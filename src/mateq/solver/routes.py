"""Which routes `solve` takes, in which order, and what it says when all fall short.

There are two routes: projection on a space, and the dense solver. Each offers its solutions to the
verifier, which keeps the best.
"""

from __future__ import annotations

import logging
import math
import warnings
from dataclasses import replace

from mateq import spaces
from mateq._linalg import EPS
from mateq._runtime.progress import progress
from mateq.errors import AccuracyWarning, NotConverged, SingularError
from mateq.solution import Solution
from mateq.solver import dense, loop, truncation
from mateq.solver.history import History
from mateq.solver.request import Request
from mateq.solver.scaling import Scaling
from mateq.solver.stopping import Reason, StoppingRule
from mateq.solver.verifier import Verifier
from mateq.spaces.base import Space
from mateq.spaces.inexact import Inexact

logger = logging.getLogger(__name__)

#: If it costs fewer seconds than this, the dense solver confirms that an operator is singular.
_CONFIRMATION = 10.0
#: The seconds after which a solve shows its progress on a terminal.
_PROGRESS_DELAY = 2.0
#: A residual of the scaled equation this many times tol means that parts of X cannot be trusted.
_INACCURATE = 100.0
#: The most times that an equation is scaled anew, each of which takes out about six decades, and
#: the vectors that the next run may have for each one of the solution before it.
_RESCALINGS, _RERUN_DIM = 3, 8


def solve(request: Request, scaling: Scaling, history: History) -> Solution:
    """The verified solution, or the error that says why there is none."""
    equation, tol = request.equation, request.settings.tol
    logger.info("solving %r to %.3g with %s", equation, tol, request.method.name)
    logger.info("%s", scaling)
    verifier = Verifier(equation, scaling, tol, history)
    try:
        with progress(tol, _PROGRESS_DELAY if history.callback is None else math.inf) as show:
            history.callback = history.callback or show
            reason = _take_routes(request, verifier)
            for _ in range(_RESCALINGS):
                if reason or not verifier.rescale():
                    break
                if not verifier.is_satisfied:
                    reason = _take_routes(request := _rerun(request, verifier.best), verifier)
        cause = "the tolerance is met" if reason is None else _explained(reason, request, history)
    except MemoryError as error:
        reason, cause = None, f"out of memory: {error}"
    best = history.completed(verifier.best)
    logger.info("stopped because %s: %r", cause, best)
    if best.residual > tol:
        if reason is Reason.SINGULAR:
            raise SingularError
        raise NotConverged(
            f"{cause}; the best residual is {best.residual:.3g} and tol is {tol:.3g}", best
        )
    if verifier.scaled_residual > _INACCURATE * tol:
        warnings.warn(
            "the residual meets tol, but that of the scaled equation is "
            f"{verifier.scaled_residual:.3g}, so the small entries of X may be wrong: {cause}",
            AccuracyWarning,
            stacklevel=3,
        )
    return replace(best, converged=True)


def _rerun(request: Request, first: Solution) -> Request:
    """The request for a run in a new scaling. It only improves on a solution, so it is bounded."""
    limit = min(request.settings.max_dim, max(dense.SMALL_ORDER, _RERUN_DIM * first.rank))
    settings = replace(request.settings, max_dim=limit, factorizations=None)
    return replace(request, space="auto", settings=settings)


def _take_routes(request: Request, verifier: Verifier) -> Reason | None:
    """Project, unless the equation is small, and solve densely if that fails or costs too much."""
    equation, settings, sign = verifier.scaling.equation, request.settings, request.method.sign
    n, p = equation.shape
    dense_cost = dense.cost(equation) if max(n, p) <= settings.max_dim else math.inf
    may_choose = request.space == "auto" and not any(settings.solvers) and dense_cost < math.inf
    operator = None
    # A constrained method's certificate is about a basis, so it always begins with one.
    if may_choose and equation.rhs_norm and not sign and dense.is_small(equation):
        logger.info("taking the dense route, as the equation is small")
        operator = dense.factorised(equation)
    if operator is None or not operator.is_regular:
        if operator is not None:
            logger.info("the operator is singular, but a basis may find a solution that F leads to")
        has_budget = may_choose and (operator is None or equation.is_multiterm)
        reason = _projection(request, verifier, dense_cost, has_budget)
        if reason is None or not _dense_may_help(reason, dense_cost, verifier):
            return reason
        logger.info("taking the dense route, as %s", _explained(reason, request, verifier.history))
    verifier.history.begin_route()
    return dense.solve(verifier, sign, operator)


def _projection(
    request: Request, verifier: Verifier, dense_cost: float, has_budget: bool
) -> Reason | None:
    equation, settings = verifier.scaling.equation, request.settings_for(verifier.scaling)
    alternative = f"would cost {dense_cost:.2g} s" if dense_cost < math.inf else "is out of reach"
    logger.info("projecting on the %s space; the dense route %s", request.space, alternative)
    space = spaces.create(request.space, equation, settings)
    reason = _project(space, request, verifier, dense_cost if has_budget else math.inf)
    if reason is Reason.LOST_ACCURACY and not equation.is_multiterm and space.name != Inexact.name:
        # Far from normal, solves can spoil the Arnoldi relation. This space does without it.
        logger.info("starting again on the inexact space, as %s", reason.value)
        return _project(Inexact(equation, settings), request, verifier, dense_cost)
    return reason


def _project(space: Space, request: Request, verifier: Verifier, budget: float) -> Reason | None:
    verifier.history.begin_route()
    verifier.history.space = space.name
    if verifier.is_satisfied and not space.equation.rhs_norm:
        return None
    method = request.method(space, request.paper)
    rule = StoppingRule(space, method, verifier, request.every, budget)
    reason: Reason | None = Reason.LOST_ACCURACY
    try:
        reason = loop.project(space, method, rule, verifier)
    except FloatingPointError as error:
        logger.info("step %d: %s", space.step, error)
    finally:
        if reason not in (None, Reason.BUDGET):
            _offer_best_draft(rule, verifier)
    return None if verifier.is_satisfied else reason


def _offer_best_draft(rule: StoppingRule, verifier: Verifier) -> None:
    """Give a run that ends early a solution to hand back."""
    if rule.best_draft and rule.least_estimate < verifier.scaled_residual:
        try:
            verifier.offer(*truncation.copied(rule.best_draft), rule.least_estimate)
        except MemoryError as error:
            logger.info("the best approximation so far cannot be kept: %s", error)


def _dense_may_help(reason: Reason, dense_cost: float, verifier: Verifier) -> bool:
    if reason is Reason.WRONG_SIGN or dense_cost == math.inf:
        return False
    if reason is Reason.SINGULAR:
        return dense_cost < _CONFIRMATION
    # No route gets below the residual that merely storing an accurate X causes.
    is_accurate = reason is Reason.ROUNDING and verifier.scaled_residual < math.sqrt(EPS)
    return not (is_accurate and verifier.tol < verifier.rounding_level() / 100)


def _explained(reason: Reason, request: Request, history: History) -> str:
    sign = "positive" if request.method.sign > 0 else "negative"
    return reason.value.format(
        space=history.space, max_dim=request.settings.max_dim, sign=sign, method=request.method.name
    )
