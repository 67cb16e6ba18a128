"""Factors of matrices that are semidefinite up to their errors.

`cholesky` is for a matrix that is semidefinite to rounding level. `positive_factor` is for one that
may have a negative part as large as a solver's tolerance.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dpstrf

from mateq._linalg import EPS, Array, norm, symmetrised
from mateq._linalg.double_word import DoubleWord

#: Eigenvalues of the rarer sign above this share of the largest make a matrix plainly indefinite.
INDEFINITE = 1e-4


def cholesky(X: Array | DoubleWord) -> Array:
    """Z with X ≈ Z Zᵀ, by Cholesky's method with diagonal pivoting, while the pivots are positive.

    The error in xᵢⱼ is small next to √(xᵢᵢxⱼⱼ). With eigenvectors it is small only next to ‖X‖,
    which loses the small states. For a `DoubleWord`, Z is accurate to nearly all its own digits.
    """
    if isinstance(X, DoubleWord):
        # L comes from a shifted X, and X = L M Lᵀ has an M that float64 can factorise accurately.
        diagonal = np.abs(X.high.diagonal())
        L = cholesky(X.high + np.diag(4 * len(diagonal) * EPS * diagonal))
        rows = np.sqrt(diagonal + (diagonal == 0))
        inverse = np.linalg.pinv(L / rows[:, None], rtol=EPS) / rows
        M = np.eye(L.shape[1]) + inverse @ (X - DoubleWord.of(L) @ L.T).high @ inverse.T
        return np.asarray(L @ cholesky(symmetrised(M)))
    L, pivots, rank, _ = dpstrf(X, tol=0.0, lower=1)
    Z = np.empty((len(X), rank))
    Z[pivots - 1] = np.tril(L[:, :rank])
    return Z


def positive_factor(X: Array) -> Array:
    """Z with Z Zᵀ about as close to the symmetric X as a semidefinite matrix can be."""
    if np.count_nonzero(X) == np.count_nonzero(X.diagonal()):
        keep = np.argsort(-X.diagonal(), kind="stable")[: np.count_nonzero(X.diagonal() > 0)]
        return np.sqrt(np.abs(X))[:, keep]
    Z, values = cholesky(X), np.linalg.eigvalsh(X)
    # Elimination can magnify a negative part. Within this factor it is still the better choice.
    if norm(X - Z @ Z.T) <= 100 * (norm(np.minimum(values, 0)) + EPS * norm(values)):
        return Z
    values, vectors = np.linalg.eigh(X)
    keep = np.flatnonzero(values > 0)[::-1]
    return np.asarray(vectors[:, keep] * np.sqrt(values[keep]))


def least_indefinite_form(left: Array, core: Array) -> tuple[Array, Array]:
    """The symmetric left·core·leftᵀ, in coordinates where the core is nearest to one sign.

    Those given are kept unless the core is plainly indefinite in them. A part of the other sign
    can be that large after scaling, and yet be tiny in the user's coordinates.
    """
    if signature(core)[1] > INDEFINITE:
        Q, R = np.linalg.qr(left)
        if signature(transformed := symmetrised(R @ core @ R.T))[1] <= INDEFINITE:
            return Q, transformed
    return left, core


def signature(X: Array) -> tuple[int, float]:
    """The sign of the dominant eigenvalue, and the largest of the other sign as a share of it."""
    diagonal = np.count_nonzero(X) == np.count_nonzero(X.diagonal())
    values = X.diagonal() if diagonal else np.linalg.eigvalsh(X)
    high, low = values.max(initial=0), -values.min(initial=0)
    return (1 if high >= low else -1), float(min(high, low) / (max(high, low) or 1.0))
