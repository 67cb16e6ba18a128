"""Result tables against reference tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame, Series

from mateq.errors import InputError
from mateq.replication import catalog
from mateq.replication.comparison.tolerances import Tolerance
from mateq.replication.experiments import Experiment
from mateq.replication.results import records, tables


class Status(StrEnum):
    """The worst of the first three is the verdict."""

    FAILED = "failed"
    NOT_COMPARABLE = "not comparable"
    PASSED = "passed"
    #: One side has no file at all of an experiment that is not among the paper's examples.
    NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class Finding:
    experiment: str
    table: str
    status: Status
    #: The worst deviation, or why none could be measured.
    detail: str


def compare(directory: Path, reference: Path, names: Iterable[str] = ()) -> list[Finding]:
    """One finding for every table of the named experiments.

    Without names, these are all that the default target runs, and the others that `directory` has.
    """
    names = names or [
        n for n, e in catalog.COMPARED.items() if not e.on_request or _has(directory, e)
    ]
    return [
        Finding(name, *finding)
        for name in names
        for finding in _experiment(directory, reference, catalog.COMPARED[name])
    ]


def _has(folder: Path, experiment: Experiment) -> bool:
    return any((folder / file).exists() for file in experiment.files)


def _experiment(ours: Path, theirs: Path, of: Experiment) -> Iterator[tuple[str, Status, str]]:
    absent = [folder for folder in (ours, theirs) if not _has(folder, of)]
    for file, tolerances in of.tables.items():
        try:
            if absent and not of.example:
                yield (
                    file,
                    Status.NOT_CHECKED,
                    f"{absent[0]} holds no results of the rule {of.name}",
                )
            elif file in of.optional and (lack := _older(file, of, ours, theirs)):
                yield file, Status.NOT_CHECKED, f"the version that made {lack} had no such table"
            elif changes := _changes(*(records.load(d, of.name) for d in (ours, theirs))):
                _read(ours / file, tolerances)  # No setting explains a missing or broken table.
                yield file, Status.NOT_COMPARABLE, changes
            else:
                pair = of.pairings.get(file, lambda read, *paths: map(read, paths))
                pairs = pair(partial(_read, tolerances=tolerances), ours / file, theirs / file)
                yield file, *_worst_deviation(tolerances, *pairs)
        except InputError as error:
            yield file, Status.FAILED, str(error)


def _older(file: str, of: Experiment, *folders: Path) -> Path | None:
    """A folder that lacks the table because, by its record, it never had it."""
    lacking = (folder for folder in folders if not (folder / file).exists())
    return next(
        (d for d in lacking if file not in records.load(d, of.name).get("tables", ())), None
    )


def _changes(*both: dict[str, Any]) -> str:
    ours, theirs = (record["settings"] for record in both)
    keys = sorted(key for key in ours | theirs if ours.get(key) != theirs.get(key))
    return "; ".join(f"{key} is {ours.get(key)}, not {theirs.get(key)}" for key in keys)


def _read(path: Path, tolerances: dict[str, Tolerance]) -> DataFrame:
    table = tables.read(path)
    if list(table) != list(tolerances):
        faults = [f"lacks the column {name}" for name in tolerances if name not in table]
        faults += [f"has the extra column {name}" for name in table if name not in tolerances]
        raise InputError(
            f"{path} {' and '.join(faults) or 'has its columns in another order'}. If you changed "
            "the columns on purpose, `make reference` in a clone stores new references."
        )
    for name, column in table.items():
        if column.dtype == float and not np.isfinite(column.to_numpy()).all():
            row = np.argmin(np.isfinite(column))
            raise InputError(f"{name} is {column[row]} in row {row + 1} of {path}")
        if column.dtype != float and tolerances[name].rule != "equal":
            raise InputError(f"{name} holds words in {path}")
    return table


def _require_rows(key: str, ours: Series, theirs: Series) -> None:
    if ours.equals(theirs):
        return
    for fault, rows in [
        ("missing", theirs[~theirs.isin(ours)]),
        ("extra", ours[~ours.isin(theirs)]),
    ]:
        if len(rows):
            first = _shown(rows.min())
            raise InputError(f"{len(rows)} {fault} row(s), the first at {key} = {first}")
    raise InputError("rows are repeated or out of order")


def _worst_deviation(
    tolerances: dict[str, Tolerance], ours: DataFrame, theirs: DataFrame
) -> tuple[Status, str]:
    """The entry that uses the largest share of its tolerance."""
    key, steps = ours.columns[0], ours.iloc[:, 0]
    _require_rows(key, steps, theirs[key])
    worst, detail = 0.0, "no deviation"
    for column in ours.columns[1:] if len(ours) else ():
        deviation, allowed = np.broadcast_arrays(*tolerances[column].measure(column, ours, theirs))
        with np.errstate(all="ignore"):
            shares = np.where(deviation == 0, 0.0, deviation / np.maximum(allowed, 0.0))
        row = int(np.argmax(shares))
        if shares[row] > worst:
            worst = shares[row]
            detail = (
                f"{column} at {key} = {_shown(steps[row])} is {_shown(ours[column][row])} "
                f"against {_shown(theirs[column][row])}: off by {deviation[row]:.1e}, "
                f"with {allowed[row]:.1e} allowed"
            )
    return Status.PASSED if worst <= 1 else Status.FAILED, detail


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"
