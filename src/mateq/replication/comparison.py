"""Result tables against reference tables."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

from mateq.errors import InputError
from mateq.replication import catalog, results, tables
from mateq.replication.tables import Table
from mateq.replication.tolerances import TOLERANCES


class Status(StrEnum):
    """From worst to best."""

    FAILED = "failed"
    NOT_COMPARABLE = "not comparable"
    PASSED = "passed"


@dataclass(frozen=True)
class Finding:
    table: str
    status: Status
    #: The worst deviation, or why none could be measured.
    detail: str


class _Mismatch(Exception):
    """The tables differ in more than their values."""


def compare(directory: Path, reference: Path) -> list[Finding]:
    """One finding for every table of every experiment."""
    return [
        finding for name in catalog.TABLES for finding in _experiment(directory, reference, name)
    ]


def _experiment(directory: Path, reference: Path, name: str) -> list[Finding]:
    files = catalog.TABLES[name]
    try:
        ours, theirs = (results.load_record(d, name)["settings"] for d in (directory, reference))
    except InputError as error:
        return [Finding(file, Status.FAILED, str(error)) for file in files]
    if ours != theirs:
        return [Finding(file, Status.NOT_COMPARABLE, _changes(ours, theirs)) for file in files]
    return [_table(directory, reference, file) for file in files]


def _changes(ours: dict[str, Any], theirs: dict[str, Any]) -> str:
    keys = sorted(key for key in ours | theirs if ours.get(key) != theirs.get(key))
    return "; ".join(f"{key} is {ours.get(key)}, not {theirs.get(key)}" for key in keys)


def _table(directory: Path, reference: Path, file: str) -> Finding:
    try:
        ours, theirs = _read(directory / file), _read(reference / file)
        if file in catalog.INTERVAL_TABLES:
            ours, theirs = _paired_intervals(directory, reference, file)
        else:
            _require_columns(ours, theirs)
            key = next(iter(ours))
            _require_rows(key, ours[key], theirs[key])
    except (InputError, _Mismatch) as error:
        return Finding(file, Status.FAILED, str(error))
    return _worst_deviation(file, ours, theirs)


def _read(path: Path) -> Table:
    table = tables.read(path)
    for name, column in table.items():
        if name not in TOLERANCES:
            raise _Mismatch(f"{path} has a column {name}, for which no tolerance is stated")
        if column.dtype.kind == "f" and not np.isfinite(column).all():
            row = np.argmin(np.isfinite(column))
            raise _Mismatch(f"{name} is {column[row]} in row {row + 1} of {path}")
    return table


def _require_columns(ours: Table, theirs: Table) -> None:
    if list(ours) != list(theirs):
        raise _Mismatch(f"the columns are {' '.join(ours)}, not {' '.join(theirs)}")


def _require_rows(key: str, ours: Iterable[Any], theirs: Iterable[Any]) -> None:
    ours, theirs = list(ours), list(theirs)
    for fault, rows in [("missing", {*theirs} - {*ours}), ("extra", {*ours} - {*theirs})]:
        if rows:
            raise _Mismatch(f"{len(rows)} {fault} row(s), the first at {key} = {_shown(min(rows))}")
    if ours != theirs:
        raise _Mismatch("rows are repeated or out of order")


def _paired_intervals(directory: Path, reference: Path, file: str) -> tuple[Table, Table]:
    """The rows that either side has in `file`, each beside the other side's row for that step.

    Rounding changes the counts, which moves a row to another of the three files, and it decides
    whether a step has a row at all if its whole interval is below the floor.
    """
    (ours, our_steps), (theirs, their_steps) = (_intervals(d, file) for d in (directory, reference))
    _require_columns(ours, theirs)
    steps = our_steps | their_steps
    for table, other in [(ours, theirs), (theirs, ours)]:
        steps -= set(table["x"][table["high"] < table["floor"]]) - set(other["x"])
    ours, theirs = (_select(table, np.isin(table["x"], list(steps))) for table in (ours, theirs))
    _require_rows("k", ours["x"], theirs["x"])
    return ours, theirs


def _intervals(directory: Path, file: str) -> tuple[Table, set[float]]:
    """The three interval tables as one, by step, and the steps that are in `file`."""
    parts = {name: _read(directory / name) for name in catalog.INTERVAL_TABLES}
    own = parts[file]
    for part in parts.values():
        _require_columns(part, own)
    if missing := {"x", "high", "count", "floor"} - own.keys():
        raise _Mismatch(f"{directory / file} has no column {min(missing)}")
    for step, count in zip(own["x"], own["count"], strict=True):
        if count < 1 or catalog.interval_table(count) != file:
            raise _Mismatch(f"the row for k = {step:g}, with count {count:g}, is in the wrong file")
    joined = {name: np.concatenate([part[name] for part in parts.values()]) for name in own}
    return _select(joined, np.argsort(joined["x"])), set(own["x"])


def _select(table: Table, rows: Any) -> Table:
    return {name: column[rows] for name, column in table.items()}


def _worst_deviation(file: str, ours: Table, theirs: Table) -> Finding:
    """The entry that uses the largest share of its tolerance."""
    key, steps = next(iter(ours.items()))
    key = "k" if key == "x" else key
    worst, detail = 0.0, "no deviation"
    for column in ours if steps.size else ():
        deviation, allowed = TOLERANCES[column].measure(column, ours, theirs)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(deviation == 0, 0.0, deviation / np.maximum(allowed, 0.0))
        row = int(np.argmax(shares))
        if shares[row] > worst:
            worst = shares[row]
            detail = (
                f"{column} at {key} = {_shown(steps[row])} is {_shown(ours[column][row])} "
                f"against {_shown(theirs[column][row])}: off by {deviation[row]:.1e}, "
                f"with {allowed[row]:.1e} allowed"
            )
    return Finding(file, Status.PASSED if worst <= 1 else Status.FAILED, detail)


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"
