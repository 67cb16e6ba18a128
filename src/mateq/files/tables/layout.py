"""Where the numbers of a table begin: below titles and headers, and right of an index."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

from mateq.errors import InputError
from mateq.files.tables import cells, counters, notation
from mateq.files.tables.options import Options, ambiguous

_SUMMARY = re.compile(r"(grand |sub)?total:?|summe|sum|mean|average", re.I)


@dataclass(frozen=True)
class Frame:
    separator: str
    #: Lines above the data, and columns to the left of it: empty ones, then labels.
    header: int
    margin: int
    labels: int
    #: Columns of numbers.
    width: int
    #: The cells of the line above the data, from the margin on.
    names: list[str]
    #: Whether the user gave the number of columns to leave out.
    stated: bool

    def row(self, number: int, line: str) -> tuple[int, str]:
        """The data cells of a line, joined by tabs."""
        row = cells.split(line, self.separator)
        start = self.margin + self.labels
        for column, cell in enumerate(row[:start] if not self.stated else ()):
            if _SUMMARY.fullmatch(cell):
                readings = {f"index={start}": "if it is a row of the matrix; if not, delete it"}
                raise ambiguous(f"line {number} is labelled {cell!r}", readings)
            if cells.is_word(cell) if column >= self.margin else not cell:
                continue
            raise InputError(
                f"line {number} begins with {cell[:40]!r} where the last lines have "
                f"{'a label' if column >= self.margin else 'an empty cell'}; "
                f"write FILE:index={start} to leave out {start} column(s) whatever they hold"
            )
        if "" in row[start:] or len(row) <= start:
            column = [*row, *[""] * (start + 1)].index("", start) + 1
            hint = "; if tabs only align, write FILE:sep=space" if self.separator == "\t" else ""
            raise InputError(f"line {number} has no number in column {column}{hint}")
        return number, "\t".join(row[start:])


def find(lines: list[tuple[int, str]], separator: str, options: Options) -> Frame:
    """The layout of the last lines, and how far up it reaches."""
    tail = [cells.split(line, separator) for _, line in lines[options.header or 0 :][-3:]]
    tail = [row for row in tail if row and notation.is_number(row[-1])]
    if not tail:
        number, line = lines[-1]
        raise InputError(
            f"line {number} ends in {line[-40:]!r}, not in a number; "
            "a table may have text above and to the left of its numbers only"
        )
    margin = 0 if options.index is not None else min(_leading(row, "".__eq__) for row in tail)
    labels = options.index
    if labels is None:
        labels = _leading(tail[-1][margin:], cells.is_word)
    length = max(map(len, tail[-2:]))
    if length <= margin + labels:
        raise InputError(f"index={labels} leaves nothing of {length} column(s)")
    header = options.header
    if header is None:
        header = _preamble(lines, separator, margin, labels, length)
    if header == len(lines):
        raise InputError("the file holds no line of numbers only")
    names = cells.split(lines[header - 1][1], separator)[margin:] if header else []
    width = len(cells.split(lines[header][1], separator)) - margin - labels
    end = margin + labels + width
    unfilled = separator != " " and end < margin + len(names) <= lines[-1][1].count(separator) + 1
    if unfilled and options.header is None:
        raise InputError(
            f"column {end + 1} has the name {names[end - margin]!r} but no numbers; "
            f"to go without it, write FILE:header={header}"
        )
    return Frame(separator, header, margin, labels, width, names, options.index is not None)


def _leading(row: list[str], test: Callable[[str], bool]) -> int:
    return len(list(itertools.takewhile(test, row)))


def _preamble(
    lines: list[tuple[int, str]], separator: str, margin: int, labels: int, length: int
) -> int:
    """The number of titles and headers. A row with a slip in it must not pass for one."""
    for k, (number, line) in enumerate(lines):
        row = cells.split(line, separator)
        data = row[margin + labels :]
        numeric = bool(data) and all(map(notation.is_number, data))
        if numeric and len(row) == length and all(row[margin : margin + labels]):
            return k
        filled = [cell for cell in row if cell] or [""]
        words = sum(map(cells.is_word, filled))
        if len(row) == length:
            title = 2 * words > len(filled)
        else:
            title = 2 * words >= len(filled) or cells.is_word(filled[0])
        # In a single column, "about 1.5" is rather a spoilt entry than a title.
        spoilt = length == 1 and notation.is_number(filled[-1]) and (k or not filled[-1].isdigit())
        if title and not (labels and numeric) and not spoilt:
            continue
        below = [cells.split(line, separator) for _, line in lines[k + 1 : k + cells.SAMPLE]]
        indexed = labels > 0 or counters.counts([x[margin] for x in below if len(x) > margin])
        if indexed and _numbers_the_columns(row[margin:], length - margin):
            continue
        if len(row) != length:
            fault = f"has {len(row)} cell(s) where the last lines have {length}"
        else:
            odd = next((cell for cell in data if not notation.is_number(cell)), "")
            fault = f"has {odd[:40]!r} among its numbers" if odd else "has an empty cell"
        raise InputError(f"line {number} {fault}; if it is a header, write FILE:header={k + 1}")
    return len(lines)


def _numbers_the_columns(row: list[str], length: int) -> bool:
    """Whether a row is a header such as pandas writes above an index: ",0,1,2" or "0 1 2"."""
    if len(row) != length:
        return len(row) == length - 1 and counters.counts(row) and row[0] in ("0", "1")
    return not row[0] or (bool(counters.INDEX_NAME.fullmatch(row[0])) and counters.counts(row[1:]))
