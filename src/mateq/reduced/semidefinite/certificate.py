"""A lower bound on the residual of every semidefinite Y."""

from __future__ import annotations

import contextlib

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import EPS, Array, inner, norm, symmetrised
from mateq.reduced.semidefinite.frame import Frame


def lower_bound(frame: Frame, Z: Array) -> float:
    """The bound that the approximate multiplier Z leads to, or zero if none can be verified.

    If 𝒯*(R) ⪰ 0, then for every Y ⪰ 0 the Cauchy-Schwarz inequality gives

        ‖𝒯(Y) − C‖ ‖R‖ ≥ ⟨Y, 𝒯*(R)⟩ − ⟨C, R⟩ ≥ −⟨C, R⟩.

    The optimal residual is such an R, and makes this an equality. We build R from Z with G⁻¹, but
    test 𝒯*(R) ⪰ 0 directly, with room for the rounding errors of the test. So the bound depends
    on the accuracy of neither Z, G⁻¹ nor the unconstrained solution.
    """
    problem = frame.problem
    C = frame.sign * problem.C
    with contextlib.suppress(LinAlgError), np.errstate(all="ignore"):
        R = symmetrised(frame.sign * problem.residual(frame.Yu)) / frame.unit
        target = _best_multiple(frame, Z)
        R = _steer(frame, R, target)
        for safety in (1.5, 4.0, 32.0, 1e3, 1e5):
            R = _steer(frame, R, target + safety * np.diag(_rounding(frame, R)))
            slack = frame.adjoint(R) / frame.unit - np.diag(_rounding(frame, R))
            if _is_definite(slack):
                product = -inner(C, R) - 2 * EPS * inner(np.abs(C), np.abs(R))
                return max(0.0, product / norm(R) * (1 - 16 * EPS))
    return 0.0


def _best_multiple(frame: Frame, Z: Array) -> Array:
    slope = -inner(Z, frame.Y0)
    if slope <= 0:
        return 0 * Z
    return Z * slope / inner(Z, frame.inverse(Z))


def _steer(frame: Frame, R: Array, Z: Array) -> Array:
    """Correct R within the range of 𝒯, so that 𝒯*(R) becomes Z."""
    for _ in range(2):
        R = R + frame.image(frame.inverse(Z - frame.adjoint(R) / frame.unit)) / frame.unit
    return R


def _rounding(frame: Frame, R: Array) -> Array:
    """A diagonal matrix above any error of size ε|HT|ᵀ|R||KT| in 𝒯*(R), in the order ⪯."""
    T = np.abs(frame.T)
    half = (np.abs(frame.H) @ T).T @ np.abs(R) @ (np.abs(frame.K) @ T)
    errors = EPS * (half + half.T) / frame.unit
    if not errors.any():  # the test is exact, but it needs some room all the same
        return np.full(len(T), EPS * norm(frame.H @ T) * norm(R) * norm(frame.K @ T) / frame.unit)
    # Gershgorin's theorem, after a scaling that is fair to a graded matrix.
    weights = np.sqrt(np.maximum(errors.diagonal(), EPS**2 * errors.max()))
    return np.asarray(weights * (errors @ (1 / weights)))


def _is_definite(X: Array) -> bool:
    if not (X.diagonal() > 0).all() or not np.isfinite(X).all():
        return False
    scale = np.sqrt(X.diagonal())
    return bool(np.linalg.eigvalsh(X / np.outer(scale, scale))[0] > 4 * len(X) * EPS)
