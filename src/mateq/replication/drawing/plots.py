"""The look of the figures in Matplotlib, and their files."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from mateq._runtime.atomic import replacing
from mateq.replication.drawing import BLUE, RED

Tables = dict[str, DataFrame]

_HOLLOW: dict[str, Any] = {"markersize": 3.5, "markerfacecolor": "none", "linewidth": 1}
GALERKIN = {"color": RED, "marker": "s", **_HOLLOW}
CG = {"color": BLUE, "marker": "o", **_HOLLOW}
ENERGY_ERROR = r"Relative error ($\mathcal{S}$-norm)"


def titled(title: str) -> Figure:
    figure = Figure(layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure


def save(figure: Figure, *paths: str | Path) -> None:
    """Write one file per path, in the format of its suffix. Equal figures give equal files."""
    for path in map(Path, paths):
        kind = path.suffix[1:]
        undated = {"CreationDate": None} if kind == "pdf" else None
        with replacing(path) as stream:
            figure.savefig(stream, format=kind, dpi=150, metadata=undated)
        figure.set_layout_engine("none")  # The first file's layout serves for the others.


def panels(figure: Figure, *labels: str, columns: int = 0) -> list[Axes]:
    """One logarithmic panel per label, side by side or in rows of `columns`, against the step k."""
    columns = columns or len(labels)
    rows = len(labels) // columns
    figure.set_size_inches(6.4 if columns == 1 else 5 * columns, 0.8 + 3.4 * rows)
    row = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes, label in zip(row, labels, strict=True):
        axes.set(xlabel="Step $k$", ylabel=label, yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axes.grid(color="0.9")
        axes.set_axisbelow(True)
    return row
