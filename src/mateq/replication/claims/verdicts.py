"""From the tables to a verdict on each claim."""

import math
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame

from mateq.errors import InputError
from mateq.replication import catalog
from mateq.replication.claims import register
from mateq.replication.claims.criteria import Claim, Scope
from mateq.replication.claims.measures import measured
from mateq.replication.ensemble import summary
from mateq.replication.ensemble.summary import Ensemble
from mateq.replication.results import Outcome, records


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    WITHIN_SPREAD = "within the spread over seeds"
    NOT_REPRODUCED = "not reproduced"
    #: The paper does not say enough for any run to confirm or refute the claim.
    NOT_DETERMINABLE = "not determinable"
    #: The settings are not the paper's, so the tables say nothing about the claim.
    NOT_COMPARABLE = "not comparable"


@dataclass(frozen=True)
class Evidence:
    """The results that the claims are judged by."""

    #: By "experiment.name".
    values: dict[str, float]
    #: By experiment: the settings, versions and commit behind its tables.
    records: dict[str, dict[str, Any]]
    #: By file name.
    tables: dict[str, DataFrame]
    ensemble: Ensemble
    #: Whether the ensemble is the stored one, and not one that was run for these results.
    stored: bool

    def value(self, measure: str) -> float:
        return self.values.get(measure, math.nan)

    def departures(self, experiment: str) -> list[str]:
        return register.departures(experiment, self.records[experiment]["settings"])


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    verdict: Verdict
    #: For a claim about a draw, whether it holds in each run of a comparable ensemble.
    runs: list[bool] | None = None
    #: Why there is no verdict.
    reason: str = ""


def collect(directory: Path, ensemble: Path, stored: bool, kept: Path | None = None) -> Evidence:
    """The experiments that run only on request are read from `kept`, if that is given."""
    values: dict[str, float] = {}
    every: dict[str, DataFrame] = {}
    folders = {n: kept if kept and e.on_request else directory for n, e in catalog.COMPARED.items()}
    found = {name: records.load(folder, name) for name, folder in folders.items()}
    for name, record in found.items():
        experiment = catalog.EXPERIMENTS[name]
        if not (measure := experiment.get("measure")):
            continue
        try:
            tables = records.by_name(folders[name] / file for file in experiment.tables)
            outcome = Outcome(tables, record["facts"])
            own = measured(measure, outcome, record["settings"])
        except (KeyError, IndexError) as error:
            raise InputError(
                f"the results of {name} in {folders[name]} are incomplete: {error!r}"
            ) from error
        values |= {f"{name}.{key}": value for key, value in own.items()}
        every |= tables
    return Evidence(values, found, every, summary.load(ensemble), stored)


def judge_all(evidence: Evidence, kind: register.Kind | None = None) -> list[Judgement]:
    return [judge(claim, evidence) for claim, own in register.KINDS.items() if kind in (None, own)]


def judge(claim: Claim, evidence: Evidence) -> Judgement:
    departures = [text for name in claim.experiments for text in evidence.departures(name)]
    if departures and claim.scope != Scope.GENERAL:
        return Judgement(claim, Verdict.NOT_COMPARABLE, reason="; ".join(departures))
    runs = outcomes(claim, evidence.ensemble) if claim.scope == Scope.DRAW else None
    if claim.undeterminable:
        return Judgement(claim, Verdict.NOT_DETERMINABLE, runs, claim.undeterminable)
    if claim.holds(evidence.values):
        return Judgement(claim, Verdict.REPRODUCED, runs)
    if claim.scope == Scope.DRAW and runs is None:
        reason = "this run differs, and the ensemble has other settings than the paper"
        return Judgement(claim, Verdict.NOT_COMPARABLE, reason=reason)
    if runs is not None and _chance_explains(claim, evidence, runs):
        return Judgement(claim, Verdict.WITHIN_SPREAD, runs)
    return Judgement(claim, Verdict.NOT_REPRODUCED, runs)


def outcomes(claim: Claim, ensemble: Ensemble, draw: str | None = None) -> list[bool] | None:
    """Whether the claim holds in each run. None if the ensemble has other settings."""
    (example,) = claim.experiments
    if example not in ensemble.tables or register.departures(
        example, ensemble.record["settings"][example]
    ):
        return None
    columns = {c.measure: ensemble.values(c.measure, draw) for c in claim.conditions}
    rows = zip(*columns.values(), strict=True)
    return [claim.holds(dict(zip(columns, row, strict=True))) for row in rows]


def span(values: np.ndarray) -> tuple[float, float]:
    """The least and the largest value of the runs that have one."""
    known = values[~np.isnan(values)]
    return (float(known.min()), float(known.max())) if known.size else (math.nan, math.nan)


def _chance_explains(claim: Claim, evidence: Evidence, runs: list[bool]) -> bool:
    """Whether the ensemble has room for the paper's result, and for ours as well."""
    ensemble, (example,) = evidence.ensemble, claim.experiments
    settings = evidence.records[example]["settings"]
    # A run that the ensemble has made too cannot lie outside it, unless its tables are wrong.
    is_member = settings["seed"] in ensemble.seeds(example) and settings["draw"] in ensemble.draws
    for condition in claim.conditions:
        ours = evidence.value(condition.measure)
        low, high = span(ensemble.values(condition.measure))
        slack = 1e-3 * abs(ours)  # as in the comparison with the reference tables
        if math.isnan(ours) or (is_member and not low - slack <= ours <= high + slack):
            return False
        if condition.printed is not None:
            spans = (span(ensemble.values(condition.measure, draw)) for draw in ensemble.draws)
            return any(low <= condition.printed <= high for low, high in spans)
    return any(runs)
