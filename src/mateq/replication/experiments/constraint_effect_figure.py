"""The figure of the study of the constraint in Example 5.1."""

from mateq.replication.drawing import GREY, METHODS
from mateq.replication.drawing.plots import Figure, Tables, curve, panels

_STYLES = {
    "galerkin": curve(METHODS["galerkin"], label="Galerkin"),
    "pseudo": curve(METHODS["pseudo-minres"], label="pseudo-minimal"),
    "unconstrained": curve(METHODS["minres"], label="Petrov-Galerkin"),
    "constrained": curve(METHODS["minres-nsd"], label=r"with $Y_k \preceq 0$"),
    "clipped": {"color": GREY, "linestyle": "--", "label": "clipped Petrov-Galerkin"},
}
#: A smaller excess is rounding, and a smaller share of the wrong sign is drawn at this level.
_NO_EXCESS, _SEMIDEFINITE = 1e-9, 1e-15


def draw(figure: Figure, tables: Tables) -> None:
    residual, sign, cost, error = panels(
        figure,
        "Residual over the minimal one, less 1",
        r"$\lambda_{\max}(Y_k)\,/\,\|Y_k\|_2$, at least $10^{-15}$",
        "Small Lyapunov solves in the step",
        "Error over the Petrov-Galerkin one",
        columns=2,
    )
    table = dict(tables["pg_solutions.dat"].items()) | dict(tables["pg_conditions.dat"].items())
    k = table["k"]
    for method, style in _STYLES.items():
        if method != "unconstrained":
            excess = table[f"excess_{method}"]
            residual.plot(k, excess.where(excess > _NO_EXCESS), **style)
            error.plot(k, table[f"error_{method}"] / table["error_unconstrained"], **style)
        if method != "clipped":
            sign.plot(k, table[f"sign_{method}"].clip(lower=_SEMIDEFINITE), **style)
            cost.plot(k, table[f"solves_{method}"], **style)
    figure.legend(handles=[*sign.lines, residual.lines[-1]], loc="outside lower center", ncols=5)
