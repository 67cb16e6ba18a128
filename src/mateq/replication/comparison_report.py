"""The findings of a comparison, as a short verdict and as a page of Markdown."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from mateq.replication.comparison import Finding, Status
from mateq.replication.tolerances import TOLERANCES


def verdict(findings: Sequence[Finding]) -> dict[str, Any]:
    """The lines to print, and whether the comparison has failed."""
    lines = [f"{f.table}: {f.status}: {f.detail}" for f in findings if f.status != Status.PASSED]
    counts = Counter(finding.status for finding in findings)
    tally = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    overall = _overall(findings)
    lines.append(f"Comparison with the reference tables: {overall} (tables: {tally}).")
    return {"failed": overall == Status.FAILED, "lines": lines}


def markdown(findings: Sequence[Finding]) -> str:
    columns = defaultdict(list)
    for column, tolerance in TOLERANCES.items():
        columns[tolerance].append(f"`{column}`")
    outcomes = [(f"`{f.table}`", f.status, _literal(f.detail)) for f in findings]
    rules = [(", ".join(names), t.rule, t.reason) for t, names in columns.items()]
    blocks = [
        "# Comparison with the reference tables",
        f"Verdict: {_overall(findings)}",
        "The references come from this project's own code, not from the paper's authors. Tables "
        "made with other settings than theirs are not comparable, and neither pass nor fail.",
        table(("Table", "Result", "Entry that uses most of its tolerance"), outcomes),
        "## Tolerances",
        table(("Columns", "Tolerance", "Why"), rules),
    ]
    return "\n\n".join(blocks) + "\n"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _overall(findings: Sequence[Finding]) -> Status:
    return min((finding.status for finding in findings), key=list(Status).index)


def _literal(text: str) -> str:
    """Text that Markdown does not take for markup. An underscore inside a word is none."""
    return re.sub(r"[\\`*<>|\[\]&]|\b_|_\b", r"\\\g<0>", text)
