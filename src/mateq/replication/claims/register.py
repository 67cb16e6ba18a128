"""Every statement of the paper that we check, gathered from the experiments.

Places and equation numbers are those of arXiv:1908.06016 in the version of 14 November 2019.
"""

import re
from enum import StrEnum
from typing import Any

from mateq.replication import catalog
from mateq.replication.claims.criteria import Claim, Condition, Erratum, Note, Scope


class Kind(StrEnum):
    #: What the paper reports of its examples, or of a method's behaviour.
    FINDING = "numerical findings"
    #: What it proves or derives.
    PROPOSITION = "propositions and derived results"
    #: What is false as printed.
    ERRATUM = "errata"
    #: Restated inputs, textbook facts and what is true by construction. These test our code and
    #: not the paper, so no count includes them.
    CHECK = "set-up checks"


def declared(experiment: str, name: str, default: Any = ()) -> Any:
    """What an experiment defines under that name, if anything."""
    return catalog.EXPERIMENTS[experiment].get(name, default)


def _place(claim: Claim) -> tuple[list[str], str]:
    """By section, with the examples last in theirs."""
    section = re.findall(r"\d+", claim.where)[:1]
    return section, claim.where if claim.where.startswith("Example") else ""


def _gathered(name: str) -> list[Claim]:
    return sorted((c for e in catalog.EXPERIMENTS for c in declared(e, name)), key=_place)


#: Each erratum, with the experiment that computes its counterexample.
ERRATA: dict[Erratum, str] = {
    erratum: name for name in catalog.EXPERIMENTS for erratum in declared(name, "ERRATA")
}


def _kind(claim: Claim) -> Kind:
    if any(erratum.claim == claim.key for erratum in ERRATA):
        return Kind.ERRATUM
    return Kind.PROPOSITION if claim.scope == Scope.GENERAL else Kind.FINDING


KINDS = {claim: _kind(claim) for claim in _gathered("CLAIMS")}
KINDS |= dict.fromkeys(_gathered("CHECKS"), Kind.CHECK)
CLAIMS = list(KINDS)
NOTES: list[Note] = [note for name in catalog.EXPERIMENTS for note in declared(name, "NOTES")]
BY_KEY = {claim.key: claim for claim in CLAIMS}


def departures(experiment: str, settings: dict[str, Any]) -> list[str]:
    """How the settings differ from the PAPER_SETTINGS. Keys that those do not name are free."""
    return [
        f"{key} is {settings[key]}, not {' or '.join(map(str, allowed))}"
        for key, allowed in declared(experiment, "PAPER_SETTINGS", {}).items()
        if key in settings and settings[key] not in allowed
    ]


def printed_value(measure: str) -> float:
    """The number that the paper prints for "experiment.name"."""
    (value,) = {c.printed for c in _conditions_on(measure) if c.printed is not None}
    return value


def label(experiment: str, name: str) -> str:
    """A measure in words: as the experiment's LABELS have it, or else as a claim does."""
    labels = [condition.label for condition in _conditions_on(f"{experiment}.{name}")]
    return str(declared(experiment, "LABELS", {}).get(name) or next(iter(labels), name))


def _conditions_on(measure: str) -> list[Condition]:
    return [c for claim in CLAIMS for c in claim.conditions if c.measure == measure]
