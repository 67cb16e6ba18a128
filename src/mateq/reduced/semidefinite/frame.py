"""The constrained problem in coordinates where all that matters is of order one."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from mateq._linalg import EPS, Array, inner, symmetrised
from mateq._linalg.terms import dense
from mateq.reduced import normal
from mateq.reduced.problem import Problem


class Frame:
    """Minimise floor + ⟨Δ, GΔ⟩ subject to Y₀ + Δ ⪰ 0, where Y = Yᵤ + sign·TΔTᵀ.

    Yᵤ is the unconstrained minimiser, so the squared residual has no linear term. T holds its
    eigenvectors, scaled so that the diagonal Y₀ lies between −1 and 1: the eigenvalues of the
    wrong sign can be 1e-12 of the others. Residuals are in units of `unit`, that of clipping.
    """

    def __init__(self, problem: Problem, unconstrained: Array, sign: int) -> None:
        self.problem, self.sign, self.Yu = problem, sign, unconstrained
        values, self.U = np.linalg.eigh(sign * unconstrained)
        noise = 2 * EPS * np.abs(values).max()
        self.is_feasible = bool(values[0] >= -noise)
        #: The size of the worst eigenvalue.
        self.violation = max(-values[0], noise) or 1.0
        self.squares = np.maximum(values, self.violation)
        self.Y0 = np.diag(values / self.squares)
        self.T = self.U * np.sqrt(self.squares)
        self._T_inverse = (self.U / np.sqrt(self.squares)).T
        self.H, self.K = (dense(M, len(values)) for M in problem.terms.left)
        self._HT, self._KT = self.H @ self.T, self.K @ self.T
        self.clipping = np.maximum(-self.Y0, 0)
        least, excess = problem.residual_norm(unconstrained), self.image(self.clipping)
        self.unit = float(np.sqrt(least**2 + inner(excess, excess))) or 1.0
        self.floor = (least / self.unit) ** 2

    def restore(self, Delta: Array) -> Array:
        """The Y of a feasible Δ, semidefinite to rounding."""
        # Adding to Yᵤ keeps its small entries as accurate as they are.
        Y = symmetrised(self.sign * self.Yu + self.T @ Delta @ self.T.T)
        values = np.linalg.eigvalsh(Y)
        cancelled = values[0] < -16 * EPS * values[-1]  # as where Y is far smaller than Yᵤ
        return self.sign * (positive_part(Y) if cancelled else Y)

    def image(self, Delta: Array) -> Array:
        """𝒯(TΔTᵀ), with 𝒯(Y) = H Y Kᵀ + K Y Hᵀ."""
        half = self._HT @ Delta @ self._KT.T
        return np.asarray(half + half.T)

    def adjoint(self, R: Array) -> Array:
        half = self._HT.T @ R @ self._KT
        return np.asarray(half + half.T)

    def objective(self, Delta: Array) -> float:
        R = self.image(Delta) / self.unit
        return self.floor + inner(R, R)

    def dual_objective(self, Z: Array, GZ: Array) -> float:
        """The bound that the best multiple of Z ⪰ 0 gives, where GZ = G⁻¹Z."""
        slope, curvature = -inner(Z, self.Y0), inner(Z, GZ)
        return self.floor + (slope**2 / curvature if min(slope, curvature) > 0 else 0.0)

    def inverse(self, Z: Array) -> Array:
        """G⁻¹Z."""
        S = self._T_inverse
        return symmetrised(self.unit**2 * S @ self._inverse(S.T @ Z @ S) @ S.T)

    @cached_property
    def _inverse(self) -> normal.Inverse:
        return normal.accurate(self.problem)

    def feasible(self, Delta: Array) -> Array:
        """The nearest Δ that meets the constraint."""
        return Delta + positive_part(-(self.Y0 + Delta))


def positive_part(X: Array) -> Array:
    values, vectors = np.linalg.eigh(X)
    return symmetrised((vectors * np.maximum(values, 0)) @ vectors.T)
