"""Approximations of G⁻¹, where G = 𝒯*𝒯 is the operator of a tall problem's normal equations."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from mateq._linalg import EPS, Array, Map, Matrix, cg, norm, symmetrised
from mateq._linalg.factorization import Factorization
from mateq._linalg.terms import dense
from mateq._runtime import counters
from mateq.reduced.problem import Problem

Inverse = Map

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
    if "woodbury" not in problem.cache:
        problem.cache["woodbury"] = _woodbury(problem)
    inverse: Inverse = problem.cache["woodbury"]
    return inverse


def _woodbury(problem: Problem) -> Inverse:
    L, (k, m) = problem.sylvester, problem.shape
    tidy = symmetrised if problem.symmetric else np.asarray  # the cache must not hold its owner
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
        z = tidy(L.solve_adjoint(R)).ravel()
        z = z - (root.T @ (root @ (K @ z))) @ K
        return tidy(L.solve(z.reshape(k, m)))

    return inverse


def spectral(problem: Problem) -> Inverse:
    """Woodbury's formula for a Lyapunov problem, in the eigenbasis of its pencil.

    There L⁻¹ is an entrywise product, and K K* has a closed form, so all is matrix products. That
    is several times faster, but loses digits with the condition of the eigenvectors.
    """
    k = problem.shape[0]
    H, K = (dense(M, k) for M in problem.terms.left)
    values, Z = problem.sylvester.left.eigenpairs()
    a, d = H[k:] @ Z, K[:k] @ Z  # the extra rows of Z Ŷ Zᵀ are a Ŷ dᵀ
    P = np.linalg.inv(d)
    M, D = P @ P.T, 1 / (values[:, None] + values)
    B = [(D * row) @ M for row in a]
    blocks = [
        [(d @ (M * ((Br * row) @ D) + Br * Bs.T) @ d.T).real for Bs, row in zip(B, a, strict=True)]
        for Br in B
    ]
    small = np.linalg.inv(np.eye(a.size) + np.block(blocks)) if len(a) else np.zeros((0, 0))

    def inverse(R: Array) -> Array:
        counters.count(counters.DENSE_SOLVES, 2)
        Y = D * (M @ (D * (Z.T @ R @ Z)) @ M)
        weights = (small @ (a @ Y @ d.T).real.ravel()).reshape(a.shape)
        half = a.T @ (weights @ d)
        Y -= D * (M @ (D * (half + half.T)) @ M)
        return symmetrised((Z @ Y @ Z.T).real)

    return inverse


def separable(problem: Problem) -> Inverse:
    """The inverse of G without its cross terms: Y ↦ AᵀA Y DᵀD + EᵀE Y BᵀB.

    For a Lyapunov equation this is the operator 𝔏 of the paper's Section 5.
    """
    terms = problem.preconditioner or problem.terms
    if len(terms.left) == 1:
        left, right = _gram_inverse(terms.left[0]), _gram_inverse(terms.right[0])
        return lambda R: left(right(R.T).T)
    Z1, weights1 = diagonalise([dense(M, problem.shape[0]) for M in terms.left])
    Z2, weights2 = diagonalise([dense(M, problem.shape[1]) for M in terms.right])
    diagonal = weights1.T @ weights2
    diagonal = np.maximum(diagonal, EPS**2 * diagonal.max())
    return lambda R: problem.tidy(Z1 @ ((Z1.T @ R @ Z2) / diagonal) @ Z2.T)


def _gram_inverse(A: Matrix) -> Inverse:
    """R ↦ (AᵀA)⁻¹R."""
    if A is None:
        return lambda R: R
    if sp.issparse(A):
        factors = Factorization(A)
        return lambda R: factors.solve(factors.solve_transposed(R))
    Z, _ = diagonalise([A])
    return lambda R: Z @ (Z.T @ R)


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


def accurate(problem: Problem) -> Inverse:
    """G⁻¹ of a Lyapunov problem to several digits, by the cheapest route that proves able."""
    unknowns = problem.shape[0] * problem.shape[1]
    probe = problem.tidy(np.random.default_rng(0).standard_normal(problem.shape))

    def G(Y: Array) -> Array:
        return problem.tidy(problem.adjoint.apply(problem.terms.apply(Y)))

    def works(inverse: Inverse) -> bool:
        Y = inverse(probe)
        error = problem.terms.apply(inverse(G(Y)) - Y)
        return norm(error) < 1e-4 * norm(problem.terms.apply(Y))

    def iterated(rough: Inverse) -> Inverse:
        return lambda R: cg.solve(G, rough, R, None, 1e-7, 2000)

    routes: list[Callable[[], Inverse]] = [lambda: iterated(triangular(problem))]
    if unknowns * problem.C.size <= MAX_ENTRIES:
        routes = [lambda: pseudoinverse(problem)]
    if extra_rows(problem) * unknowns <= MAX_ENTRIES:
        routes.insert(0, lambda: woodbury(problem))
    if extra_rows(problem) ** 2 <= MAX_ENTRIES:
        routes.insert(0, lambda: spectral(problem))
    for route in routes:
        with contextlib.suppress(la.LinAlgError), np.errstate(all="ignore"):
            if works(inverse := route()):
                return inverse
    return iterated(separable(problem))
