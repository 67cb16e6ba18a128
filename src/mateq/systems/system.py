"""What users call: it picks the route, and says how far to trust the result."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from mateq._linalg import Array, checks, norm
from mateq._linalg.shifted import require_regular
from mateq.errors import AccuracyWarning, InputError, NotConverged
from mateq.solution import Solution
from mateq.solver import dense
from mateq.systems import sources, stability
from mateq.systems.large import Large
from mateq.systems.measures import Attempts, Measures, resized
from mateq.systems.small import Small

#: Up to this order the dense route is taken at once. Up to the second it is also tried where
#: low-rank Gramians have converged, but leave the results in doubt.
_SMALL, _MEDIUM = 600, 2500
#: Where the dense route is within reach, it takes over from a basis of this share of the order.
_LOW_RANK = 0.25
#: The residual that a Gramian is solved to, and the largest that counts as converged.
_TOL, _CONVERGED = 1e-10, 1e-8
_KINDS = ("controllability", "observability")


class System:
    """The stable system E x′ = A x + B u, y = C x + D u.

    In discrete time the next state takes the place of x′. Nothing is computed until it is asked
    for, and nothing twice. Each method raises InputError if the system is not stable.

    Args:
        A: a matrix, as for `Lyapunov`. Or else, alone, the name of a model file ("FILE[:STRUCT]")
            or a system of SciPy or python-control.
        B: n×m, with few columns.
        C: p×n, with few rows. Without it there is only the controllability Gramian.
        E: nonsingular; by default the identity.
        discrete: by default False, unless the file or the object has a sampling time.
        D: p×m; by default zero. Only the H2 norm depends on it.
    """

    def __init__(
        self,
        A: Any,
        B: Any = None,
        C: Any = None,
        E: Any = None,
        discrete: bool | None = None,
        *,
        D: Any = None,
    ) -> None:
        self._source = sources.of(A, B, C, E, discrete, D)
        self._model = self._source.model
        self._gramians: dict[bool, Solution] = {}
        self._attempts: Attempts | None = None
        self._is_proven = True

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], discrete: bool | None = None) -> Self:
        """The model in FILE or FILE:STRUCT, of first or second order."""
        return cls(path, discrete=discrete)

    @classmethod
    def from_state_space(cls, system: Any, discrete: bool | None = None) -> Self:
        """A system of SciPy or python-control."""
        return cls(system, discrete=discrete)

    A = property(lambda self: self._model.A)
    B = property(lambda self: self._model.B)
    C = property(lambda self: self._model.C if len(self._model.C) else None)
    D = property(lambda self: self._source.D)
    E = property(lambda self: self._model.E)
    discrete = property(lambda self: self._model.discrete)
    order = property(lambda self: self._model.order)
    notes = property(lambda self: self._source.notes, doc="How a model file was understood.")

    def __repr__(self) -> str:
        (p, m), time = self.D.shape, "discrete" if self.discrete else "continuous"
        return f"<System: order {self.order}, {m} input(s), {p} output(s), {time} time>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Factorisations cannot be pickled.
        state = {"_source": self._source, "_model": self._model, "_gramians": self._gramians}
        return type(self), (0, 0), state

    def gramian(self, kind: str = "controllability") -> Solution:
        """The "controllability" Gramian P or the "observability" Gramian Q.

            A P Eᵀ + E P Aᵀ + B Bᵀ = 0        Aᵀ Q E + Eᵀ Q A + Cᵀ C = 0       (continuous time)
            A P Aᵀ − E P Eᵀ + B Bᵀ = 0        Aᵀ Q A − Eᵀ Q E + Cᵀ C = 0       (discrete time)

        The residual is 1e-10 where rounding allows. In units where it allows not even 1e-8, the
        solution is as accurate as the dense route makes it, and has `converged` False.

        Raises:
            NotConverged: if the system is too large for the dense route, and projection fails.
        """
        dual = bool(_KINDS.index(checks.choice(kind, "kind", _KINDS)))
        self._check(needs_output=dual)
        if dual not in self._gramians:
            solution = self._gramian(dual)
            if (solution.factor_residual or math.inf) <= _CONVERGED:
                solution = replace(solution, factor_residual=None)
            self._gramians[dual] = replace(solution, converged=solution.residual <= _CONVERGED)
        return self._gramians[dual]

    def hankel_singular_values(self) -> Array:
        """The square roots of the eigenvalues of P EᵀQE: one for each state, the largest first.

        Each one above 1e-6 of the largest has a relative error of at most 1e-6, or else an
        AccuracyWarning says how far to trust them. Those too small to be found are 0.
        """
        self._check()
        measures = self._best(lambda x: x.hankel_errors(self.order))
        if doubt := measures.hankel_doubt(self.order):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        return resized(measures.values, self.order)

    def h2_norm(self) -> float:
        """√trace(C P Cᵀ), to a relative error of 1e-6 or with an AccuracyWarning.

        In discrete time ‖D‖²_F is added under the root. In continuous time a nonzero D makes the
        norm infinite, and a warning gives the norm without it.
        """
        self._check()
        direct = norm(self.D) if self.discrete else 0.0
        measures = self._best(lambda x: x.with_feedthrough(direct).h2_errors())
        measures = measures.with_feedthrough(direct)
        if doubt := measures.h2_doubt():
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        if self.D.any() and not self.discrete:
            without = f"without D it would be {measures.h2:.7g}"
            warnings.warn(f"the H2 norm is infinite, as D is not zero; {without}", stacklevel=2)
            return math.inf
        return measures.h2

    def _check(self, needs_output: bool = True) -> None:
        if needs_output and self.C is None:
            raise InputError("the system has no C, so it has only a controllability Gramian")
        if needs_output and self._source.guess:
            warnings.warn(self._source.guess, stacklevel=3)
        if self._large and not self._is_proven:
            warnings.warn(
                "the stability of the system could not be established, and the results hold only "
                "if it is stable",
                AccuracyWarning,
                stacklevel=3,
            )

    @cached_property
    def _can_be_dense(self) -> bool:
        return self.order <= _SMALL or dense.cost(self._model.equation()) < math.inf

    @cached_property
    def _large(self) -> Large | None:
        """The low-rank route, unless the dense one has to decide on stability."""
        require_regular(self.E)
        if self.order <= _SMALL:
            return None
        large = Large(self._model, int(_LOW_RANK * self.order) if self._can_be_dense else None)
        self._is_proven = large.prove_stability()
        return large if self._is_proven or not self._can_be_dense else None

    @cached_property
    def _small(self) -> Small:
        small = Small(self._model)
        stability.check_spectrum(small.operator, self.discrete)
        return small

    def _gramian(self, dual: bool) -> Solution:
        with stability.explaining(self.discrete):
            if self._large:
                try:
                    return self._large.gramian(dual, _TOL, _CONVERGED)
                except NotConverged:
                    if not self._can_be_dense:
                        raise
            return self._small.gramian(dual, _TOL)

    def _best(self, error: Callable[[Measures], tuple[float, float]]) -> Measures:
        attempts = self._attempts or Attempts(self._results())
        self._attempts = None  # an error or an interrupt ends the iterator
        with stability.explaining(self.discrete):
            best = attempts.best(error)
        self._attempts = attempts
        return best

    def _results(self) -> Iterator[Measures]:
        if self._large:
            try:
                yield from self._large.attempts()
                if self.order > _MEDIUM or not self._can_be_dense:
                    return
            except NotConverged:
                if not self._can_be_dense:
                    raise
        yield from self._small.attempts()
