"""A lower bound on the residual of every semidefinite Y, from weak duality."""

from __future__ import annotations

import logging

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import EPS, Array, inner, norm, symmetrised
from mateq.reduced.semidefinite.scaled_problem import ScaledProblem

logger = logging.getLogger(__name__)

#: Multiples of the rounding error by which 𝒯*(R) is moved into the cone. Each weakens the bound
#: more, so the smallest that passes the test is taken.
_MARGINS = (1.5, 4.0, 32.0, 1e3, 1e5)


def lower_bound(scaled: ScaledProblem, Z: Array) -> float:
    """Derive a lower bound from an approximate multiplier Z, or zero if none can be verified.

    If 𝒯*(R) ⪰ 0, then for every Y ⪰ 0 the Cauchy-Schwarz inequality gives

        ‖𝒯(Y) − C‖ ‖R‖ ≥ ⟨Y, 𝒯*(R)⟩ − ⟨C, R⟩ ≥ −⟨C, R⟩.

    The optimal residual is such an R, and makes this an equality. We build R from Z with G⁻¹, but
    test 𝒯*(R) ⪰ 0 directly, with room for the rounding errors of the test. So the bound depends
    on the accuracy of neither Z, G⁻¹ nor the unconstrained solution.
    """
    try:
        with np.errstate(all="ignore"):
            R = _dual_feasible_residual(scaled, _best_multiple(scaled, Z))
    except LinAlgError as error:
        logger.info("the lower bound of the constrained residual is zero: %s", error)
        return 0.0
    C = scaled.sign * scaled.problem.C
    product = -inner(C, R) - 2 * EPS * inner(np.abs(C), np.abs(R))
    return max(0.0, product / norm(R) * (1 - 16 * EPS))


def _dual_feasible_residual(scaled: ScaledProblem, Z: Array) -> Array:
    """Find R with 𝒯*(R) ≈ Z and 𝒯*(R) ≻ 0. Raises LinAlgError if the latter is not verified."""
    R = symmetrised(scaled.sign * scaled.problem.residual(scaled.Yu)) / scaled.residual_scale
    R = _with_adjoint(scaled, R, Z)  # the margins depend on R, so it must be nearly right first
    for margin in _MARGINS:
        R = _with_adjoint(scaled, R, Z + margin * _rounding_error(scaled, R))
        if _is_definite(scaled.adjoint(R) / scaled.residual_scale - _rounding_error(scaled, R)):
            return R
    raise LinAlgError("rounding errors prevent the verification of dual feasibility")


def _best_multiple(scaled: ScaledProblem, Z: Array) -> Array:
    """Return the nonnegative multiple of Z that maximises the dual function."""
    slope = -inner(Z, scaled.Y0)
    if slope <= 0:
        return 0 * Z
    return Z * slope / inner(Z, scaled.inverse(Z))


def _with_adjoint(scaled: ScaledProblem, R: Array, Z: Array) -> Array:
    """Correct R within the range of 𝒯, so that 𝒯*(R) becomes Z, with one step of refinement."""
    scale = scaled.residual_scale
    for _ in range(2):
        R = R + scaled.image(scaled.inverse(Z - scaled.adjoint(R) / scale)) / scale
    return R


def _rounding_error(scaled: ScaledProblem, R: Array) -> Array:
    """Bound any error of size ε|HT|ᵀ|R||KT| in 𝒯*(R) by a diagonal matrix, in Loewner's order."""
    T = np.abs(scaled.T)
    half = (np.abs(scaled.H) @ T).T @ np.abs(R) @ (np.abs(scaled.K) @ T)
    errors = EPS * (half + half.T) / scaled.residual_scale
    if not errors.any():  # the test is exact, but strict definiteness still needs a margin
        size = norm(scaled.H @ T) * norm(R) * norm(scaled.K @ T) / scaled.residual_scale
        return EPS * size * np.eye(len(T))
    # Gershgorin's theorem, after scaling the diagonal to one.
    weights = np.sqrt(np.maximum(errors.diagonal(), EPS**2 * errors.max()))
    return np.diag(weights * (errors @ (1 / weights)))


def _is_definite(X: Array) -> bool:
    if not (X.diagonal() > 0).all() or not np.isfinite(X).all():
        return False
    scale = np.sqrt(X.diagonal())
    return bool(np.linalg.eigvalsh(X / np.outer(scale, scale))[0] > 4 * len(X) * EPS)
