"""A state-space model, as matrices that have passed the checks."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mateq._linalg import Array, Matrix, norm, times, transposed
from mateq.equations import Lyapunov, Stein
from mateq.scaling import DiagonalScaling
from mateq.solver.scaling import Scaling


@dataclass(frozen=True, eq=False)
class Model:
    """E x′ = A x + B u and y = C x. In discrete time the next state takes the place of x′."""

    A: Matrix
    B: Array
    C: Array
    E: Matrix
    discrete: bool

    @property
    def order(self) -> int:
        return len(self.B)

    def equation(self, dual: bool = False) -> Lyapunov | Stein:
        """That of the controllability Gramian, or with `dual` of the observability Gramian."""
        kind = Stein if self.discrete else Lyapunov
        if not dual:
            return kind.of_checked(self.A, self.B, self.E)
        A, E = (M.tocsr() if hasattr(M, "tocsr") else M for M in (self.A.T, transposed(self.E)))
        return kind.of_checked(A, self.C.T, E)

    def own_units(self, dual: bool = False) -> DiagonalScaling:
        """Those that `solve` finds for a Gramian, up to a factor that makes B and C of one size."""
        found = Scaling.of(self.equation(dual)).units
        units = found[0] if found else DiagonalScaling.identity(self.order)
        F, G = (self.C.T, self.B) if dual else (self.B, self.C.T)
        f, g = norm(units.block(F)), norm(units.states[:, None] * G)
        factor = 2.0 ** round((math.log2(f) - math.log2(g)) / 2) if f and g else 1.0
        return DiagonalScaling(factor * units.states, factor * units.rows)

    def scaled(self, units: DiagonalScaling) -> Model:
        A, E = units.matrix(self.A), units.matrix(self.E)
        return Model(A, units.block(self.B), self.C * units.states, E, self.discrete)

    def projected(self, W: Array, V: Array) -> Model:
        """The model for the states x = V z, with its equations tested against W."""
        A, E = (W.T @ times(M, V) for M in (self.A, self.E))
        A, B, C, E = (M.astype(float) for M in (A, W.T @ self.B, self.C @ V, E))
        return Model(A, B, C, E, self.discrete)
