"""The figure of Example 4.1. Its pgfplots version is paper/figures/galerkin_vs_cg.tex."""

from mateq.replication.drawing import GREY
from mateq.replication.drawing.plots import CG, GALERKIN, Figure, Tables, panels


def draw(figure: Figure, tables: Tables) -> None:
    (axes,) = panels(figure, "Relative error (Frobenius norm)")
    ends = tables["bound_ends.dat"]
    for key, method, style in [("cg", "CG", CG), ("galerkin", "Galerkin", GALERKIN)]:
        table, k, bound = tables[f"err_{key}2.dat"], ends[f"{key}_k"], ends[f"{key}_bound"]
        axes.plot(table["k"], table["error"], label=method, **style)
        label = f"its bound, to $k = {k.iloc[-1]:.0f}$"
        axes.plot(k, bound, "--", color=style["color"], label=label)
    axes.axhline(ends["tol"].iloc[0], color=GREY, linestyle=":", label="tolerance")
    axes.legend(loc="upper right")
