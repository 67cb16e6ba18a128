"""Cut a solution down to the rank that its tolerance needs, and recompute its residual."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from mateq._linalg import Array, times
from mateq._projection import Projection
from mateq.reduced.problem import Answer
from mateq.solution import Solution


class Truncation:
    """Y = U diag(s) Zᵀ, ordered so that the leading terms approximate it."""

    def __init__(self, projection: Projection, answer: Answer) -> None:
        self._projection, self._answer = projection, answer
        self._symmetric = projection.space.symmetric
        Y = answer.Y
        if self._symmetric:
            s, U = np.linalg.eigh(Y)
            order = np.argsort(-np.abs(s))
            self._U, self._s, self._Z = U[:, order], s[order], U[:, order]
        else:
            Z, self._s, Ut = np.linalg.svd(Y.T, full_matrices=False)
            self._U, self._Z = Ut.T, Z

    def smallest(self, target: float) -> Array | None:
        """The fewest terms with a relative residual of at most `target`, or None if all fail.

        Terms of one sign are tried first, so that a semidefinite X stays semidefinite.
        """
        everything = np.flatnonzero(self._s)
        one_sign = np.flatnonzero(self._s * np.sign(self._s[0]) > 0)
        mixed = len(one_sign) < len(everything) and not self._projection.sign
        for terms in (one_sign, everything) if mixed else (one_sign,):
            if self._estimate(terms) <= target:
                rank = bisect_left(
                    range(len(terms)), True, key=lambda r: self._estimate(terms[:r]) <= target
                )
                return terms[:rank]
        return None

    def _estimate(self, terms: Array) -> float:
        Y = (self._U[:, terms] * self._s[terms]) @ self._Z[:, terms].T
        return self._projection.space.estimate(Y) / self._projection.scale

    def solution(self, terms: Array) -> Solution:
        V, W = self._projection.space.bases()
        left = times(V, self._U[:, terms])
        right = left if self._symmetric else times(W, self._Z[:, terms])
        return self._verified(left, np.diag(self._s[terms]), right, self._estimate(terms))

    def uncut(self, estimate: float) -> Solution:
        """The solution on the full bases, which spares it the rounding errors of the cut."""
        full = self._projection.solution(self._answer, estimate)
        left = np.array(full.left)  # a copy lets go of the basis's spare room
        right = left if self._symmetric else np.array(full.right)
        return self._verified(left, full.core, right, estimate)

    def _verified(self, left: Array, core: Array, right: Array, estimate: float) -> Solution:
        projection, bound = self._projection, self._answer.lower_bound
        residual = projection.equation.residual(left, core, right)
        if bound is not None:
            # The bound is for the projected problem, so it gives way by that problem's error.
            bound = max(0.0, bound / projection.scale - abs(residual - estimate))
        return projection.wrap(left, core, right, residual, bound)
