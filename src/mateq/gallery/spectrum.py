"""Dense matrices with a prescribed spectrum, as in the paper's Lyapunov examples."""

from __future__ import annotations

from typing import Any

import numpy as np

from mateq._linalg import Array, checks, norm, symmetrised
from mateq.errors import InputError
from mateq.gallery import _size
from mateq.gallery.matlab import MatlabStream

Stream = np.random.Generator | MatlabStream
Seed = int | Stream


def spd(eigenvalues: Any, seed: Seed = 0, draw: str = "normal") -> Array:
    """The symmetric positive definite matrix Q D Qᵀ with D = diag(eigenvalues).

    Args:
        eigenvalues: positive numbers.
        seed: an integer, or a `stream` to continue.
        draw: the random matrix whose QR factorisation gives Q: "normal", "uniform", "identity",
            or "matlab" for MATLAB's `rng(seed); randn(n)`.

    Returns:
        A dense array, with one row for each eigenvalue.

    Raises:
        InputError: if an argument is none of these, or the matrix does not fit in memory.

    Example:
        >>> import numpy as np
        >>> from mateq.gallery import spd
        >>> np.linalg.eigvalsh(spd([1, 10, 100])).round(8).tolist()
        [1.0, 10.0, 100.0]
    """
    D = _positive(eigenvalues)
    Q, _ = np.linalg.qr(_draw(len(D), seed, draw))
    return symmetrised((Q * D) @ Q.T)


def antistable(eigenvalues: Any, seed: Seed = 0, draw: str = "normal") -> Array:
    """The matrix Q D Q⁻¹ with D = diag(eigenvalues) and a random Q, as in the paper's Example 5.1.

    It is far from normal.

    Args:
        eigenvalues: positive numbers.
        seed: an integer, or a `stream` to continue.
        draw: the distribution of Q, as for `spd`. Here Q is not orthogonalised.

    Returns:
        A dense array, with one row for each eigenvalue.

    Raises:
        InputError: if an argument is none of these, or the matrix does not fit in memory.

    Example:
        >>> import numpy as np
        >>> from mateq.gallery import antistable
        >>> np.sort(np.linalg.eigvals(antistable([1, 10, 100])).real).round(8).tolist()
        [1.0, 10.0, 100.0]
    """
    D = _positive(eigenvalues)
    Q = _draw(len(D), seed, draw)
    return np.ascontiguousarray(np.linalg.solve(Q.T, (Q * D).T).T)


def unit_vector(n: int, seed: Seed = 0) -> Array:
    """A normal random vector of length one.

    Args:
        n: the number of entries.
        seed: an integer, or a `stream` to continue.

    Returns:
        An array of shape (n,).

    Raises:
        InputError: unless n is a positive integer and the vector fits in memory.

    Example:
        >>> from mateq.gallery import unit_vector
        >>> b = unit_vector(5, seed=1)
        >>> b.shape, round(float(b @ b), 12)
        ((5,), 1.0)
    """
    n = checks.count(n, "n")
    _size.require(16 * n, "n")
    b = stream(seed).standard_normal(n)
    return b / norm(b)


def stream(seed: Seed = 0, draw: str = "normal") -> Stream:
    """The random numbers of a draw. Pass it as the seed of several calls, to use them in turn.

    Args:
        seed: a nonnegative integer, or a stream, which is returned as it is.
        draw: one of the draws of `spd`.

    Returns:
        A NumPy generator, or for "matlab" one that gives the numbers of MATLAB.

    Raises:
        InputError: if the seed is negative, or the draw is none of those of `spd`.

    Example:
        >>> import numpy as np
        >>> from mateq.gallery import spd, stream, unit_vector
        >>> rng = stream(0)
        >>> A, b = spd([1, 2, 3], rng), unit_vector(3, rng)
        >>> np.array_equal(A, spd([1, 2, 3], 0)), np.array_equal(b, unit_vector(3, 0))
        (True, False)
    """
    checks.choice(draw, "draw", ("normal", "uniform", "identity", "matlab"))
    if draw == "matlab" and isinstance(seed, np.random.Generator):
        raise InputError("seed must be a number or a MATLAB stream for draw='matlab', not NumPy's")
    if isinstance(seed, Stream):
        return seed
    seed = checks.count(seed, "seed", least=0)
    return MatlabStream(seed) if draw == "matlab" else np.random.default_rng(seed)


def _positive(eigenvalues: Any) -> Array:
    D = checks.real_values(np.asarray(eigenvalues, dtype=object), "eigenvalues")
    if D.ndim != 1 or D.size == 0 or D.min() <= 0:
        raise InputError("eigenvalues must be a list of positive numbers")
    _size.require(32 * D.size**2, "eigenvalues")
    return D


def _draw(n: int, seed: Seed, draw: str) -> Array:
    rng = stream(seed, draw)
    if draw == "identity":
        return np.eye(n)
    return rng.random((n, n)) if draw == "uniform" else rng.standard_normal((n, n))
