"""An experiment's tables in a folder, with the record of their settings, facts and origin."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from mateq._runtime.atomic import write_text
from mateq.errors import InputError
from mateq.replication.results import Outcome, Settings, provenance, tables


def save(directory: Path, name: str, settings: Settings, outcome: Outcome) -> None:
    for file, table in outcome.tables.items():
        tables.write(directory / file, table)
    record = {"settings": settings, "facts": outcome.facts, "tables": list(outcome.tables)}
    record |= provenance.current()
    write_json(directory / f"{name}.json", record)


def write_json(path: str | Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2) + "\n")


def by_name(paths: Iterable[Path]) -> dict[str, Any]:
    """The tables and records in these files, by their bare names."""
    return {path.name: _read(path) for path in paths}


def _read(path: Path) -> Any:
    if path.suffix == ".csv":
        return pd.read_csv(path)
    return load(path.parent, path.stem) if path.suffix == ".json" else tables.read(path)


def load(directory: Path, name: str) -> dict[str, Any]:
    path = directory / f"{name}.json"
    try:
        record = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{path} is not JSON: {error}") from error
    if not isinstance(record, dict) or not isinstance(record.get("settings"), dict):
        raise InputError(f"{path} holds no settings")
    return record
