"""The additive decomposition G = G_stable + G_rest of a dense model.

An ordered Schur form puts the stable poles first, and one Sylvester equation decouples them from
the rest, as in the block diagonalisation of Bavely and Stewart (SIAM J. Numer. Anal. 16, 1979).
"""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from mateq._linalg import EPS, Array, norm
from mateq.dense.bartels_stewart import DenseSylvester
from mateq.dense.operator import EIGENVALUE_ERROR, TwoTermOperator, instability
from mateq.dense.schur import Pencil
from mateq.errors import AccuracyWarning, InputError
from mateq.state_space import StateSpace
from mateq.systems import transfer
from mateq.systems.dense import DenseRoute
from mateq.systems.realisation import nearest
from mateq.systems.results import ACCURACY

#: A is perturbed by this share, well above the rounding errors of forming it. A pole is within
#: rounding of the boundary if its distance is at most `_SAFETY` times the change that this causes.
_PERTURBATION, _SAFETY = 1e3 * EPS, 10.0


def stable_part(model: StateSpace) -> StateSpace:
    """The model of the stable poles, with all of D. It warns if they are hard to separate."""
    route = DenseRoute(model)
    if route.is_stable:
        return model
    scaled, rng = route.given.model, np.random.default_rng(0)
    noise = _PERTURBATION * rng.standard_normal(scaled.A.shape)
    # A multiple pole on the boundary splits into a cluster, of which some look stable. They are
    # known by how far they move when A is perturbed.
    operators = [route.given.operator, TwoTermOperator([(scaled.A * (1 + noise), scaled.E)])]
    (poles, rounding), (others, _) = (operator.eigenvalues() for operator in operators)
    errors = np.maximum(rounding, _SAFETY * np.abs(poles - others[nearest(poles, others)]))
    stable = instability(poles, model.discrete) < -errors
    if not stable.any():
        return StateSpace.static(model.D, model.discrete)
    part = _decoupled(scaled, operators[0].schur[0], stable)
    other = _decoupled(scaled, operators[1].schur[0], stable[nearest(others, poles)])
    points = transfer.points(poles[stable], model.discrete)
    G, H = (np.array([transfer.response(x, s) for s in points]) for x in (part, other))
    change = norm(G - H) * EIGENVALUE_ERROR * EPS / _PERTURBATION
    if not change <= ACCURACY * norm(G):
        warnings.warn(
            "the stable poles are hard to separate from the rest: rounding errors change the "
            f"response of the stable part by {change:.1e}, where it is {norm(G):.1e}",
            AccuracyWarning,
            stacklevel=3,
        )
    return replace(part, D=model.D)


def _decoupled(model: StateSpace, schur: Pencil, selected: Array) -> StateSpace:
    """The part of the model that has the selected eigenvalues of its Schur form."""
    n = model.order
    T, U, _, _, k, _, _, failed = lapack.dtrsen(selected, schur.triangle(), np.eye(n), job="N")
    if failed:
        raise InputError("the stable poles are too close to the others to be separated")
    B, C = U.T @ schur.P @ model.B, model.C @ schur.Z @ U
    if 0 < k < n:
        # With T₁₁X − X T₂₂ = T₁₂, the states z₁ + X z₂ do not depend on z₂.
        first, second = Pencil(np.eye(k), np.eye(k), T[:k, :k]), Pencil.of(-T[k:, k:].T, None)
        B[:k] += DenseSylvester(first, second).solve(T[:k, k:]) @ B[k:]
    return StateSpace(T[:k, :k], B[:k], C[:, :k], model.D, None, model.discrete)
