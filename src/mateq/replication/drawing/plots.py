"""Curves, axes and files in Matplotlib."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from mateq._runtime.atomic import replacing
from mateq.replication.drawing import METHODS, Style

Tables = dict[str, DataFrame]


def curve(style: Style, **changes: Any) -> dict[str, Any]:
    """The arguments of `Axes.plot` for a style."""
    size = 5 if style.marker in ("+", "x") else 3.5
    marks = {"marker": style.marker, "markersize": size, "markerfacecolor": "none"}
    look = marks if style.marker else {"linestyle": "--"}
    return {"color": style.colour, "linewidth": 1, **look, **changes}


GALERKIN, CG = curve(METHODS["galerkin"]), curve(METHODS["cg"])
ENERGY_ERROR = r"Relative error ($\mathcal{S}$-norm)"


def titled(title: str) -> Figure:
    """An empty figure with a title in plain text."""
    figure = Figure(layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure


def save(figure: Figure, *paths: Path) -> None:
    """Write one file per path, in the format of its suffix. Equal figures give equal files."""
    for path in paths:
        kind = path.suffix[1:]
        undated = {"CreationDate": None} if kind == "pdf" else None
        with replacing(path) as stream:
            figure.savefig(stream, format=kind, dpi=150, metadata=undated)
        figure.set_layout_engine("none")  # The first file's layout serves for the others.


def grid(figure: Figure, count: int, columns: int) -> list[Axes]:
    """That many panels with grid lines, in rows of at most `columns`."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure.set_size_inches(6.4 if columns == 1 else 2 + 4 * columns, 0.8 + 3.4 * rows)
    found = [figure.add_subplot(rows, columns, index + 1, axisbelow=True) for index in range(count)]
    for axes in found:
        axes.grid(color="0.9")
    return found


def panels(figure: Figure, *labels: str, columns: int = 3) -> list[Axes]:
    """One logarithmic panel per label, against the step k."""
    found = grid(figure, len(labels), columns)
    for axes, label in zip(found, labels, strict=True):
        axes.set(xlabel="Step $k$", ylabel=label, yscale="log")
        integer_ticks(axes.xaxis)
    return found


def integer_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
