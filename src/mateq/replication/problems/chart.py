"""What the figure of a problem shows. Matplotlib and pgfplots both draw from this."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mateq._linalg import EPS, Array
from mateq.replication.drawing import BLUE, METHODS, RED, SPACES, Style, tex, text
from mateq.replication.problems import layout

_MOST_MARKERS = 50
#: What may be left out of a problem's results, in words.
_PARTS = {
    "definiteness": "definiteness",
    "errors": "energy error",
    layout.GALERKIN_BOUND: "Galerkin bound",
}


@dataclass(frozen=True)
class Panel:
    #: Text with mathematics between dollar signs.
    label: str
    #: The values at k = 1, 2, …
    curves: dict[Style, Array]

    @property
    def steps(self) -> int:
        return max([1, *map(len, self.curves.values())])

    @property
    def limits(self) -> tuple[float, float]:
        """A range that holds all the curves, and 1."""
        values = np.concatenate([[1.0], *self.curves.values()])
        return 10 ** np.floor(np.log10(values.min() / 1.5)), 3 * values.max()

    def stride(self, values: Array) -> int:
        """Steps from one marker to the next."""
        return 1 if 2 * len(values) <= _MOST_MARKERS else -(-self.steps // _MOST_MARKERS)


@dataclass(frozen=True)
class Chart:
    panels: list[Panel]
    notes: list[str]

    @property
    def legend(self) -> list[Style]:
        return list(dict.fromkeys(style for panel in self.panels for style in panel.curves))

    def pgfplots(self) -> str:
        """The source of the picture. It holds its data, and needs paper/plotstyle.tex."""
        return text.render("problem.tex", chart=self, escape=tex.escape)


def label(run: dict[str, Any]) -> str:
    """The method and the space of a run, in words."""
    space = "residual-driven" if run["space"] == "residual" else run["space"]
    return METHODS[run["method"]].label + (f", {space}" if space else "")


def omissions(facts: dict[str, Any]) -> list[str]:
    """A sentence on each panel or bound that is left out."""
    reasons = facts["left_out"]
    return [f"No {part}: {reasons[key]}." for key, part in _PARTS.items() if key in reasons]


def of(files: dict[str, Any]) -> Chart:
    """From the problem's tables and record, by file name."""
    facts = files[layout.RECORD]["facts"]
    styles = {
        name: Style(
            label(run) + ("" if run["converged"] else " (not converged)"),
            SPACES.get(run["space"], BLUE),
            METHODS[run["method"]].marker,
        )
        for name, run in facts["runs"].items()
    }
    projections = {name: style for name, style in styles.items() if name != layout.CG}
    styles[layout.CG_BOUND] = Style("CG bound", BLUE)
    styles[layout.GALERKIN_BOUND] = Style("Galerkin bound, polynomial", RED)

    def panel(words: str, file: str, shown: dict[str, Style]) -> Panel:
        table = files[file]
        curves = {style: table[name].to_numpy() for name, style in shown.items() if name in table}
        # A logarithmic axis has no zero, so whatever is below ε is drawn at ε.
        return Panel(words, {s: np.maximum(y[np.isfinite(y)], EPS) for s, y in curves.items()})

    panels = [panel("Relative residual", layout.RESIDUALS, projections)]
    notes = omissions(facts)
    if sign := facts["solution_sign"]:
        wrong = r"-\lambda_{\min}" if sign > 0 else r"\lambda_{\max}"
        words = rf"Wrong sign: ${wrong}(Y_k)\,/\,\|Y_k\|_2$"
        panels.append(panel(words, layout.DEFINITENESS, projections))
        notes.append("A step with no eigenvalue of the wrong sign is drawn at machine precision.")
    if facts["operator_sign"]:
        panels.append(panel(r"Relative error ($\mathcal{S}$-norm)", layout.ERRORS, styles))
    return Chart(panels, notes)
