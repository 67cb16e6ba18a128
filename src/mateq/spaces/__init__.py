"""How a basis grows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mateq._linalg import Matrix, checks, cost, multigrid
from mateq._linalg.factorization import has_entries
from mateq.equations import Equation
from mateq.errors import InputError
from mateq.spaces import solvers
from mateq.spaces.base import Settings, Space
from mateq.spaces.inexact import Inexact
from mateq.spaces.krylov import Extended, Polynomial
from mateq.spaces.multirb import MultiRB
from mateq.spaces.multiterm import MultitermPolynomial
from mateq.spaces.rational import Auto, Rational
from mateq.spaces.residual import Residual

TWO_TERM: dict[str, type[Space]] = {
    "auto": Auto,
    "polynomial": Polynomial,
    "extended": Extended,
    "rational": Rational,
    "inexact": Inexact,
}
MULTITERM: dict[str, type[Space]] = {
    "auto": Residual,
    "polynomial": MultitermPolynomial,
    "multirb": MultiRB,
    "residual": Residual,
}
#: The share of multigrid's price that products may spend first. They are not tried where the
#: diagonal varies by more than the second factor, as the condition number grows with it.
_PRODUCTS, _CONTRAST = 0.75, 10.0


def check(name: str, equation: Equation) -> None:
    """Refuse a space that does not fit the equation."""
    table = MULTITERM if equation.is_multiterm else TWO_TERM
    kind = table[checks.choice(name, "space", table, f" for a {type(equation).__name__} equation")]
    terms = equation.terms
    factorised = terms.left if kind is MultiRB else [*terms.left, *terms.right]
    if kind in (Extended, Rational, MultiRB) and not all(map(has_entries, factorised)):
        raise InputError(
            f"space={name!r} needs matrices to factorise, and a LinearOperator has no entries; "
            "use space='polynomial', or pass a shifted_solver"
        )
    if kind is Polynomial and not has_entries(terms.left[1]):
        raise InputError(
            "space='polynomial' has to factorise E (for a Stein equation, A + E), and a "
            "LinearOperator has no entries; use space='auto', best with a shifted_solver"
        )


def candidates(name: str, equation: Equation, settings: Settings) -> Iterator[tuple[Space, float]]:
    """The spaces to try in turn, each with the price at which it should make way for the next."""
    kind = (MULTITERM if equation.is_multiterm else TWO_TERM)[name]
    if kind is not Auto:
        yield kind(equation, settings), math.inf
        return
    (A, E), (_, B) = equation.terms.left, equation.terms.right
    pencils = [(A, E)] if equation.symmetric else [(A, E), (B, None)]
    if any(settings.solvers) or not all(map(has_entries, (A, B, E))):
        kind = Inexact if any(settings.solvers) or not has_entries(E) else Polynomial
    elif any(
        dear := [multigrid.is_cheaper_than_lu(*pencil, equation.F1.shape[1]) for pencil in pencils]
    ):
        # Products alone are quickest on a well conditioned matrix, so they get the first turn.
        if E is None and all(_is_even(M) for M, _ in pencils):
            prices = (cost.multigrid(M, equation.F1.shape[1]) for M, _ in pencils)
            yield Polynomial(equation, settings), _PRODUCTS * sum(prices)
        fast = [solvers.tried(*pencils[i], settings, i) if d else None for i, d in enumerate(dear)]
        if any(fast):
            kind, settings = Inexact, replace(settings, multigrid=tuple(fast))
    yield kind(equation, settings), math.inf


def _is_even(A: Matrix) -> bool:
    diagonal = np.abs(A.diagonal())
    return bool(diagonal.max() <= _CONTRAST * diagonal.min())
