"""Which routes `solve` takes, in which order, and what it says when all fall short."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from dataclasses import replace

from mateq import spaces
from mateq._linalg import EPS
from mateq._runtime.progress import progress
from mateq.errors import AccuracyWarning, NotConverged, SingularError
from mateq.solution import Solution
from mateq.solver import cut, dense, loop
from mateq.solver.history import History
from mateq.solver.request import Request
from mateq.solver.scaling import Scaling
from mateq.solver.stopping import Reason, StoppingRule
from mateq.solver.verifier import Verifier
from mateq.spaces.base import Space
from mateq.spaces.inexact import Inexact
from mateq.spaces.krylov import KrylovSpace

#: Up to these orders of X and of the Kronecker matrix, a direct solve is quicker than a basis.
_SMALL, _SMALL_KRONECKER = 200, 2500
#: A projection may spend this share of the price of the direct route before that takes over.
_BUDGET = 0.5
#: Up to this price, the direct route gets the last word on an operator that looks singular.
_SECOND_OPINION = 10.0
#: The seconds after which a solve shows its progress on a terminal.
_PATIENCE = 2.0
#: A residual this many times tol, in balanced units, means that parts of X cannot be trusted.
_UNBALANCED = 100.0
#: The most revisions of the units, each of which takes out about six decades, and the vectors
#: that a run in them may have for each one of the solution before it.
_REVISIONS, _AGAIN = 3, 8


def solve(request: Request, scaling: Scaling, history: History) -> Solution:
    equation, tol = request.equation, request.settings.tol
    verifier = Verifier(equation, scaling, tol, history)
    try:
        with progress(tol, _PATIENCE if history.callback is None else math.inf) as show:
            history.callback = history.callback or show
            reason = _take_routes(request, verifier)
            for _ in range(_REVISIONS):
                if reason or not verifier.revise_units():
                    break
                if not verifier.is_satisfied:
                    reason = _take_routes(request := _again(request, verifier.best), verifier)
        cause = "" if reason is None else _explained(reason, request, history)
    except MemoryError as error:
        reason, cause = None, f"out of memory: {error}"
    best = history.completed(verifier.best)
    if best.residual > tol:
        if reason is Reason.SINGULAR:
            raise SingularError
        raise NotConverged(
            f"{cause}; the best residual is {best.residual:.3g} and tol is {tol:.3g}", best
        )
    if verifier.error > _UNBALANCED * tol:
        warnings.warn(
            f"the residual meets tol, but in balanced units it is {verifier.error:.3g}, so the "
            f"small entries of X may be wrong: {cause}",
            AccuracyWarning,
            stacklevel=3,
        )
    return replace(best, converged=True)


def _again(request: Request, first: Solution) -> Request:
    """For a run in revised units. It only improves on a solution, so its work is bounded."""
    limit = min(request.settings.max_dim, max(_SMALL, _AGAIN * first.rank))
    settings = replace(request.settings, max_dim=limit, factorizations=None)
    return replace(request, space="auto", settings=settings)


def _take_routes(request: Request, verifier: Verifier) -> Reason | None:
    """Project, unless the equation is small, and go direct if that fails or costs too much."""
    equation, settings, sign = verifier.scaling.equation, request.settings, request.method.sign
    n, p = equation.shape
    price = dense.cost(equation) if max(n, p) <= settings.max_dim else math.inf
    is_free = request.space == "auto" and not any(settings.solvers) and price < math.inf
    is_small = n * p <= _SMALL_KRONECKER if equation.is_multiterm else max(n, p) <= _SMALL
    operator = None
    # A constrained method's certificate is about a basis, so it always gets its turn.
    if is_free and is_small and equation.rhs_norm and not sign:
        operator = dense.factorised(equation)
    # Among the solutions of a singular equation, a basis finds the one that F leads to.
    if operator is None or not operator.is_regular:
        reason = _projections(
            request, verifier, price, is_free and (operator is None or equation.is_multiterm)
        )
        if not _may_yield_to_direct(reason, price, verifier):
            return reason
    verifier.history.begin_route()
    return dense.solve(verifier, sign, operator)


def _projections(
    request: Request, verifier: Verifier, price: float, is_free: bool
) -> Reason | None:
    equation, settings = verifier.scaling.equation, request.settings_for(verifier.scaling)
    for space, budget in spaces.candidates(request.space, equation, settings):
        budget = min(budget, _BUDGET * price) if is_free else budget
        if (reason := _project(space, request, verifier, budget)) is not Reason.BUDGET:
            break
    if reason is Reason.DRIFT and isinstance(space, KrylovSpace):
        # Far from normal, solves can spoil the Arnoldi relation. This space does without it.
        return _project(Inexact(equation, settings), request, verifier, _BUDGET * price)
    return reason


def _project(space: Space, request: Request, verifier: Verifier, budget: float) -> Reason | None:
    verifier.history.begin_route()
    verifier.history.space = space.name
    if verifier.is_satisfied and not space.equation.rhs_norm:
        return None
    method = request.method(space, request.paper)
    rule = StoppingRule(space, method, verifier, request.every, budget)
    reason: Reason | None = Reason.DRIFT
    try:
        with suppress(FloatingPointError):  # a basis vector has overflowed
            reason = loop.project(space, method, rule, verifier)
    finally:
        if reason not in (None, Reason.BUDGET) and rule.promising and rule.least < verifier.error:
            with suppress(MemoryError):
                verifier.offer(*cut.uncut(rule.promising), rule.least)
    return None if verifier.is_satisfied else reason


def _may_yield_to_direct(reason: Reason | None, price: float, verifier: Verifier) -> bool:
    if reason in (None, Reason.WRONG_SIGN) or price == math.inf:
        return False
    if reason is Reason.SINGULAR:
        return price < _SECOND_OPINION
    # No route gets below the residual that merely storing an accurate X causes.
    is_hopeless = verifier.error < math.sqrt(EPS) and verifier.tol < verifier.rounding_level() / 100
    return not (reason is Reason.ROUNDING and is_hopeless)


def _explained(reason: Reason, request: Request, history: History) -> str:
    sign = "positive" if request.method.sign > 0 else "negative"
    return reason.value.format(
        space=history.space, max_dim=request.settings.max_dim, sign=sign, method=request.method.name
    )
