"""An orthonormal basis that grows, by block classical Gram-Schmidt with reorthogonalisation.

See Barlow and Smoktunowicz (Numer. Math. 123, 2013). We drop dependent directions in each pass.
"""

from __future__ import annotations

import numpy as np

from mateq._linalg import EPS, Array
from mateq._runtime import memory, threads

#: A vector is dependent when orthogonalisation leaves less than this share of its length.
DEFLATION = 32 * EPS
#: Up to this many columns, BLAS is up to twice as fast on one vector at a time.
_NARROW = 3


class Basis:
    """Orthonormal columns in a buffer with room to spare."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.dim = 0
        self._rows = np.empty((0, n))  # one contiguous row per basis vector

    @classmethod
    def of(cls, Q: Array) -> Basis:
        """A basis with a copy of these orthonormal columns."""
        basis = cls(len(Q))
        basis._append(Q)
        return basis

    def columns(self, start: int = 0, stop: int | None = None) -> Array:
        """A read-only view. It stays valid as the basis grows."""
        view = self._rows[start : self.dim if stop is None else stop].T
        view.flags.writeable = False
        return view

    def coordinates(self, W: Array) -> Array:
        """Vᵀ W."""
        rows = self._rows[: self.dim]
        if 1 < W.shape[1] <= _NARROW:
            return np.column_stack([rows @ w for w in W.T])
        return np.asarray(threads.matmul(rows, W))

    def remove_from(self, W: Array) -> tuple[Array, Array]:
        """One pass of Gram-Schmidt: (W − V C, C) with C = Vᵀ W."""
        C = self.coordinates(W)
        rows = self._rows[: self.dim]
        narrow = 1 < W.shape[1] <= _NARROW
        inside = np.array([c @ rows for c in C.T]) if narrow else threads.matmul(C.T, rows)
        return np.subtract(W.T, inside, out=inside).T, C

    def extend(self, W: Array, most: int | None = None, cutoff: float = 0.0) -> Array:
        """Add the independent directions of W, and return the coordinates of W in the new basis.

        With `most`, only that many dominant directions are added, by the size they have in W.
        Those below `cutoff` times the largest are left out too.
        """
        lengths = np.sqrt(np.einsum("ij,ij->j", W, W))
        if not np.all(np.isfinite(lengths)):
            raise FloatingPointError("a basis vector overflowed or is not a number")
        scale = lengths if most is None else np.full_like(lengths, lengths.max(initial=0))
        scale = np.where(scale > 0, scale, 1.0)
        outside, C = self.remove_from(W / scale)
        room = self.n - self.dim
        Q, R = orthonormal(outside, DEFLATION, room if most is None else min(room, most))
        if cutoff and len(R):
            sizes = np.linalg.norm(R, axis=1)
            Q, R = Q[:, sizes >= cutoff * sizes[0]], R[sizes >= cutoff * sizes[0]]
        # The second pass works on unit vectors. One that loses half its length was rounding noise.
        outside, correction = self.remove_from(Q)
        Q, S = _nearly_orthonormal(outside)
        self._append(Q)
        return np.vstack([C + correction @ R, S @ R]) * scale

    def truncate(self, dim: int) -> None:
        """Take back the columns from `dim` on."""
        self.dim = dim

    def rotate(self, start: int, rotation: Array) -> None:
        """Replace the columns from `start` on by their product with an orthogonal matrix."""
        self._rows[start : self.dim] = rotation.T @ self._rows[start : self.dim]

    def _append(self, Q: Array) -> None:
        dim = self.dim + Q.shape[1]
        if dim > len(self._rows):
            # Spare rows cost nothing until they are written to, so be generous where memory allows.
            capacity = min(self.n, max(3 * dim, 64))
            if not memory.fits(8 * capacity * self.n):
                capacity = min(self.n, dim + dim // 4)
            memory.require(8 * capacity * self.n, f"a basis of up to {capacity} vectors")
            rows = np.empty((capacity, self.n))
            rows[: self.dim] = self._rows[: self.dim]
            self._rows = rows
        self._rows[self.dim : dim] = Q.T
        self.dim = dim


def orthonormal(W: Array, threshold: float, most: int) -> tuple[Array, Array]:
    """W ≈ Q R with orthonormal Q, from at most `most` singular values above `threshold`."""
    if W.shape[1] > 1:
        squares, vectors = np.linalg.eigh(W.T @ W)
        keep = min(most, W.shape[1])
        squares, vectors = squares[::-1][:keep], vectors[:, ::-1][:, :keep]
        # The Gram matrix is several times faster than Householder's method, and is accurate
        # enough for a first pass when the singular values we keep are not far apart.
        if keep and squares[-1] > max(1e-10 * squares[0], threshold**2):
            sigma = np.sqrt(squares)
            return ((vectors / sigma).T @ W.T).T, (vectors * sigma).T
        U, sigma, Vt = np.linalg.svd(W, full_matrices=False)
    else:
        sigma = np.sqrt(np.einsum("ij,ij->j", W, W))
        U, Vt = W / np.where(sigma > 0, sigma, 1.0), np.eye(W.shape[1])
    rank = min(most, int(np.count_nonzero(sigma > threshold)))
    return U[:, :rank], sigma[:rank, None] * Vt[:rank]


def _nearly_orthonormal(W: Array) -> tuple[Array, Array]:
    """W ≈ Q S for a W whose singular values are near 1, or else are to be dropped."""
    squares, vectors = np.linalg.eigh(W.T @ W)
    keep = squares > 0.25
    sigma, vectors = np.sqrt(squares[keep]), vectors[:, keep]
    return np.dot((vectors / sigma).T, W.T).T, (vectors * sigma).T
