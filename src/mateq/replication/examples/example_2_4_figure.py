"""The figure of Example 2.4. Its pgfplots version is paper/figures/stochastic_diffusion.tex."""

from mateq.replication.drawing.plots import ENERGY_ERROR, GALERKIN, Figure, Tables, panels


def draw(figure: Figure, tables: Tables) -> None:
    (axes,) = panels(figure, ENERGY_ERROR)
    table = tables["errenergynorm_newexample.dat"]
    axes.plot(table["k"], table["error"], label="Galerkin (MultiRB)", **GALERKIN)
    axes.legend()
