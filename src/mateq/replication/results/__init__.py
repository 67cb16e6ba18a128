"""What an experiment takes and gives, and the files that hold it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

Settings = dict[str, Any]
Matrices = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    """What the `run` of an experiment returns."""

    #: By file name. The first column tells the rows apart, and is mostly the step.
    tables: dict[str, DataFrame]
    #: Single numbers that the paper prints or that sum the run up, such as counts of steps.
    facts: dict[str, Any]
    #: By file name, arrays that another experiment `reads`.
    arrays: dict[str, Matrices] = field(default_factory=dict)
