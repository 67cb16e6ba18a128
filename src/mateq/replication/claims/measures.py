"""Single numbers read off an experiment's tables, for the configured run and for each of a sweep.

A number that the tables do not give, such as the step of an event that never happens, is NaN and
meets no criterion.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mateq._linalg import Array
from mateq.replication.results import Outcome, Settings

Measures = dict[str, Any]


def measured(measure: Callable[..., Measures], outcome: Outcome, settings: Settings) -> Measures:
    with np.errstate(all="ignore"):
        return {key: float(value) for key, value in measure(outcome, settings).items()}


def columns(outcome: Outcome, file: str) -> dict[str, Array]:
    """Plain arrays, since pandas would align two shifted slices of a history by their labels."""
    return {name: column.to_numpy() for name, column in outcome.tables[file].items()}


def named_values(outcome: Outcome, file: str) -> Measures:
    return dict(outcome.tables[file].set_index("name")["value"])


def first(condition: Array) -> float:
    """The first step, counted from one, at which a condition holds."""
    return float(np.argmax(condition) + 1) if condition.any() else math.nan


def at(column: Array, step: float) -> float:
    return math.nan if math.isnan(step) else float(column[int(step) - 1])


def largest(values: Array) -> float:
    return float(values.max()) if values.size else math.nan


def over_bound(error: Array, bound: Array) -> float:
    """The bounds are for exact arithmetic, so an error at rounding level does not exceed one."""
    return largest(error / np.maximum(bound, 1e-12))
