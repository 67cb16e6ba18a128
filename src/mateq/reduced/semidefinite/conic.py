"""The paper's route: hand the constrained problem to a general conic solver, through CVXPY."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, symmetrised
from mateq.errors import InputError
from mateq.reduced.semidefinite.frame import Frame, positive_part
from mateq.solution import GAP

#: SCS's tolerances, loosest first. It goes on from where it was until the gap is closed.
_TOLERANCES = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8)


def solve(frame: Frame) -> tuple[Array, Array]:
    """A feasible Δ and a multiplier Z, by SCS."""
    model = Model(frame)
    for eps in _TOLERANCES:
        Delta, Z = model.solve(solver="SCS", eps_abs=eps, eps_rel=eps, warm_start=True)
        if frame.objective(Delta) <= (1 + GAP) ** 1.8 * frame.dual_objective(Z, frame.inverse(Z)):
            break
    return Delta, Z


class Model:
    """The shifted and scaled problem. Stated directly, its optimum drowns in solver tolerances."""

    def __init__(self, frame: Frame) -> None:
        try:
            import cvxpy
        except ImportError:
            raise InputError("backend='scs' needs CVXPY and SCS: pip install cvxpy scs") from None
        self._frame, self._failure = frame, cvxpy.SolverError
        # The unknown is the change of Y in its eigenbasis, in units of the worst eigenvalue.
        self._change = cvxpy.Variable(frame.Y0.shape, symmetric=True)
        self._weights = frame.violation / np.sqrt(np.outer(frame.squares, frame.squares))
        # Rotating the residual as well keeps K triangular, and the identity where E = I.
        Q, K = np.linalg.qr(frame.K @ frame.U, mode="complete")
        K = sp.csr_array(np.where(np.abs(K) > 1e-14 * np.abs(K).max(), K, 0))
        half = (Q.T @ frame.H @ frame.U * frame.violation / frame.unit) @ self._change @ K.T
        excess = np.sqrt(max(1 - frame.floor, 1e-12))  # of clipping, so the objective is near one
        self._scale = excess**2
        self._cone = frame.Y0 + cvxpy.multiply(self._weights, self._change) >> 0
        objective = cvxpy.Minimize(cvxpy.sum_squares((half + half.T) / excess) / 2)
        self._problem = cvxpy.Problem(objective, [self._cone])

    def solve(self, **options: Any) -> tuple[Array, Array]:
        """The solver's answer made feasible; the clipped solution if it has none."""
        frame = self._frame
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                self._problem.solve(**options)
        except self._failure:
            return frame.clipping, 0 * frame.Y0
        if self._change.value is None or self._cone.dual_value is None:
            return frame.clipping, 0 * frame.Y0
        Z = self._scale * positive_part(symmetrised(np.atleast_2d(self._cone.dual_value)))
        return frame.feasible(self._weights * self._change.value), Z
