"""The figure of Example 4.2. Its pgfplots version is paper/figures/ritz_values.tex."""

from mateq.replication.drawing.plots import CG, ENERGY_ERROR, GALERKIN, Figure, Tables, panels


def draw(figure: Figure, tables: Tables) -> None:
    left, right = panels(figure, ENERGY_ERROR, "Smallest and largest Ritz value")
    ritz = tables["RitzValues.dat"]
    for key, method, style in [("galerkin", "Galerkin", GALERKIN), ("cg", "CG", CG)]:
        errors = tables[f"err_{key}_referee_example.dat"]
        left.plot(errors["k"], errors["error"], label=method, **style)
        right.plot(ritz["k"], ritz[f"{key}_min"], linestyle="none", label=method, **style)
        right.plot(ritz["k"], ritz[f"{key}_max"], linestyle="none", **style)
    for key, matrix, dashes in [("A", "A", "--"), ("kronecker", r"\mathcal{A}", ":")]:
        label = rf"$\lambda_{{\min}}({matrix})$, $\lambda_{{\max}}({matrix})$"
        right.plot(ritz["k"], ritz[f"{key}_min"], f"k{dashes}", linewidth=1, label=label)
        right.plot(ritz["k"], ritz[f"{key}_max"], f"k{dashes}", linewidth=1)
    left.legend(loc="lower left")
    right.legend(loc="center right", bbox_to_anchor=(1, 0.65))
