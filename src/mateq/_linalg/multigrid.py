"""Inexact solves with A − sE by algebraic multigrid, where an LU is too expensive."""

from __future__ import annotations

import logging
import math

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, gmres

from mateq._linalg import EPS, Array, Map, Matrix, cost, norm
from mateq._linalg.cg import ConjugateGradients
from mateq._linalg.symmetry import is_symmetric
from mateq._runtime import memory

logger = logging.getLogger(__name__)

#: The loosest and the tightest accuracy of a solve. Its error costs steps, but never accuracy.
_LOOSE, _TIGHT = 1e-2, 1e-9
#: A solve that misses a tighter accuracy, as rounding may make it, is still of use at this one.
_USEFUL = 1e-4
#: The iterations that a digit may take. Where multigrid suits a matrix it takes two. The limit
#: grows with the cost of the LU, from the first of these to the second.
_ITERATIONS = 8, 32
#: The order of the coarsest matrix, which is solved with directly.
_COARSEST = 50
#: A hierarchy with this many times the entries of A has failed to coarsen it.
_COMPLEXITY = 8
#: The bytes that the set-up needs for each entry of the matrices.
_BYTES = 100
#: A level whose rows are this far from summing to zero needs no coarser one: smoothing solves it.
_DOMINANT = 0.3


class NoConvergence(la.LinAlgError):
    """Multigrid does not suit this matrix."""


def applies(A: Matrix, E: Matrix) -> bool:
    return bool(sp.issparse(A) and (E is None or sp.issparse(E)))


def speedup(A: Matrix, E: Matrix, columns: int, lu: cost.LU) -> float:
    """The cost of the few factorisations that a rational space needs, over that of multigrid."""
    if not applies(A, E):
        return 0.0
    return (2 if E is None else 3) * lu.seconds / cost.multigrid(A, E, columns)


def is_cheaper_than_lu(A: Matrix, E: Matrix, columns: int = 1) -> bool:
    return applies(A, E) and speedup(A, E, columns, cost.LU.estimate(A, E)) > 1


class _Level:
    """One level, with A and E on one pattern, so that a shift only combines their entries."""

    def __init__(self, A: Matrix, E: Matrix, P: Matrix, R: Matrix) -> None:
        both = _compact(A + 1j * E)
        self._pattern = both.indices, both.indptr
        self._A, self._E = both.data.real.copy(), both.data.imag.copy()
        #: Prolongation from the next level, and restriction to it. The coarsest has none.
        self.P, self.R = P, R

    def shifted(self, pole: complex) -> Matrix:
        entries = self._A - (pole if pole.imag else pole.real) * self._E
        n = len(self._pattern[1]) - 1
        return sp.csr_array((entries, *self._pattern), (n, n))


class Multigrid:
    """A shifted solver. The hierarchy is made once, for A, so a new pole costs no set-up.

    It is Ruge and Stüben's, which copes with graded meshes and anisotropy and draws no random
    numbers. It takes A to be nearly zero on a constant vector. `constant` is another vector that
    may play that part, as after a diagonal scaling.
    """

    def __init__(
        self, A: Matrix, E: Matrix, constant: Array | None = None, speedup: float = 1.0
    ) -> None:
        """Raises NoConvergence, after a trial solve with A at most, if it does not suit A.

        `speedup` is the factor by which multigrid is expected to beat the LU, as from `speedup()`.
        """
        self._iterations = float(np.clip(_ITERATIONS[0] * speedup / 2, *_ITERATIONS))
        n, diagonal = A.shape[0], A.diagonal()
        if not (diagonal.min() > 0 or diagonal.max() < 0):  # as in a wave equation
            raise NoConvergence("the diagonal has zeros or both signs")
        memory.require(_BYTES * max(A.nnz, 0 if E is None else E.nnz), "the multigrid hierarchy")
        self._symmetric = is_symmetric(A) and is_symmetric(E)
        vectors = [np.ones(n)] if constant is None else [np.ones(n), constant / constant.max()]
        self._d = min(vectors, key=lambda v: np.median(np.abs(A @ v / diagonal / v)))
        # PyAMG's tests for a zero denominator take the entries to be of about the size 1.
        self._rows = self._d / np.median(diagonal * self._d**2)
        rows, D = sp.diags_array(self._rows), sp.diags_array(self._d)
        A, E = _compact(rows @ A @ D), _compact(rows @ (D if E is None else E @ D))
        self._levels = _hierarchy(A, E)
        # A right-hand side in the range of A lets a singular A pass the trial.
        b = A @ np.random.default_rng(0).random(n)
        x = self(0j, _USEFUL)((b / self._rows)[:, None])[:, 0] / self._d
        if not norm(A @ x - b) <= _LOOSE * norm(b):  # CG's own measure needs a definite A
            raise NoConvergence("a trial solve is wrong")
        logger.info("set up multigrid of order %d with %d levels", n, len(self._levels))

    def __call__(self, pole: complex, accuracy: float = _USEFUL) -> Map:
        cycle, accuracy = _Cycle(self._levels, pole), min(_LOOSE, max(_TIGHT, accuracy))
        solve = _cg if self._symmetric and not pole.imag else _gmres
        steps = round(self._iterations * (1 - math.log10(accuracy)))

        def solver(B: Array) -> Array:
            columns = (self._rows * B.T).astype(cycle.matrix.dtype)
            return np.column_stack([self._d * solve(cycle, b, accuracy, steps) for b in columns])

        return solver


def _hierarchy(A: Matrix, E: Matrix) -> list[_Level]:
    """The levels for a matrix A with a positive diagonal, from the finest to the coarsest."""
    # The coarse levels hold smooth vectors, on which E acts like the diagonal of its row sums.
    levels, lumped = [], abs(E).sum(axis=1) * np.sign(E.diagonal())
    room = (_COMPLEXITY - 1) * A.nnz
    while A.shape[0] > _COARSEST and (P := _prolongation(A)) is not None:
        levels.append(_Level(A, E, P, R := P.T.tocsr()))
        A, E = _compact(R @ A @ P), sp.diags_array(lumped := R @ lumped)
        if (room := room - A.nnz) < 0:
            raise NoConvergence("its coarse matrices fill in")
        if not A.diagonal().min() > 0:
            raise NoConvergence("a coarse matrix is indefinite")
    return [*levels, _Level(A, E, None, None)]


def _prolongation(A: Matrix) -> Matrix:
    """Classical interpolation from a coarse subset of the nodes, or None if there is no subset."""
    from pyamg.classical.interpolate import classical_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    strong = classical_strength_of_connection(A, theta=0.25, norm="min")
    is_coarse = RS(strong)
    # A fine node's weights are divided by its diagonal entry plus its weak connections, which is
    # at least this. Where that may vanish, the node becomes a coarse one and needs no weights.
    denominators = A.sum(axis=1) - A.multiply(strong != 0) @ is_coarse
    is_coarse[denominators < math.sqrt(EPS) * A.diagonal()] = 1
    if is_coarse.all() or not is_coarse.any():
        return None
    return classical_interpolation(A, strong, is_coarse)


def _compact(M: Matrix) -> Matrix:
    """CSR with the 32-bit indices that PyAMG takes."""
    M = sp.csr_array(M)
    return sp.csr_array((M.data, M.indices.astype(np.int32), M.indptr.astype(np.int32)), M.shape)


class _Cycle:
    """A V-cycle for A − sE, with one Gauss-Seidel sweep down and its mirror image up."""

    def __init__(self, levels: list[_Level], pole: complex) -> None:
        self._levels, self._matrices = levels, []
        self._inverse: Array | None = None
        for level in levels:
            M = level.shifted(pole)
            self._matrices.append(M)
            if (np.abs(M @ np.ones(M.shape[0])) > _DOMINANT * np.abs(M.diagonal())).all():
                break
        else:
            # On a larger matrix coarsening has stopped early, and smoothing has to do.
            if M.shape[0] <= _COARSEST:
                self._inverse = la.pinv(M.toarray())
        self.matrix = self._matrices[0]

    def __call__(self, b: Array, depth: int = 0) -> Array:
        from pyamg.amg_core import gauss_seidel

        M, level = self._matrices[depth], self._levels[depth]
        is_last = depth + 1 == len(self._matrices)
        if is_last and self._inverse is not None:
            return np.asarray(self._inverse @ b)
        x, b = np.zeros(len(b), M.dtype), np.ascontiguousarray(b, M.dtype)
        gauss_seidel(M.indptr, M.indices, M.data, x, b, 0, len(b), 1)
        if not is_last:
            x += level.P @ self(level.R @ (b - M @ x), depth + 1)
        gauss_seidel(M.indptr, M.indices, M.data, x, b, len(b) - 1, -1, -1)
        return x


def _cg(cycle: _Cycle, b: Array, accuracy: float, steps: int) -> Array:
    """It stops on ⟨r, cycle(r)⟩, which is about the squared error in the energy norm."""
    run = ConjugateGradients(cycle.matrix.dot, cycle, np.zeros_like(b), b)
    first = abs(run.rho)
    for _ in range(steps):
        if abs(run.rho) <= accuracy**2 * first or not run.step():
            break
    if abs(run.rho) <= max(accuracy, _USEFUL) ** 2 * first:
        return run.X
    raise NoConvergence(f"CG needs more than {steps} iterations")


def _gmres(cycle: _Cycle, b: Array, accuracy: float, steps: int) -> Array:
    M = cycle.matrix
    with np.errstate(all="ignore"):
        operator = LinearOperator(M.shape, lambda y: M @ cycle(y), dtype=M.dtype)
        x = cycle(gmres(operator, b, rtol=accuracy, restart=steps, maxiter=1)[0])
        if norm(M @ x - b) <= 2 * max(accuracy, _USEFUL) * norm(b):
            return x
    raise NoConvergence(f"GMRES needs more than {steps} iterations")
