"""A sweep's table and record, from the files of its runs."""

import json
from pathlib import Path
from typing import Any

from mateq._runtime.atomic import write_text
from mateq.errors import InputError
from mateq.replication.results import records
from mateq.replication.sweeps import grid, runs


def gather(directory: Path, sweep: dict[str, Any]) -> None:
    paths = (directory / f"runs/{grid.label(v)}.json" for v in grid.combinations(sweep["vary"]))
    jobs = [json.loads(path.read_bytes()) for path in paths]
    every = [run for job in jobs for run in job["runs"]]
    known = dict.fromkeys(name for run in every for name in run["measures"])
    if known and (unknown := [name for name in sweep["plot"] if name not in known]):
        raise InputError(
            f"sweeps.{directory.name}.plot: {unknown[0]} is not among the measures of "
            f"{sweep['example']}, which are {', '.join(known)}"
        )
    # Counts become integers. Of a float, pandas writes the shortest text that gives it back.
    table = runs.table(every).convert_dtypes()
    write_text(directory / "summary.csv", table.to_csv(index=False, lineterminator="\n"))
    record = {**sweep, "settings": every[0]["shared"], **runs.account(jobs)}
    records.write_json(directory / "sweep.json", record)
