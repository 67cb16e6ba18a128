"""The few lines with which a run ends. Paths start at the working directory."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from mateq._runtime.atomic import write_text
from mateq.replication.drawing.tex import HOW_TO_INSTALL
from mateq.replication.jobs import digest
from mateq.replication.problems import chart, layout

CLAIMS, REPORT, COMPARISON = "results/claims.md", "results/report.pdf", "results/comparison.md"
_NO_TEX = f"No pdflatex, so no pgfplots figures and no report. To get them, {HOW_TO_INSTALL}."
#: The digests of the tables that each figure was last seen to be newer than.
_DRAWN = Path(".snakemake/mateq-drawn.json")
#: A line names at most this many files.
_MOST = 6


def lines(
    started: float,
    shown: Mapping[str, list[str]],
    problems: Iterable[str],
    sweeps: Iterable[str],
    has_tex: bool,
) -> list[str]:
    """The verdict, where things are, and what needs attention. `shown` has each figure's tables."""

    def new(paths: Iterable[str | Path]) -> list[str]:
        return [str(path) for path in paths if _date(path) >= started]

    verdicts = new(sorted(Path("results/checks").glob("*verdict.json")))
    found = [line for path in verdicts for line in _load(path)["lines"]]
    stale = _stale(shown, started)
    current = [path for path in shown if _date(path) and path not in stale]
    if "results/checks/verdict.json" in verdicts:
        found.append(f"Every table's worst entry is in {COMPARISON}.")
    if CLAIMS in current and ("results/checks/verdict.json" in verdicts or new([CLAIMS])):
        found += _text("logs/claims.log").splitlines()[-2:]
    if tables := new(sorted(Path("results").glob("*.dat"))):
        found.append(f"Tables: {_some(tables, 'results/')}")
    if figures := [path for path in current if path.startswith("figures/")]:
        found.append(f"Figures: {_some(new(figures), 'figures/')}")
    if REPORT in current:
        found.append(f"Report: {REPORT}")
    if not has_tex:
        found.append(_NO_TEX)
    if stale:
        found.append(
            f"Now older than their tables: {_some(stale)}. Name them, or `all`, as a target."
        )
    for name in sweeps:
        if new([record := f"results/sweeps/{name}/sweep.json"]):
            failed = len(_load(record)["failures"])
            note = f" ({failed} run(s) did not converge; sweep.json says why)" if failed else ""
            found.append(f"Sweep {name}: results/sweeps/{name}/summary.csv{note}")
    return found + [line for name in problems for line in _problem(name, started)]


def _stale(shown: Mapping[str, list[str]], started: float) -> list[str]:
    """Snakemake does not redraw for a table that came out the same, so that is said only once."""
    drawn, stale = _load(_DRAWN), []
    for path, tables in shown.items():
        if not _date(path):
            continue
        newest, content = max(map(_date, tables)), digest.of_files(map(Path, tables))
        if newest <= _date(path):
            drawn[path] = content
        elif newest >= started or drawn.get(path) != content:
            stale.append(path)
    write_text(_DRAWN, json.dumps(drawn))
    return stale


def _problem(name: str, started: float) -> Iterator[str]:
    """Runs that fell short are named every time, and a success only when it is new."""
    record, page = (f"results/problems/{name}/{file}" for file in (layout.RECORD, layout.PAGE))
    runs = _load(record).get("facts", {}).get("runs", {}).values()
    reasons = defaultdict(list)
    for run in runs:
        if not run["converged"]:
            reasons[run["reason"]].append(chart.label(run))
    if reasons:
        count = sum(map(len, reasons.values()))
        yield f"Problem {name}: {count} of {len(runs)} runs did not converge ({page})."
        yield from (f"  {'; '.join(labels)}: {reason}" for reason, labels in reasons.items())
    elif _date(record) >= started:
        yield f"Problem {name}: every run converged ({page})."
    exact = [chart.label(run) for run in runs if run["converged"] and run.get("exhausted")]
    if exact and _date(record) >= started:
        yield f"  {'; '.join(exact)}: converged only as the space was exhausted"


def _some(paths: list[str], folder: str = "") -> str:
    """A short list in full. For a longer one, the folder if there is one."""
    if 0 < len(paths) <= _MOST:
        return ", ".join(paths)
    return folder or f"{', '.join(paths[:_MOST])} and {len(paths) - _MOST} more"


def _date(path: str | Path) -> float:
    return Path(path).stat().st_mtime if Path(path).exists() else 0.0


def _text(path: str | Path) -> str:
    return Path(path).read_text(encoding="utf-8", errors="replace") if _date(path) else ""


def _load(path: str | Path) -> Any:
    try:
        return json.loads(_text(path))
    except ValueError:
        return {}
