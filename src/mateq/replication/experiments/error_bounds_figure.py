"""The figure of the error bounds."""

from mateq.replication.drawing.plots import CG, GALERKIN, Figure, Tables, panels


def draw(figure: Figure, tables: Tables) -> None:
    errors, ratios = panels(
        figure, "Absolute error (Frobenius norm)", "2-norm error / Frobenius error"
    )
    for name, proposition, style in [("Lyapunov", "3.1", GALERKIN), ("Sylvester", "3.2", CG)]:
        table = tables[f"bound_{name.lower()}.dat"]
        k, label = table["k"], f"Proposition {proposition}"
        errors.plot(k, table["frobenius"], label=name, **style)
        errors.plot(k, table["bound"], "--", color=style["color"], label=label)
        ratios.plot(k, table["spectral"] / table["frobenius"], label=name, **style)
    ratios.set(yscale="linear", ylim=(0, 1.05))
    errors.legend(loc="upper right")
    ratios.legend(loc="lower left")
