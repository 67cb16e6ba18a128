"""The figure of a sweep: a panel per measure, against the first varied setting.

There is a curve for each combination of the other settings. Seeds are repetitions, so they get no
curves of their own: each run is a dot, and the curve joins the medians.
"""

import textwrap
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from mateq.replication import catalog
from mateq.replication.claims import notation, register
from mateq.replication.drawing import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Style
from mateq.replication.drawing.plots import Figure, curve, grid, integer_ticks

_COLOURS, _MARKERS = [RED, BLUE, GREEN, PURPLE, BLACK, ORANGE], "so^vD"
#: Positive values that span this factor get a logarithmic axis.
_WIDE = 50
_MOST_TICKS = 8


def draw(figure: Figure, files: dict[str, Any]) -> None:
    table, sweep = files["summary.csv"], files["sweep.json"]
    keys = [key for key, values in sweep["vary"].items() if len(values) > 1] or [*sweep["vary"]][:1]
    x, *others = [key for key in keys if key != "seed"] or ["seed"]
    repeated = "seed" in keys and x != "seed"
    table = table.reindex(columns=[*dict.fromkeys([*table, *sweep["plot"]])])
    curves = table.groupby(others, sort=False) if others else [((), table)]
    declared = catalog.EXPERIMENTS[sweep["example"]].settings
    names = {key: declared[key].get("title", key) for key in keys}
    alike: dict[str, Axes] = {}
    for axes, measure in zip(grid(figure, len(sweep["plot"]), 3), sweep["plot"], strict=True):
        # All counts of steps share a scale, and so do other measures whose names end alike.
        if (first := alike.setdefault(measure.split("_")[-1], axes)) is not axes:
            axes.sharey(first)
        words = notation.as_markdown(register.label(sweep["example"], measure))
        axes.set(xlabel=names[x], ylabel=textwrap.fill(words[0].upper() + words[1:], 36))
        _place(axes, x, table[x])
        for (values, runs), colour, marker in zip(curves, cycle(_COLOURS), cycle(_MARKERS)):
            label = ", ".join(f"{names[k]}: {v}" for k, v in zip(others, values, strict=True))
            median = runs[measure].groupby(runs[x]).median()
            joined = "-" if x != "seed" and _is_number(table[x]) else "none"
            axes.plot(runs[x], runs[measure], ".", color=colour, alpha=0.6, visible=repeated)
            look = curve(Style(label, colour, marker), linestyle=joined, markersize=6)
            axes.plot(median.index, median, label=label, **look)
        if _is_wide(table[measure]):
            axes.set_yscale("log")
        elif (table[measure].dropna() % 1 == 0).all():
            integer_ticks(axes.yaxis)
    if others:
        figure.set_figwidth(figure.get_figwidth() + 2)
        figure.legend(handles=axes.lines[1::2], loc="outside right center", frameon=False)
    notes = ["Dots are single seeds, and open marks their median."] * repeated
    if failed := len(sweep["failures"]):
        notes.append(f"{failed} of {len(table)} runs did not converge and are not shown.")
    if notes:
        figure.supxlabel(" ".join(notes), size="small", color=GREY)


def _place(axes: Axes, name: str, values: pd.Series) -> None:
    """Show every value of the setting, also one at which no run converged."""
    distinct = values.unique().tolist()
    if not _is_number(values):
        axes.xaxis.update_units(distinct)
        axes.set_xlim(-0.5, len(distinct) - 0.5)
        return
    if name != "seed" and _is_wide(values):
        axes.set_xscale("log")
    axes.update_datalim([(float(value), 1.0) for value in distinct], updatey=False)
    if len(distinct) <= _MOST_TICKS:
        axes.set_xticks(distinct, [f"{value:g}" for value in distinct])
        axes.set_xticks([], minor=True)


def _is_number(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values))


def _is_wide(values: pd.Series) -> bool:
    return bool(values.min() > 0 and values.max() >= _WIDE * values.min())
