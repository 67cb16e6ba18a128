"""Whether a system is stable, from its eigenvalues or from a Gramian."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import scipy.linalg as la

from mateq._linalg import EPS, Array, norm, times
from mateq._linalg.factorization import has_entries
from mateq._linalg.semidefinite import signature
from mateq._linalg.symmetry import is_symmetric
from mateq.direct.operator import Operator
from mateq.errors import InputError, SingularError
from mateq.scaling import is_pairwise_dominant
from mateq.solution import Solution
from mateq.systems.model import Model

#: The residual that a random input's Gramian should reach, and the largest that still counts as
#: proof, both times the order. An unstable mode escapes with about the square root as its chance.
PROBE, _PROOF = 1e-6, 1e-4
#: A Ritz value is believed if its residual is this share of its distance from the stable region,
#: or the square of that where the Gramian gives no other sign of instability.
_CONVERGED = 1e-3
#: A negative part of the Gramian that is this many times its residual is no error.
_INDEFINITE = 1e3


def error(discrete: bool, pole: complex | None = None, is_clear: bool = False) -> InputError:
    """Unless it is clearly unstable, the system may be on the border."""
    border = "the unit circle" if discrete else "the imaginary axis"
    where = f"outside {border}" if discrete else "in the right half-plane"
    state, cause = "unstable", f"it has a pole {where}"
    if not is_clear:
        state = "unstable or only marginally stable"
        cause = f"it has a pole on or beyond {border}, or rounding errors could move one there"
    elif pole is not None:
        pair = f" ± {abs(pole.imag):.6g}i" if pole.imag else ""
        cause = f"it has the pole {pole.real:.6g}{pair} {where}"
    time = "discrete" if discrete else "continuous"
    return InputError(
        f"the system is {state} in {time} time: {cause}. "
        "It has no Gramians, Hankel singular values or H2 norm"
    )


@contextmanager
def explaining(discrete: bool) -> Iterator[None]:
    """Two poles make the equation singular only if one is not stable. E must be regular."""
    try:
        yield
    except SingularError:
        raise error(discrete) from None


def check_spectrum(operator: Operator, discrete: bool) -> None:
    """The operator has the eigenvalues μ = 2(λ − 1)/(λ + 1) in discrete time."""
    assert operator.eigenvalues is not None
    mu = complex(max(operator.eigenvalues, key=np.real))
    is_clear = mu.real > (0 if operator.is_regular else np.sqrt(EPS) * norm(operator.eigenvalues))
    if is_clear:
        raise error(discrete, (2 + mu) / ((2 - mu) or EPS) if discrete else mu, is_clear=True)
    if mu.real >= 0 or not operator.is_regular:
        raise error(discrete)


def is_proof(model: Model, probe: Solution) -> bool:
    """Whether this Gramian, for an input b of normal random numbers, shows stability.

    For a left eigenvector w with ‖w‖ = 1 whose eigenvalue is not stable, any X ⪰ 0 leaves a
    residual R with wᴴRw ≥ |wᴴb|². That is about 1, where ‖b bᵀ‖ is about the order. If the
    Gramian shows the opposite, this raises InputError.
    """
    residual, (sign, other) = probe.residual * model.order, signature(probe.core)
    if residual <= _PROOF and sign > 0 and not other:
        return True
    if probe.rank:
        _check_span(model, probe.left, _CONVERGED if residual <= _PROOF else _CONVERGED**2)
    if residual <= _PROOF and (other if sign > 0 else 1.0) > _INDEFINITE * residual:
        raise error(model.discrete, is_clear=True)
    return False


def _check_span(model: Model, basis: Array, tolerance: float) -> None:
    """Refuse a system if this span holds an unstable eigenvector."""
    V = np.linalg.qr(basis)[0]
    AV, EV = times(model.A, V), times(model.E, V)
    values, vectors = la.eig(V.T @ AV, V.T @ EV)
    excess = np.where(np.isfinite(values), np.abs(values) - 1 if model.discrete else values.real, 0)
    for j in np.argsort(-excess)[: np.count_nonzero(excess > 0)]:
        image = EV @ vectors[:, j]
        if norm(AV @ vectors[:, j] - values[j] * image) < tolerance * excess[j] * norm(image):
            raise error(model.discrete, complex(values[j]), is_clear=True)
    # The Ritz values of a symmetric definite pencil lie between its eigenvalues.
    if excess.max() > math.sqrt(EPS) * np.abs(values).max() and _is_symmetric_definite(model):
        raise error(model.discrete, is_clear=True)


def _is_symmetric_definite(model: Model) -> bool:
    """E passes for definite if its principal minors of the orders 1 and 2 are positive."""
    E = model.E
    if not (has_entries(E) and is_symmetric(model.A) and is_symmetric(E)):
        return False
    return E is None or bool(E.diagonal().min() > 0 and is_pairwise_dominant(E))
