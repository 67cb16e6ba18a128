"""How far each column may lie from its reference, and why."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mateq._linalg import Array
from mateq.replication.tables import Table


@dataclass(frozen=True)
class Tolerance:
    #: The rule and the reason for it, as the report prints them.
    rule: str
    reason: str
    #: From a column's name, our table and the reference: the deviations, and what is allowed.
    measure: Callable[[str, Table, Table], tuple[Array, Array]]


def _close(rtol: float, reason: str, atol: float = 0.0) -> Tolerance:
    def measure(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
        expected = reference[column]
        return np.abs(ours[column] - expected), rtol * np.abs(expected) + atol

    return Tolerance(f"{rtol:.0e} relative" + (f" + {atol:.0e}" if atol else ""), reason, measure)


def _equal(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    return (ours[column] != reference[column]).astype(float), np.zeros(len(ours[column]))


def _nonpositive(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    return np.maximum(ours[column], 0), 100 * reference["floor"]


def _eigenvalue(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    return np.abs(ours[column] - reference[column]), 1e-4 * reference[column] + reference["floor"]


def _lowest(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    deviation, allowed = _eigenvalue(column, ours, reference)
    # Where an undecided eigenvalue changes sign, the low end jumps between it and the next one.
    jumped = np.minimum(ours[column], reference[column]) < reference["floor"]
    jumped &= (reference["undecided"] > 0) & (ours[column] >= 0)
    return deviation, np.where(jumped, np.maximum(allowed, reference["high"]), allowed)


def _count(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    return np.abs(ours[column] - reference[column]), reference["undecided"]


def _undecided(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    return np.abs(ours[column] - reference[column]), 2 + reference[column] / 2


def _interval(column: str, ours: Table, reference: Table) -> tuple[Array, Array]:
    end = ours["low"] if column == "y" else -ours["low"]
    return np.abs(ours[column] - (ours["high"] + end) / 2), 1e-12 * ours["high"]


_EQUAL = Tolerance("equal", "Not subject to rounding.", _equal)
_SPECTRAL = _close(
    1e-6, "Eigenvalues are known to ε‖A‖, which is 2e-11 of the smallest in Example 4.2."
)
_ITERATED = _close(
    1e-4, "An iteration amplifies rounding, but to less than 1e-6 of the value.", atol=1e-11
)
_OPTIMAL = _close(3e-4, "The constrained optimum is only located to a gap of 1e-4.", atol=1e-11)
_RECOMPUTED = _close(1e-3, "The gap, and the rounding of A·V for a large ‖A‖.", atol=1e-11)
_AGAINST_EXACT = _close(1e-4, "The exact X of Example 5.1 is known to 1e-10.", atol=5e-10)
_EXCESS = _close(1e-3, "A ratio of two residuals less one, so the gap is absolute.", atol=3e-4)
_DERIVED = Tolerance("y ± err = [low, high]", "Derived from the same row.", _interval)
_RITZ_COLUMNS = (
    f"{matrix}_{end}" for matrix in ("galerkin", "cg", "A", "kronecker") for end in ("min", "max")
)

#: By column name, which means the same in every table.
TOLERANCES = {
    **dict.fromkeys(("k", "x", "dim", "class", "name", "trial"), _EQUAL),
    **dict.fromkeys(("error", "unconstrained", "spectral", "frobenius"), _ITERATED),
    **dict.fromkeys(("bound", *_RITZ_COLUMNS), _SPECTRAL),
    **dict.fromkeys(("constrained", "lower_bound", "lmi"), _OPTIMAL),
    **dict.fromkeys(("true_unconstrained", "true_constrained"), _RECOMPUTED),
    "max_eig_constrained": Tolerance(
        "at most 100 floors", "Y ⪯ 0 holds to rounding; the gap leaves the rest open.", _nonpositive
    ),
    "floor": _close(1e-4, "The floor ε‖Y‖₂ is as accurate as Y."),
    "high": Tolerance(
        "1e-04 relative + one floor", "No eigenvalue of Y is known below the floor.", _eigenvalue
    ),
    "low": Tolerance(
        "as `high`; free where an end is below the floor",
        "It jumps when an undecided eigenvalue changes sign.",
        _lowest,
    ),
    "count": Tolerance(
        "within `undecided`", "An eigenvalue below the floor may have either sign.", _count
    ),
    "undecided": Tolerance(
        "within half of it, plus 2", "Eigenvalues near the floor cross it.", _undecided
    ),
    **dict.fromkeys(("y", "err"), _DERIVED),
    "value": _close(1e-4, "A ratio of errors, or a defect that is all rounding.", atol=1e-9),
    **dict.fromkeys(("error_unconstrained", "error_clipped", "error_best"), _AGAINST_EXACT),
    **dict.fromkeys(("excess_constrained", "excess_clipped"), _EXCESS),
    "distance_clipped": _close(1e-3, "Eigenvalues of Y, each known to ε‖Y‖.", atol=1e-14),
    "distance_constrained": _close(
        5e-2, "A gap of 1e-4 in the residual locates Y only to about its square root.", atol=1e-14
    ),
    "error_constrained": _close(
        2e-3, "What the gap leaves open of Y is a small part of the error.", atol=5e-10
    ),
}
