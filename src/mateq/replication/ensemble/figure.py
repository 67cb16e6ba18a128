"""The histograms in Matplotlib."""

from mateq.replication import catalog
from mateq.replication.drawing import BLUE, RED
from mateq.replication.drawing.plots import Figure, Tables, grid, integer_ticks
from mateq.replication.ensemble.summary import PANELS


def draw(figure: Figure, tables: Tables) -> None:
    panels = grid(figure, len(PANELS), columns=3)
    for panel, table in tables["spread.dat"].groupby("panel"):
        axes, (example, histogram) = panels[int(panel) - 1], PANELS[int(panel) - 1]
        label = f"Example {catalog.EXPERIMENTS[example].example}: {histogram.label}"
        value, normal, absent = table["value"], table["normal"], table["absent"].max()
        axes.bar(value, normal, color=BLUE, label="normal")
        axes.bar(value, table["uniform"], bottom=normal, color=RED, label="uniform")
        for printed in value[table["paper"] == 1]:
            marked = f"{histogram.marked}: {printed:.0f}"
            axes.axvline(printed, color="black", linestyle="--", label=marked)
        axes.set(xlabel=label + (f" (none in {absent:.0f} runs)" if absent else ""), ylabel="Runs")
        axes.set_ylim(0, 1.5 * max((normal + table["uniform"]).max(), 1))
        integer_ticks(axes.xaxis)
        integer_ticks(axes.yaxis)
        axes.legend(loc="best")
