"""Text tables, as spreadsheets, scripts and people write them.

A table says nothing about itself. So a line or a column is left out only where it cannot be data,
and where two readings remain the error names the option that chooses between them.
"""

from __future__ import annotations

from dataclasses import dataclass

from mateq._linalg import Array
from mateq.errors import InputError
from mateq.files import text
from mateq.files.tables import cells, counters, layout, notation
from mateq.files.tables.options import Options


@dataclass
class Table:
    """A table that waits for its options, which are given in the place of a variable's name."""

    lines: text.Lines

    def read(self, settings: str | None) -> Array:
        options = Options.parse(settings)
        lines, declared = cells.content(self.lines)
        if len(lines) <= (options.header or 0):
            raise InputError("the file holds no numbers")
        separator = options.sep or declared or cells.separator(lines, options)
        frame = layout.find(lines, separator, options)
        rows = [frame.row(*line) for line in lines[frame.header :]]
        del lines
        values = text.numbers(notation.plain(rows, separator, options), frame.width)
        sample = [row.split("\t") for _, row in rows[: cells.SAMPLE]]
        names = frame.names[frame.labels :]
        if options.header is None and len(names) != frame.width:
            counters.refuse_header(values, sample, rows[0][0], frame.header)
        if options.index is None and frame.width > 1:
            left_out = frame.margin + frame.labels
            return values[:, int(counters.has_index(values, sample, names, left_out)) :]
        return values
