"""One method on one problem, followed step by step until it converges or has to stop."""

import logging
from dataclasses import dataclass, field

import numpy as np

import mateq
from mateq import kronecker
from mateq._linalg import Array, norm, symmetrised
from mateq.equations import Equation
from mateq.replication.problems.definition import Problem
from mateq.replication.problems.energy import Energy

_log = logging.getLogger(__name__)
_ROUNDING = "rounding errors keep the true residual above tol"


@dataclass
class Run:
    method: str
    #: None for CG.
    space: str | None
    # One entry a step.
    residuals: list[float] = field(default_factory=list)
    dims: list[int] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    #: The eigenvalues of Y, ascending. Steps at which X is not symmetric have none.
    spectra: list[Array] = field(default_factory=list)
    #: The residual of the last iterate, recomputed from the equation.
    true_residual: float = 1.0
    #: Why the run ended, if it did not converge.
    failure: str | None = None
    #: Whether the space can grow no further, as it is invariant or fills the whole space.
    exhausted: bool = False

    @property
    def is_symmetric(self) -> bool:
        return len(self.spectra) == len(self.residuals)


def projection(
    eq: Equation, method: str, space: str, energy: Energy | None, problem: Problem
) -> Run:
    run, last = Run(method, space), None
    reason = _ROUNDING
    try:
        iterates = mateq.iterate(eq, method, space)
        for last in iterates:
            if last.step == 0:
                break
            run.residuals.append(last.residual)
            run.dims.append(_dimension(last, eq))
            if _is_symmetric(last):
                # V is orthonormal, so X = V Y Vᵀ has the eigenvalues of Y, and zeros.
                run.spectra.append(np.linalg.eigvalsh(symmetrised(last.core)))
            _log.info("%s, %s: step %d, residual %.2e", method, space, last.step, last.residual)
            if energy is not None:
                run.errors.append(energy.low_rank_error(last))
            if last.residual <= problem["tol"]:
                true = eq.residual(last.left, last.core, last.right)
                # Further steps would lower only the projected residual.
                if true <= problem["tol"] or true > 10 * last.residual:
                    run.exhausted = next(iterates, None) is None
                    break
            if limit := _limit_reached(problem, last.step, run.dims[-1]):
                reason = limit
                break
        else:
            run.exhausted = True
        if run.exhausted:
            reason = "the space is exhausted, and can grow no further"
    except MemoryError as error:
        reason = f"out of memory: {error}"
    except mateq.InputError as error:  # such as a space that does not suit these matrices
        reason = str(error)
    if last is not None:
        run.true_residual = eq.residual(last.left, last.core, last.right)
    run.failure = None if run.true_residual <= problem["tol"] else reason
    return run


def cg(energy: Energy, problem: Problem) -> Run:
    """CG on the Kronecker form, under the same stopping rule."""
    run, eq, reason = Run("cg", None), energy.positive, _ROUNDING
    F = eq.F1 @ eq.F2.T

    def true_residual(X: Array) -> float:
        return norm(eq.apply(X) - F) / norm(F)

    for last in kronecker.cg(eq):
        _log.info("cg: step %d, residual %.2e", last.step, last.residual)
        run.residuals.append(last.residual)
        run.errors.append(energy.error(last.X))
        if last.residual <= problem["tol"] and true_residual(last.X) <= problem["tol"]:
            break
        if limit := _limit_reached(problem, last.step, 0):
            reason = limit
            break
    run.true_residual = true_residual(last.X)
    run.failure = None if run.true_residual <= problem["tol"] else reason
    return run


def _limit_reached(problem: Problem, step: int, dim: int) -> str | None:
    for key, value in [("max_steps", step), ("max_dim", dim)]:
        if value >= problem[key]:
            return f"{key} is {problem[key]}"
    return None


def _dimension(sol: mateq.Solution, eq: Equation) -> int:
    """The dimension of the larger basis. A full basis does not count while the other grows."""
    growing = [k for k, n in zip(sol.core.shape, eq.shape, strict=True) if k < n]
    return int(max(growing or eq.shape))


def _is_symmetric(sol: mateq.Solution) -> bool:
    same_basis = sol.left is sol.right or np.array_equal(sol.left, sol.right)
    return same_basis and norm(sol.core - sol.core.T) <= 1e-6 * norm(sol.core)
