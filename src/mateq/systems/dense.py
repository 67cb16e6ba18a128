"""The dense route of `System`: both Gramians from one Schur form, and what follows from them.

Rounding a Gramian to float64 can already cost a Hankel singular value σ the share ε‖P‖‖Q‖/σ² of
its size. So the first Gramians only serve to find balanced coordinates, in which P ≈ Q ≈ diag(σ).
There the share is εσ₁/σ, and the Gramians are computed again. The transformation is that of Laub,
Heath, Paige and Ward (IEEE Trans. Automat. Control 32, 1987).
"""

from __future__ import annotations

import logging
from collections.abc import Iterator

import numpy as np
from scipy.linalg import LinAlgError

from mateq._linalg import EPS, Array, double_word, times, transposed
from mateq._linalg.semidefinite import cholesky
from mateq.dense.operator import instability, right_hand_side
from mateq.errors import SingularError
from mateq.solution import Solution
from mateq.solver import dense
from mateq.state_space import StateSpace
from mateq.systems.realisation import SCHUR_STEPS, Realisation, initial_scaling
from mateq.systems.results import GramianFactors, Result

logger = logging.getLogger(__name__)

#: The Gramians are shifted by this share of their size, which keeps the transformation invertible
#: and lies below what is promised of the smallest Hankel singular value.
_SHIFT = 1e-12
#: The most changes of coordinates. Each gains up to twelve decades in ‖P‖‖Q‖/σ₁².
_CHANGES = 16
#: Coordinates count as balanced where the Gramians are within this factor of their least size.
_BALANCED = 100.0
#: Balancing a balanced model again changes only the rounding errors. It is done so often.
_REPETITIONS = 3


class DenseRoute:
    def __init__(self, model: StateSpace) -> None:
        given = Realisation.of(model)
        self._model, self._scaling = model, initial_scaling(given.model).in_powers_of_two()
        self.given = given.scaled(self._scaling)
        self._start, self.poles, self.errors = self.given.with_reliable_poles()

    @property
    def is_stable(self) -> bool:
        return bool((instability(self.poles, self._model.discrete) < -self.errors).all())

    def gramian(self, dual: bool, tol: float) -> Solution:
        """In the model's coordinates: the most compact form that meets tol, or else the best."""
        equation = self._model.equation(dual)
        if self._start is self.given:
            scaling = self._scaling.transposed() if dual else self._scaling
            operator = self._start.operator.adjoint() if dual else self._start.operator
            try:
                return dense.solution(equation, scaling, tol, operator)
            except SingularError:
                logger.info("refinement fails in the given coordinates, so others are used")
        realisation, factors = _with_gramians(self._start)
        Z = realisation.W @ factors.Y if dual else realisation.V @ factors.Z
        return dense.solution_from_factor(equation, Z, tol)

    def results(self) -> Iterator[Result]:
        """Results in ever better coordinates. The error of each is its difference from the last."""
        current, factors = _with_gramians(self._start)
        result, floor, repetitions = factors.result(), 0.0, 0
        yield result.with_transfer_error(np.inf)
        if current is self.given and current.operator.is_well_conditioned():
            floor = EPS * factors.cancellation() * result.values[0]
        for _ in range(_CHANGES):
            try:
                # A scaling leaves the rounding errors as they are, so it yields no comparison.
                if scaling := factors.better_scaling(_SHIFT, _SHIFT**-0.5):
                    current, factors = _with_gramians(current.scaled(scaling))
                    result = factors.result()
                    continue
                repetitions += factors.size < _BALANCED * result.values.sum()
                floor = max(floor, double_word.ACCURACY * factors.size)
                current, factors = _with_gramians(current.transformed(*_balancing(factors)))
            except LinAlgError:
                logger.info("rounding has ruined the new coordinates, so no others are tried")
                return
            previous, result = result, factors.result()
            yield result.compared_with(previous).with_noise_level(floor)
            if repetitions == _REPETITIONS:
                return


def _with_gramians(
    realisation: Realisation, steps: int = SCHUR_STEPS
) -> tuple[Realisation, GramianFactors]:
    """The model in coordinates where refinement converges on its Gramians, and their factors."""
    model, operator = realisation.model, realisation.operator
    problems = (operator, model.B), (operator.adjoint(), model.C.T)
    try:
        gramians = [op.solve(right_hand_side(F, -F), hermitian=True) for op, F in problems]
    except SingularError:
        if steps == 1:
            raise
        logger.info("a Gramian has no correct digit, so the model is taken to its Schur form")
        return _with_gramians(realisation.in_schur_coordinates(), steps - 1)
    return realisation, GramianFactors(model, *map(cholesky, gramians))


def _balancing(factors: GramianFactors) -> tuple[Array, Array]:
    """W and V that balance the shifted Gramians. States with a zero row in either drop out."""
    E, shift = factors.model.E, _SHIFT * factors.size
    Z = _shifted(factors.Z, times(transposed(E), factors.Y), shift)
    Y = _shifted(factors.Y, times(E, factors.Z), shift)
    W, V = GramianFactors(factors.model, Z, Y).projection(EPS * factors.size)
    if not V.size:
        raise LinAlgError("no state is both controllable and observable")
    return W, V


def _shifted(Z: Array, partner: Array, shift: float) -> Array:
    """A factor of Z Zᵀ + shift·I, when its rows are scaled to the length of the partner's."""
    own, other = (np.linalg.norm(M, axis=1) for M in (Z, partner))
    diagonal = np.sqrt(shift * own / np.where(other > 0, other, np.inf))
    return np.asarray(np.linalg.qr(np.vstack([Z.T, np.diag(diagonal)]), mode="r")).T
