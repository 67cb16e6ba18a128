"""`mateq compare`: two folders of tables, judged as the workflow judges its own."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from mateq._runtime.atomic import write_text
from mateq.cli import terminal
from mateq.errors import InputError
from mateq.replication.commands import replicate

EXAMPLES = """\
The exit status is 1 if a table differs or is missing, 2 for bad arguments, and otherwise 0.
Tables that were made with other settings than their references neither pass nor fail.

examples:
  mateq compare
  mateq compare their/results data/reference
  mateq compare their/results --only example_4_2
"""


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        help="compare a folder of result tables with reference tables",
        description="Compare the tables in RESULTS with those in REFERENCE. Nothing is built.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("results", metavar="RESULTS", nargs="?", default="results", help="default: results")
    add(
        "reference",
        metavar="REFERENCE",
        nargs="?",
        help="default: data/reference, or else the tables that come with mateq",
    )
    add("--only", metavar="NAME", action="append", help="one example or experiment; may repeat")
    add("--report", metavar="FILE", help="write each table's worst entry there, in Markdown")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from mateq.replication import catalog
    from mateq.replication.comparison import findings, report

    usual = Path("data/reference")
    usual = usual if any(usual.glob("*.json")) else replicate.workflow_root() / usual
    results, reference = _folder(args.results), _folder(args.reference or usual)
    known = {key: name for name, e in catalog.COMPARED.items() for key in (e.target, name) if key}
    for key in args.only or ():
        if key not in known:
            raise InputError(f"--only: {key} is not one of {', '.join(known)}")
    found = findings.compare(
        results, reference, dict.fromkeys(map(known.__getitem__, args.only or ()))
    )
    terminal.say(f"{results} against {reference}", *report.verdict(found))
    if args.report:
        try:
            write_text(Path(args.report).expanduser(), report.markdown(found))
        except OSError as error:
            raise InputError(f"cannot write {args.report}: {error.strerror}") from error
    return int(report.overall(found) in (findings.Status.FAILED, findings.Status.NOT_CHECKED))


def _folder(name: str | Path) -> Path:
    folder = Path(name).expanduser()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    if not any(folder.glob("*.dat")) and (folder / "results").is_dir():
        raise InputError(f"{folder} holds no tables; did you mean {folder / 'results'}?")
    return folder
