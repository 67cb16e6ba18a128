"""The factorisation of a sparse saddle-point matrix [K G; H 0]."""

from __future__ import annotations

import logging

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from mateq._linalg import Array, Matrix, norm
from mateq._linalg.factorization import nonsingular
from mateq._linalg.refinement import refine

logger = logging.getLogger(__name__)

#: The zero block is replaced by this share of the Schur complement's diagonal. At about √ε, that
#: error and the rounding errors from the small pivots are alike.
_REGULARISATION = 1e-9
#: A trial solve must have a relative residual below this, or the rows are exchanged after all.
_TRIAL = 1e-4


class SaddlePoint:
    """Solves to a few digits at least. It raises LinAlgError if the matrix is singular.

    Row exchanges would double the fill. A small diagonal in the zero block makes a symmetric matrix
    with a definite K quasi-definite, which needs none (Vanderbei, SIAM J. Optim. 5, 1995).

    Args:
        M: the matrix.
        n: the order of K.
    """

    def __init__(self, M: Matrix, n: int) -> None:
        self._M = M = sp.csr_array(M)
        b = np.random.default_rng(0).standard_normal((M.shape[0], 1))
        with np.errstate(all="ignore"):
            schur = -(M[n:, :n] * M[:n, n:].T) @ (1 / M.diagonal()[:n])
            regularised = M + sp.diags_array(np.r_[np.zeros(n), _REGULARISATION * schur])
            try:
                lu = splu(regularised.tocsc(), "MMD_AT_PLUS_A", 0.0, 1, 4, {"SymmetricMode": True})
                self.solve, self.solve_transposed = lu.solve, lambda B: lu.solve(B, "T")
                sizes = np.sqrt(np.abs(np.r_[M.diagonal()[:n], schur]))[:, None]
                if norm(M @ self.solve(sizes * b) / sizes - b) < _TRIAL * norm(b):
                    return
            except RuntimeError as error:
                logger.debug("the regularised saddle-point matrix has no LU: %s", error)
        logger.info("the saddle-point matrix needs row exchanges, so it is factorised again")
        factors = nonsingular(M)
        self.solve, self.solve_transposed = factors.solve, factors.solve_transposed

    def refined(self, B: Array, transposed: bool) -> Array:
        """The solution to working precision."""
        M, solve = (self._M.T, self.solve_transposed) if transposed else (self._M, self.solve)
        return np.asarray(refine(solve, M.dot, B)[0])
