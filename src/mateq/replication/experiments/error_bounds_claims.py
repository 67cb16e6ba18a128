"""The numbers and statements that come from the error bounds."""

import numpy as np

from mateq.replication.claims.criteria import Claim, Scope, between, bounded, chosen, theorem
from mateq.replication.claims.measures import Measures, columns, over_bound
from mateq.replication.results import Outcome, Settings


def measure(outcome: Outcome, settings: Settings) -> Measures:
    found = {}
    for equation in ("lyapunov", "sylvester"):
        table = columns(outcome, f"bound_{equation}.dat")
        for norm in _NORMS:
            found[f"{equation}_{norm}"] = over_bound(table[norm], table["bound"])
        error, bound = (table[name][-11:] for name in ("spectral", "bound"))
        found[f"{equation}_slope"] = np.log(error[-1] / error[0]) / np.log(bound[-1] / bound[0])
    return found


# The paper has no such experiment. A slope is asymptotic, and shows only in a long history.
PAPER_SETTINGS = {"n": [200], "lambda_min": [1.0], "lambda_max": [100.0], "tol": [1e-8]}

_SPECTRA = {"error_bounds": "on Chebyshev points", "theory": "on random spectra"}
_NORMS = {"frobenius": "Frobenius", "spectral": "2-norm"}

# fmt: off
CLAIMS = (
    *(
        theorem(f"{equation}-bound", where, f"The {equation.title()} bound, in the Frobenius norm "
            "and in the 2-norm",
            *(bounded(f"{experiment}.{equation}_{key}", f"{norm} error over bound, {spectra}")
              for experiment, spectra in _SPECTRA.items() for key, norm in _NORMS.items()))
        for equation, where in [("lyapunov", "Proposition 3.1"), ("sylvester", "Proposition 3.2")]
    ),
    Claim("sharp-slope", "Section 3", "The bound of Proposition 3.1 has the right slope", "sharp", (
        chosen(between("error_bounds.lyapunov_slope", 0.9, 1.1,
            "slope of the error over that of the bound, in the last 10 steps")),), Scope.EXAMPLE),
)
# fmt: on
