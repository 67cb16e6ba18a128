"""Iterative refinement, which makes up for the rounding errors of a direct solver.

It follows the corrections both in norm and entry by entry, as do Demmel, Hida, Kahan, Li, Mukherjee
and Riedy (ACM Trans. Math. Software 32, 2006). A residual would hide the small entries of X.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from mateq._linalg import EPS, Array, Map, double_word, norm
from mateq._linalg.double_word import DoubleWord, rounded

#: As in LAPACK's xGERFSX, a correction must halve the one before it, for at most ten steps.
_RATE, _STEPS = 0.5, 10


def refine(
    inverse: Map,
    apply: Callable[[Any], Any],
    C: Any,
    is_negligible: Callable[[Array, Array], bool] = lambda R, X: not R.any(),
) -> tuple[Any, float]:
    """X with apply(X) = C, and the norm of the last correction, which estimates its error.

    Args:
        inverse: an approximate inverse of `apply`, in float64.
        apply: the linear operator.
        C: an array, or a `DoubleWord`, in which case X and the residuals have that precision too.
        is_negligible: whether the residual R of X needs no correction. The error is then 0.
    """
    X: Any = inverse(rounded(C))
    X, eps = (DoubleWord.of(X), double_word.ACCURACY) if isinstance(C, DoubleWord) else (X, EPS)
    before, error = np.array([np.inf, np.inf]), 0.0
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            if is_negligible(R := rounded(C - apply(X)), rounded(X)):
                return X, 0.0
            correction = inverse(R)
            error, entries = norm(correction), np.abs(correction / rounded(X))
            sizes = np.array([error, np.fmax.reduce(entries, axis=None, initial=0)])
            if not ((sizes < _RATE * before).any() and sizes[0] < before[0] / _RATE**4):
                break
            X = X + correction
            rate = error / min(before[0], norm(rounded(X))) if error else 0.0
            if rate * sizes[1] <= eps:  # the next correction would change no entry
                break
            before = sizes
    return X, error
