"""Result tables: one header line, then whitespace-separated rows with floats to 17 digits."""

import codecs
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mateq._linalg import Array
from mateq._runtime.atomic import write_text
from mateq.errors import InputError


def from_rows(header: str, rows: Iterable[Sequence[Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=header.split())


def as_text(table: pd.DataFrame) -> str:
    return table.to_csv(
        sep=" ", float_format="%.16e", na_rep="nan", index=False, lineterminator="\n"
    )


def write(path: Path, table: pd.DataFrame) -> None:
    write_text(path, as_text(table))


def read(path: Path) -> pd.DataFrame:
    """The table in a file, with every number as a float. Refuses one that is not well formed."""
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = io.StringIO(data.decode("utf-16" if wide else "utf-8-sig", "replace"), None)
        # As text first: pandas would pad a short row with NaN, and make an index of a long one.
        cells = pd.read_csv(text, sep=r"\s+", header=None, dtype=object, na_filter=False)
        header, rows = cells.to_numpy()[0], cells.to_numpy()[1:]
        for row, count in enumerate((rows != "").sum(axis=1), start=1):
            if count != len(header):
                raise ValueError(f"row {row} has {count} values, not {len(header)}")
        if len(set(header)) < len(header):
            raise ValueError("two columns have the same name")
        return pd.DataFrame(dict(zip(header, map(_typed, rows.T), strict=True)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except pd.errors.EmptyDataError as error:
        raise InputError(f"{path} is empty") from error
    except ValueError as error:
        raise InputError(f"{path}: {str(error).strip()}") from error


def _typed(column: Array) -> Array:
    """Python's own conversion keeps every bit. A column of words stays text."""
    try:
        return column.astype(float)
    except ValueError:
        if all(cell[0].isalpha() for cell in column):
            return column
        raise
