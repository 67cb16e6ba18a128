"""A problem's results on disk, with a page that says how each run ended."""

from pathlib import Path
from typing import Any

from mateq._runtime.atomic import write_text
from mateq.replication.drawing.markdown import table
from mateq.replication.problems import layout, wording
from mateq.replication.problems.definition import Problem
from mateq.replication.results import Outcome, records

_NUMBERS = {
    "steps": "Steps",
    "dim": "Dimension",
    "true_residual": "True residual",
    "error": "Energy error",
    "wrong_sign_steps": "Steps with a wrong sign",
}


def save(directory: Path, problem: Problem, outcome: Outcome) -> None:
    records.save(directory, layout.SUMMARY, problem, outcome)
    write_text(directory / layout.PAGE, markdown(problem, outcome.facts))


def markdown(problem: Problem, facts: dict[str, Any]) -> str:
    n, p = facts["shape"]
    opening = (
        f"{problem['equation'].capitalize()} equation. X is {n}×{p}, "
        f"the right-hand side has {facts['rhs_columns']} column(s), and tol is {problem['tol']:g}."
    )
    if facts["operator_sign"]:
        sign = "positive" if facts["operator_sign"] > 0 else "negative"
        opening += f" The operator is symmetric {sign} definite."
        opening += f" The CG bound has κ = {facts['kappa']:.4g}."
    header = ["Run", "Outcome", *_NUMBERS.values()]
    runs = table(header, map(_row, facts["runs"].values()))
    return "\n\n".join([opening, runs, *wording.omissions(facts)]) + "\n"


def _row(run: dict[str, Any]) -> list[str]:
    outcome = "converged" if run["converged"] else f"not converged: {run['reason']}"
    return [wording.label(run), outcome, *(_cell(run[key]) for key in _NUMBERS)]


def _cell(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:.2e}" if isinstance(value, float) else str(value)
