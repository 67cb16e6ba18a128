"""Approximations of G⁻¹, where G = 𝒯*𝒯 is the operator of a tall problem's normal equations."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy.linalg as la

from mateq._linalg import EPS, Array
from mateq._linalg.terms import dense
from mateq.reduced.problem import Problem

Inverse = Callable[[Array], Array]

#: The most entries that a dense matrix built here may have.
MAX_ENTRIES = 2**25


def triangular(problem: Problem) -> Inverse:
    """(L*L)⁻¹, where L is the Sylvester operator in the square top of a two-term problem.

    G = L*L + N*N, with N the few rows below the square, so this bounds G⁻¹ from above.
    """
    L = problem.sylvester
    return lambda R: problem.tidy(L.solve(L.solve_adjoint(R)))


def extra_rows(problem: Problem) -> int:
    """The rank of N."""
    (rows, columns), (k, m) = problem.C.shape, problem.shape
    return (rows - k) * m + (0 if problem.symmetric else (columns - m) * k)


def woodbury(problem: Problem) -> Inverse:
    """G⁻¹ = L⁻¹(I + K*K)⁻¹L⁻*, with K = N L⁻¹ formed row by row.

    Raises LinAlgError if L is so close to singular that this loses all accuracy.
    """
    L, (k, m) = problem.sylvester, problem.shape
    (A, E), (D, B) = problem.terms.left, problem.terms.right
    # The rows below the square are A₂ Y D₁ᵀ and E₁ Y B₂ᵀ: inner products of Y with outer products.
    pairs = [(a, d) for a in A[k:] for d in D[:m]]
    if not problem.symmetric:
        pairs += [(e, b) for b in B[m:] for e in E[:k]]
    K = np.empty((len(pairs), k * m))
    for row, (x, y) in zip(K, pairs, strict=True):
        row[:] = problem.tidy(L.solve_adjoint(np.outer(x, y))).ravel()
    if problem.symmetric:
        K *= np.sqrt(2)  # each row stands for its mirror image too
    if not np.abs(K).max(initial=0) < 1e6:
        raise la.LinAlgError("the Sylvester operator is nearly singular")
    root = np.linalg.inv(np.linalg.cholesky(np.eye(len(K)) + K @ K.T))

    def inverse(R: Array) -> Array:
        z = L.solve_adjoint(R).ravel()
        z = z - (root.T @ (root @ (K @ z))) @ K
        return problem.tidy(L.solve(z.reshape(k, m)))

    return inverse


def separable(problem: Problem) -> Inverse:
    """The inverse of G without its cross terms: Y ↦ AᵀA Y DᵀD + EᵀE Y BᵀB.

    For a Lyapunov equation this is the operator 𝔏 of the paper's Section 5.
    """
    terms = problem.preconditioner or problem.terms
    Z1, weights1 = diagonalise([dense(M, problem.shape[0]) for M in terms.left])
    Z2, weights2 = diagonalise([dense(M, problem.shape[1]) for M in terms.right])
    diagonal = weights1.T @ weights2
    diagonal = np.maximum(diagonal, EPS**2 * diagonal.max())
    return lambda R: problem.tidy(Z1 @ ((Z1.T @ R @ Z2) / diagonal) @ Z2.T)


def diagonalise(matrices: list[Array]) -> tuple[Array, Array]:
    """Z and w with ZᵀMⱼᵀMⱼZ = diag(w[j]) for one or two matrices, which are never squared."""
    _, sigma, Vt = np.linalg.svd(matrices[-1], full_matrices=False)
    Z = Vt.T / np.maximum(sigma, EPS * sigma[0] or 1.0)
    if len(matrices) == 2:
        Z = Z @ np.linalg.svd(matrices[0] @ Z, full_matrices=False)[2].T
    return Z, np.array([np.sum((M @ Z) ** 2, axis=0) for M in matrices])


def pseudoinverse(problem: Problem) -> Inverse:
    """G⁺ from the Kronecker matrix, for small problems that defeat the others."""
    R = np.linalg.qr(problem.terms.kronecker(*problem.shape), mode="r")
    root = np.linalg.pinv(R, rcond=16 * EPS)
    return lambda g: problem.tidy((root @ (root.T @ g.ravel())).reshape(problem.shape))
