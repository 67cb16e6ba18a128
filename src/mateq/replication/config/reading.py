"""Configuration files as editors save them, and how they are merged."""

import codecs
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from mateq.errors import InputError


def read(path: Path) -> dict[str, Any]:
    """The settings in a file in UTF-8, UTF-16 or cp1252. One with only comments has none."""
    try:
        text = _decoded(path.read_bytes())
        content = yaml.safe_load(text)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f", line {mark.line + 1}" if mark else ""
        tab = mark and text[mark.index : mark.index + 1] == "\t"
        cause = "YAML allows no tab here; use spaces" if tab else error.problem
        raise InputError(f"{path}{place}: {cause}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not YAML text: {str(error).splitlines()[0]}") from error
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold lines of the form `key: value`")
    return content or {}


def merged(base: Any, changes: Any) -> Any:
    """`base` with the `changes`, key by key at every depth."""
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")
