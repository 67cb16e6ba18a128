"""A test of symmetry that does not depend on the scaling of the rows."""

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Matrix, norm

TOLERANCE = 1e-12


def is_symmetric(A: Matrix) -> bool:
    """Whether |aᵢⱼ − aⱼᵢ| is at rounding level next to the largest entries of rows i and j.

    A complex array is tested for being Hermitian. An operator without entries is probed
    with two random vectors.
    """
    if A is None:
        return True
    if isinstance(A, np.ndarray):
        if abs(A[0, -1] - A[-1, 0].conjugate()) > TOLERANCE * np.abs(A).max():
            return False  # the quick answer for most dense matrices
        size = np.sqrt(np.abs(A).max(axis=1))
        return bool(np.all(np.abs(A - A.conj().T) <= TOLERANCE * np.outer(size, size)))
    if sp.issparse(A):
        if not (skew := A - A.T).nnz:
            return True
        if np.abs(skew.data).max() > TOLERANCE * abs(A).max():
            return False
        size, skew = np.sqrt(abs(A).max(axis=1).toarray().ravel()), skew.tocoo()
        return bool(np.all(np.abs(skew.data) <= TOLERANCE * size[skew.row] * size[skew.col]))
    x, y = np.random.default_rng(0).standard_normal((2, A.shape[0]))
    Ax, Ay = A @ x, A @ y
    return bool(abs(y @ Ax - x @ Ay) <= TOLERANCE * (norm(Ax) * norm(y) + norm(Ay) * norm(x)))
