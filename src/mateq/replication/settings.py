"""The workflow's configuration: read as the schema types it, checked, and cut into slices."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator

from mateq.errors import InputError
from mateq.replication.problems import definition

Settings = dict[str, Any]

_FIGURE_KEYS = {"title"}
_SOLVER_KEYS = {"tol", "max_steps", "unconstrained_backend", "constrained_backend"}
#: YAML's null, also as it arrives from --config.
_NULLS = (None, "null", "~", "")


def validated(config: Mapping[str, Any], schema_path: Path) -> Settings:
    """A copy of `config` with numbers as numbers. The error names every key that is wrong."""
    schema = yaml.safe_load(schema_path.read_text(encoding="utf-8"))
    typed: Settings = _typed(config, schema)
    typed["problems"] = _switched_on(typed.get("problems"))
    faults = list(_schema_faults(typed, schema))
    faults = faults or [*_spectrum_faults(typed), *definition.faults(typed["problems"])]
    if faults:
        raise InputError("bad configuration\n" + "\n".join(f"  {fault}" for fault in faults))
    return typed


def of_tables(block: Settings) -> Settings:
    """The settings of an experiment that its tables depend on."""
    return {key: value for key, value in block.items() if key not in _FIGURE_KEYS}


def of_matrices(block: Settings) -> Settings:
    """The settings of an experiment that its matrices depend on."""
    return {key: value for key, value in of_tables(block).items() if key not in _SOLVER_KEYS}


def of_ensemble(block: Settings) -> Settings:
    """The settings of an example that all its runs in the ensemble share."""
    return {key: value for key, value in of_tables(block).items() if key not in ("seed", "draw")}


def _switched_on(problems: Any) -> Any:
    """Settings are merged, so null is the way to take a problem out, or all of them."""
    if isinstance(problems, dict):
        return {name: block for name, block in problems.items() if block not in _NULLS}
    return {} if problems in _NULLS else problems


def _typed(value: Any, schema: Settings) -> Any:
    """PyYAML reads 1e-6 as a string, and Snakemake leaves nested --config values as strings."""
    if isinstance(value, Mapping):
        known = schema.get("properties", {})
        others = schema.get("additionalProperties") or {}
        return {str(key): _typed(item, known.get(key, others)) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items", {})) for item in value]
    if schema.get("type") in ("integer", "number") and not isinstance(value, bool):
        return _number(value, whole=schema["type"] == "integer")
    if schema.get("type") == "boolean" and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return value


def _number(value: Any, whole: bool) -> Any:
    """`value` as a number, or else as something that the schema refuses."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return value
    if not math.isfinite(number):
        return str(value)
    if whole and number.is_integer():
        # A long seed has more digits than a float.
        return int(value) if str(value).isdecimal() else int(number)
    return number


def _schema_faults(config: Settings, schema: Settings) -> Iterator[str]:
    for error in Draft202012Validator(schema).iter_errors(config):
        path = [str(part) for part in error.absolute_path]
        if error.validator != "additionalProperties":
            yield f"{'.'.join(path)}: {error.message}"
            continue
        known = list(error.schema["properties"])
        for key in sorted(error.instance.keys() - known):
            close = difflib.get_close_matches(key, known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            yield f"{'.'.join([*path, key])}: unknown key; {hint}"


def _spectrum_faults(config: Settings) -> Iterator[str]:
    for name, block in config.items():
        if name == "problems":
            continue
        for low, high in [("lambda_min", "lambda_max"), ("mu_min", "mu_max")]:
            if high in block and block[high] <= block[low]:
                yield f"{name}.{high}: must be above {low}, which is {block[low]}"
