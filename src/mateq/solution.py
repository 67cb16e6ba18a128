"""A low-rank approximation, with what is known about its quality."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from mateq._linalg import EPS, Array, norm, symmetrised
from mateq._linalg.semidefinite import PLAIN, most_definite, positive_factor, signature
from mateq._runtime import memory
from mateq.errors import AccuracyWarning, InputError

#: A constrained solution is certified when its residual is within this share of its lower bound.
GAP = 1e-4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """X = left @ core @ right.T. For a Lyapunov equation `right` is `left`."""

    left: Array
    core: Array
    right: Array
    #: Steps that the space had taken.
    step: int
    #: ‖S(X) − F‖_F / ‖F‖_F.
    residual: float
    #: The residual at each check so far, and the steps at which the checks were made.
    history: Array
    history_steps: Array
    method: str
    space: str
    #: True only for what `solve` returns.
    converged: bool = False
    #: Constrained methods: no semidefinite matrix in this space has a smaller residual.
    lower_bound: float | None = None
    #: The residual of Z Zᵀ from `factor()`, where `solve` found it to be above the tolerance.
    factor_residual: float | None = None

    @property
    def rank(self) -> int:
        """The number of columns that X needs as stored."""
        return min(self.core.shape)

    @property
    def certified(self) -> bool | None:
        """Whether `lower_bound` is within 1e-4 (relative) of `residual`; None without a bound.

        False means that the bound holds but is not that tight, as happens near rounding level.
        """
        if self.lower_bound is None:
            return None
        return self.residual <= (1 + GAP) * self.lower_bound

    def to_dense(self) -> Array:
        memory.require(8 * len(self.left) * len(self.right), "the dense solution")
        return np.asarray(self.left @ self.core @ self.right.T)

    def factor(self) -> Array:
        """Z with X = Z Zᵀ, or X = −Z Zᵀ where X is negative semidefinite.

        For what `solve` returns, Z Zᵀ meets the tolerance too, or a warning gives its residual.
        Otherwise eigenvalues of the other sign are dropped if they are within the accuracy of X:
        relative to the largest, below √ε, or below both the residual and 1e-4.
        """
        same_basis = self.left is self.right or np.array_equal(self.left, self.right)
        if not same_basis or norm(self.core - self.core.T) > 1e-8 * norm(self.core):
            raise InputError("factor() needs a symmetric solution, as of a Lyapunov equation")
        left, core = most_definite(self.left, symmetrised(self.core))
        sign, other = signature(core)
        if self.factor_residual is not None:
            warnings.warn(
                f"Z Zᵀ has the residual {self.factor_residual:.3g}, which is above tol; "
                f"that of X is {self.residual:.3g}",
                AccuracyWarning,
                stacklevel=2,
            )
        elif other > max(np.sqrt(EPS), min(self.residual, PLAIN)):
            raise InputError(
                "factor() needs a semidefinite solution, but this one is indefinite: the ratio of "
                f"its extreme eigenvalues is {-other:.2g}. If A is stable or "
                "antistable, lower tol or use the method 'minres-psd' or 'minres-nsd'"
            )
        return np.asarray(left @ positive_factor(sign * core))

    def __repr__(self) -> str:
        return (
            f"<Solution: {len(self.left)}×{len(self.right)}, rank {self.rank}, residual "
            f"{self.residual:.2e}, step {self.step}, {self.method} on the {self.space} space>"
        )
