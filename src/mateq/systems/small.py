"""Systems on the dense route: both Gramians from one Schur form, and what follows from them.

Rounding a Gramian to float64 can already cost a Hankel singular value σ the share ε‖P‖‖Q‖/σ² of
its size. So the first Gramians only serve to find coordinates in which P ≈ Q ≈ diag(σ). There the
share is εσ₁/σ, and the Gramians are computed again.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from mateq._linalg import EPS, Array, symmetrised, times, transposed
from mateq._linalg.semidefinite import cholesky
from mateq.direct.operator import Operator
from mateq.errors import SingularError
from mateq.scaling import DiagonalScaling
from mateq.solution import Solution
from mateq.solver import dense
from mateq.solver.history import History
from mateq.solver.request import Request
from mateq.solver.scaling import Scaling
from mateq.solver.verifier import Verifier
from mateq.systems.measures import Factors, Measures
from mateq.systems.model import Model

#: The Gramians are shifted by these shares of their size, so that the change of coordinates is
#: invertible. Each shift gives other coordinates, and so other rounding errors.
_SHIFTS = 1e-12, 3e-11
#: The most changes of coordinates in a row.
_CHANGES = 3
#: Up to this order, the Gramians and the change of coordinates are in long doubles.
_EXTENDED = 100
#: The most changes of units, and the spread of a factor's rows that each can make use of.
_RESCALINGS, _RESOLVED = 3, 1e-12


class Small:
    """A model with the Schur form of its pencil. It raises SingularError if it has no Gramians."""

    def __init__(self, model: Model, units: DiagonalScaling | None = None) -> None:
        units = units or model.own_units()
        # Powers of two change no digit of the data.
        self._units = DiagonalScaling(_power_of_two(units.states), _power_of_two(units.rows))
        self._original, self._model = model, model.scaled(self._units)
        self._precision = np.longdouble if model.order <= _EXTENDED else float
        self.operator = dense.factorised(self._model.equation())

    def _operator(self, dual: bool) -> Operator:
        if not self.operator.is_regular:
            raise SingularError
        return self.operator.adjoint() if dual else self.operator

    def gramian(self, dual: bool, tol: float) -> Solution:
        """In the user's units: the most compact form that meets tol, or else the truest."""
        equation = self._original.equation(dual)
        units = self._units.transposed() if dual else self._units
        scaling = Scaling(self._model.equation(dual), (units, units))
        verifier = Verifier(equation, scaling, tol, History(Request.of(equation).method))
        try:
            if equation.rhs_norm:
                dense.solve(verifier, 0, self._operator(dual))
        except SingularError:  # refinement fails in these coordinates
            balanced, W, V = self._changed(_SHIFTS[0])
            if len(V) != V.shape[1]:
                raise
            Z = (W @ balanced._factors.Y if dual else V @ balanced._factors.Z).astype(float)
            verifier.offer(Z, np.eye(Z.shape[1]), Z, 0.0)
        return verifier.best

    def attempts(self, rescalings: int = _RESCALINGS) -> Iterator[Measures]:
        """Ever dearer results. Each has the errors that a second computation suggests."""
        measures = self._factors.measures()
        if self._gramians:
            yield measures.unchecked()
        try:
            balanced = self._balanced(_SHIFTS[0]).above(measures.floor)
            yield balanced.compared_with(measures)
            yield balanced.compared_with(self._balanced(_SHIFTS[1]))
        except SingularError:  # rounding has ruined the new coordinates
            if not self._gramians:
                raise
        if rescalings and (units := self._factors.better_units(self._units, _RESOLVED)):
            with suppress(SingularError):
                yield from Small(self._original, units).attempts(rescalings - 1)

    def _problems(self) -> list[tuple[Operator, Array]]:
        B, C = (F.astype(self._precision) for F in (self._model.B, self._model.C))
        return [(self._operator(False), -B @ B.T), (self._operator(True), -C.T @ C)]

    @cached_property
    def _gramians(self) -> list[Array] | None:
        """None if these coordinates are so ill-conditioned that refinement fails."""
        problems = self._problems()
        with suppress(SingularError):
            return [operator.solve(F, hermitian=True) for operator, F in problems]
        return None

    @cached_property
    def _factors(self) -> Factors:
        """Even Gramians without a correct digit lead to better coordinates."""
        rough = (symmetrised(operator.inverse(F.astype(float))) for operator, F in self._problems())
        Z, Y = map(cholesky, self._gramians or rough)
        return Factors(self._model, Z, Y)

    def _balanced(self, shift: float) -> Measures:
        if self._factors.size == 0:
            return Measures.of(np.zeros(0), 0.0)
        return self._changed(shift)[0]._factors.measures()

    def _changed(self, shift: float, changes: int = _CHANGES) -> tuple[Small, Array, Array]:
        """The model in coordinates with P ≈ Q, and the W and V that project on them."""
        model, Z, Y, size = self._model, self._factors.Z, self._factors.Y, self._factors.size
        Z, Y = (
            _shifted(Z, times(transposed(model.E), Y), shift * size),
            _shifted(Y, times(model.E, Z), shift * size),
        )
        U, sigma, Vt = np.linalg.svd(Y.T @ times(model.E, Z))
        if not (kept := sigma > EPS * size).any():  # those that drop out have rows of zeros
            raise SingularError
        scale = np.sqrt(sigma[kept]).astype(self._precision)
        W, V = Y @ U[:, kept] / scale, Z @ Vt[kept].T / scale
        balanced = Small(model.projected(W, V), DiagonalScaling.identity(len(scale)))
        if not (self._gramians or balanced._is_stable) or not (balanced._gramians or changes > 1):
            raise SingularError
        if balanced._gramians:
            return balanced, W, V
        balanced, W2, V2 = balanced._changed(shift, changes - 1)
        return balanced, W @ W2, V @ V2

    @property
    def _is_stable(self) -> bool:
        assert self.operator.eigenvalues is not None
        return bool(self.operator.eigenvalues.real.max() < 0)


def _shifted(Z: Array, partner: Array, shift: float) -> Array:
    """A factor of Z Zᵀ + shift·I, in the units where its rows are as long as the partner's."""
    own, other = (np.linalg.norm(M, axis=1) for M in (Z, partner))
    diagonal = np.sqrt(shift * own / np.where(other > 0, other, np.inf))
    return np.asarray(np.linalg.qr(np.vstack([Z.T, np.diag(diagonal)]), mode="r")).T


def _power_of_two(d: Array) -> Array:
    return np.asarray(np.sign(d) * np.exp2(np.round(np.log2(np.abs(d)))))
