"""Section 2: the S-norm, when S is definite, and the optimality of the Galerkin solution."""

from itertools import islice

import numpy as np

import mateq
from mateq import kronecker
from mateq._linalg import Array, inner, norm
from mateq.equations import Equation
from mateq.replication.experiments.theory import dense
from mateq.replication.experiments.theory.dense import Random, Values, defect, vec

_N, _P = 14, 9


def norms(rng: Random) -> Values:
    eq, S = _multiterm(rng)
    X = rng.standard_normal(eq.shape)
    yield "operator_norm", defect(eq.norm(X) ** 2, vec(X) @ S @ vec(X))

    A, B = dense.spd(rng, _N), dense.spd(rng, _P)
    square = mateq.Sylvester(A, B, eq.F1, eq.F2).norm(X) ** 2
    yield "sylvester_norm", defect(square, np.trace(X.T @ A @ X) + np.trace(X @ B @ X.T))

    X = dense.solution(dense.kronecker_sum(A, A), dense.symmetric(rng, _N))
    yield "symmetric_solution", defect(X.T, X)
    yield "lyapunov_norm", defect(mateq.Lyapunov(-A, eq.F1).norm(X) ** 2, 2 * np.trace(X.T @ A @ X))


def definiteness(rng: Random) -> Values:
    As, Bs = ([dense.symmetric(rng, size) for _ in range(3)] for size in (_N, _P))
    S = dense.kronecker_matrix(As, Bs)
    yield "symmetric_terms", defect(S.T, S)

    # The criterion λᵢ(A) + λⱼ(B) > 0 amounts to this identity. The shift gives either sign.
    A, B = As[0] + rng.uniform(1, 3) * np.eye(_N), Bs[0]
    yield "sylvester_definite", abs(_least(dense.kronecker_sum(A, B)) - _least(A) - _least(B))

    As, Bs = ([dense.spd(rng, size) for _ in range(3)] for size in (_N, _P))
    values = np.linalg.eigvalsh(dense.kronecker_matrix(As, Bs))
    yield "definite_terms", -values[0] / values[-1]


def optimality(rng: Random) -> Values:
    """Proposition 2.2, for each kind of equation on each space that the library has for it."""
    multiterm, S = _multiterm(rng)
    A, B = dense.spd(rng, _N), dense.spd(rng, _P)
    sylvester = mateq.Sylvester(A, B, multiterm.F1, multiterm.F2)
    two_term = ("polynomial", "extended", "rational")
    for eq, matrix, spaces in [
        (multiterm, S, ("polynomial", "multirb", "residual")),
        (sylvester, dense.kronecker_sum(A, B), two_term),
        (mateq.Lyapunov(-A, multiterm.F1), dense.kronecker_sum(A, A), two_term),
    ]:
        X = dense.solution(matrix, eq.F1 @ eq.F2.T)
        for space in spaces:
            previous = eq.norm(X)
            for sol in islice(mateq.iterate(eq, "galerkin", space), 3):
                error = eq.norm(X - sol.to_dense())
                # A perturbation by 1e-3 of the error changes it by less than 1e-6 of itself.
                if error < 1e3 * dense.RESOLVED * eq.norm(X):
                    break
                # The third step of this space starts from one vector of a block, which rounding
                # chooses. Its Y is tested for optimality, but its error differs between machines.
                if not (eq is multiterm and space == "polynomial" and sol.step == 3):
                    yield "monotone", error / previous
                previous = error
                yield from _optimality(rng, eq, matrix, X, sol.left, sol.core, sol.right)


def random_subspaces(rng: Random) -> Values:
    """Proposition 2.2 on nested spaces of unequal dimensions that know nothing of the equation."""
    eq, S = _multiterm(rng)
    X = dense.solution(S, eq.F1 @ eq.F2.T)
    left, right = (np.linalg.qr(rng.standard_normal((size, size))).Q for size in eq.shape)
    dimensions = (np.sort(rng.choice(size - 1, 3, replace=False)) + 1 for size in eq.shape)
    previous = eq.norm(X)
    for k, m in zip(*dimensions, strict=True):
        V, W = left[:, :k], right[:, :m]
        As, Bs = [V.T @ A @ V for A in eq.As], [W.T @ B @ W for B in eq.Bs]
        Y = kronecker.solve(mateq.Multiterm(As, Bs, V.T @ eq.F1, W.T @ eq.F2))
        error = eq.norm(X - V @ Y @ W.T)
        yield "monotone", error / previous
        previous = error
        yield from _optimality(rng, eq, S, X, V, Y, W)


def _optimality(
    rng: Random, eq: Equation, S: Array, X: Array, V: Array, Y: Array, W: Array
) -> Values:
    E = X - V @ Y @ W.T
    error, F = eq.norm(E), eq.F1 @ eq.F2.T
    for share in (1.0, 1e-1, 1e-2, 1e-3):
        Z = V @ rng.standard_normal(Y.shape) @ W.T
        Z *= share * error / eq.norm(Z)
        yield "perturbed", error / min(eq.norm(E - Z), eq.norm(E + Z))

    # With S = LLᵀ the best Y solves a least-squares problem, and no Galerkin condition is used.
    root = np.linalg.cholesky(S).T
    best, *_ = np.linalg.lstsq(root @ np.kron(W, V), root @ vec(X))
    yield "minimiser", defect(vec(Y), best)
    if defect(V @ V.T @ F @ W @ W.T, F) < 1e-12:
        yield "orthogonal_to_rhs", abs(inner(eq.apply(E), F)) / norm(F) ** 2


def _multiterm(rng: Random) -> tuple[mateq.Multiterm, Array]:
    """A definite operator with two indefinite terms, and its matrix."""
    As, Bs = (
        [np.eye(size) + dense.spd(rng, size) / 4, *(dense.symmetric(rng, size) for _ in range(2))]
        for size in (_N, _P)
    )
    As[1:] = [A / 2 for A in As[1:]]
    eq = mateq.Multiterm(As, Bs, rng.standard_normal(_N), rng.standard_normal(_P))
    return eq, dense.kronecker_matrix(As, Bs)


def _least(M: Array) -> float:
    return float(np.linalg.eigvalsh(M)[0])
