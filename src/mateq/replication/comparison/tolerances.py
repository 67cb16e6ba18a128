"""How far a column may lie from its reference, and why."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

#: From a reader of checked tables, and the paths of ours and of the reference: the rows to compare.
Pairing = Callable[[Callable[[Path], "DataFrame"], Path, Path], tuple["DataFrame", "DataFrame"]]


@dataclass(frozen=True)
class Tolerance:
    #: The rule and the reason for it, as the report prints them.
    rule: str
    reason: str
    #: From a column's name, our table and the reference: the deviations, and what is allowed.
    measure: Callable[[str, DataFrame, DataFrame], tuple[Any, Any]]


def close(rtol: float, reason: str, atol: float = 0.0) -> Tolerance:
    return Tolerance(
        f"{rtol:.0e} relative" + (f" + {atol:.0e}" if atol else ""),
        reason,
        lambda c, ours, theirs: (abs(ours[c] - theirs[c]), rtol * abs(theirs[c]) + atol),
    )


EQUAL = Tolerance(
    "equal", "Not subject to rounding.", lambda c, ours, theirs: (ours[c] != theirs[c], 0.0)
)
SPECTRAL = close(1e-6, "Eigenvalues are known to ε‖A‖, which is at most 2e-11 of the smallest.")
ITERATED = close(
    1e-4, "An iteration amplifies rounding, but to less than 1e-6 of the value.", atol=1e-11
)
OPTIMAL = close(3e-4, "The constrained optimum is only located to a gap of 1e-4.", atol=1e-11)
RECOMPUTED = close(1e-3, "The gap, and the rounding of A·V for a large ‖A‖.", atol=1e-11)
#: The columns of a table of named values.
NAMED = {
    "name": EQUAL,
    "value": close(1e-4, "A ratio of errors, or a defect that is all rounding.", atol=1e-9),
}
