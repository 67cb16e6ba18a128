"""The figure of the damped chain."""

from mateq.replication.drawing import METHODS
from mateq.replication.drawing.plots import Figure, Tables, curve, panels


def draw(figure: Figure, tables: Tables) -> None:
    (axes,) = panels(figure, "Relative residual")
    table = tables["damped_chain.dat"]
    for method, label in [("galerkin", "Galerkin"), ("minres", "Petrov-Galerkin")]:
        axes.plot(table["k"], table[method], label=label, **curve(METHODS[method]))
        dashed = curve(METHODS[method]._replace(marker=None), label=f"{label}, clipped")
        axes.plot(table["k"], table[f"{method}_clipped"], **dashed)
    constrained = curve(METHODS["minres-psd"], label=r"with $Y_k \succeq 0$")
    axes.plot(table["k"], table["constrained"], **constrained)
    figure.legend(loc="outside lower center", ncols=3)
