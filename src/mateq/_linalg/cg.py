"""Preconditioned CG (Hestenes and Stiefel, 1952), on vectors or matrices."""

from __future__ import annotations

import math

from mateq._linalg import Array, Map, inner


class ConjugateGradients:
    """The recurrence from X, whose residual is R. When to stop is up to the caller.

    The operator and the preconditioner must be symmetric and definite, of either sign.
    """

    def __init__(self, operator: Map, precondition: Map, X: Array, R: Array) -> None:
        self._operator, self._precondition = operator, precondition
        self.X, self.R = X, R
        #: The last direction, and ⟨P, operator(P)⟩.
        self.P, self.curvature = R, 0.0
        self._Z: Array | None = None
        self._rho = self._last_rho = 0.0

    @property
    def rho(self) -> float:
        """⟨R, precondition(R)⟩. The preconditioner is applied only when this is needed."""
        if self._Z is None:
            self._Z = self._precondition(self.R)
            self._rho = inner(self.R, self._Z)
        return self._rho

    def step(self) -> bool:
        """Take a step. Return False, with X as it was, at a breakdown or a change of sign."""
        rho, last_rho, last_curvature = self.rho, self._last_rho, self.curvature
        assert self._Z is not None
        self.P = self._Z + (rho / last_rho) * self.P if last_rho else self._Z
        image = self._operator(self.P)
        self.curvature = inner(self.P, image)
        if not (_keeps_sign(rho, last_rho) and _keeps_sign(self.curvature, last_curvature)):
            return False
        length = rho / self.curvature
        self.X, self.R = self.X + length * self.P, self.R - length * image
        self._Z, self._last_rho = None, rho
        return True


def _keeps_sign(value: float, last: float) -> bool:
    return 0 < abs(value) < math.inf and (not last or (value > 0) == (last > 0))


def solve(
    operator: Map, precondition: Map, B: Array, start: Array | None, tol: float, steps: int
) -> Array:
    """Solve operator(X) = B for a positive definite operator, in at most `steps` steps.

    `tol` bounds the relative residual in the norm that the preconditioner defines.
    """
    X, R = (0 * B, B) if start is None else (start, B - operator(start))
    run = ConjugateGradients(operator, precondition, X, R)
    enough = tol**2 * (run.rho if start is None else inner(B, precondition(B)))
    for _ in range(steps):
        if not (run.rho > enough and run.step()):
            break
    return run.X
