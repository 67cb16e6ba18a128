"""Example 4.2: the numbers that are read off its tables, and what the paper says of them."""

from collections.abc import Callable, Iterator

import numpy as np

from mateq._linalg import Array
from mateq.replication.claims.criteria import (
    Claim,
    Condition,
    Histogram,
    Note,
    Scope,
    at_least,
    at_most,
    bounded,
    chosen,
    equals,
    finding,
    printed,
)
from mateq.replication.claims.measures import Measures, at, columns, first, largest
from mateq.replication.results import Outcome, Settings


def measure(outcome: Outcome, settings: Settings) -> Measures:
    ritz = columns(outcome, "RitzValues.dat")
    kappa = ritz["A_max"][0] / ritz["A_min"][0]
    found = {"kappa": kappa, "shifted_kappa": (kappa + 1) / 2}
    found |= {end: ritz[end][0] for end in ("kronecker_min", "kronecker_max")}
    for method, matrix in [("galerkin", "A"), ("cg", "kronecker")]:
        error = columns(outcome, f"err_{method}_referee_example.dat")["error"]
        steps, plateau = first(error < settings["tol"]), first(error < error[0] / 2)
        smallest = first(ritz[f"{method}_min"] < 2 * ritz[f"{matrix}_min"])
        top = first(ritz[f"{method}_max"] > 0.95 * ritz[f"{matrix}_max"])
        found |= {
            f"{method}_steps": steps,
            f"{method}_growth": largest(error[1:] / error[:-1]),
            f"{method}_plateau": plateau,
            f"{method}_speedup": _speedup(error, plateau),
            f"{method}_smallest": smallest,
            f"{method}_largest": top,
            f"{method}_delay": smallest / top,
            f"{method}_mismatch": abs(smallest - plateau) / steps,
        }
    return {
        **found,
        "cg_residual_steps": outcome.facts.get("cg_residual_steps") or np.nan,
        "lead": found["cg_steps"] - found["galerkin_steps"],
        "plateau_ratio": found["cg_plateau"] / found["galerkin_plateau"],
        "smallest_ratio": found["cg_smallest"] / found["galerkin_smallest"],
    }


def _speedup(error: Array, step: float) -> float:
    """The digits gained per step from `step` on, over those gained per step until then."""
    middle = at(error, step)
    after = np.log(middle / error[-1]) / (len(error) - step)
    return float(after / (np.log(error[0] / middle) / (step - 1)))


PAPER_SETTINGS = {"n": [100], "lambda_min": [0.001], "tol": [1e-6]}
HISTOGRAMS = (Histogram("cg_steps", "CG steps", marked="plot ends"),)

_METHODS = {"galerkin": "Galerkin", "cg": "CG"}
LABELS = {
    f"{key}_{measure}": label.format(method)
    for key, method in _METHODS.items()
    for measure, label in [
        ("steps", "{} steps"),
        ("plateau", "{} steps until the error has halved"),
        ("smallest", "{} steps until the smallest Ritz value converges"),
    ]
}


def _for_both(
    kind: Callable[..., Condition], measure: str, limit: float, label: str
) -> Iterator[Condition]:
    """One condition on each method, with a threshold of our choosing."""
    for key, method in _METHODS.items():
        yield chosen(kind(f"ritz_values.{key}_{measure}", limit, f"{method}: {label}"))


# fmt: off
CLAIMS = (
    Claim("ritz-steps", "Example 4.2", "The Ritz values are plotted up to this step", "$82$", (
        equals("ritz_values.cg_steps", 82, "CG steps to an error of $10⁻⁶$"),
        equals("ritz_values.cg_residual_steps", 82, "CG steps to a residual of $10⁻⁶$")),
        Scope.DRAW, undeterminable="the text does not say what ended the plotted range"),
    finding("stagnation", "Example 4.2", "Both methods stagnate (until the error halves) and then "
        "converge fast", "rapid",
        *_for_both(at_least, "speedup", 5, "rate after the stagnation over the rate during it")),
    finding("longer-stagnation", "Example 4.2", "CG stagnates for longer, and ends later",
        "significantly",
        chosen(at_least("ritz_values.plateau_ratio", 1.25,
            "steps of stagnation, CG over Galerkin")),
        at_least("ritz_values.lead", 1, "CG steps less Galerkin steps")),
    finding("largest-ritz", "Example 4.2", "The largest Ritz value converges (to 5%) in few steps",
        "very few",
        *_for_both(at_most, "largest", 10, "steps until the largest Ritz value converges")),
    finding("smallest-ritz", "Example 4.2", "The smallest Ritz value takes more steps to converge "
        "(to a factor of 2)", "many more",
        *_for_both(at_least, "delay", 2, "steps for the smallest over those for the largest")),
    finding("stagnation-ends", "Example 4.2", "Stagnation ends as the smallest Ritz value "
        "converges", "seem to match",
        *_for_both(at_most, "mismatch", 0.1, "steps between the two events over all steps")),
    finding("galerkin-finds-first", "Example 4.2", "Galerkin finds the smallest eigenvalue before "
        "CG does", "much earlier",
        chosen(at_least("ritz_values.smallest_ratio", 1.25,
            "steps until the smallest Ritz value converges, CG over Galerkin"))),
)
CHECKS = (
    printed("ritz-kappa", "Example 4.2", "Condition number $κ$ of $A$",
        "ritz_values.kappa", 1e5, rtol=1e-6),
    printed("ritz-shifted-kappa", "Example 4.2", "Condition number $κ̂$ of $A + λmin I$",
        "ritz_values.shifted_kappa", 5e4, rtol=1e-2),
    printed("kronecker-min", "Example 4.2", "Least eigenvalue of the Kronecker sum",
        "ritz_values.kronecker_min", 0.002, rtol=1e-6),
    printed("kronecker-max", "Example 4.2", "Largest eigenvalue of the Kronecker sum",
        "ritz_values.kronecker_max", 200, rtol=1e-6),
    Claim("ritz-monotone", "Example 4.2", "The error in the $S$-norm never grows, by "
        "Proposition 2.2", "monotone", tuple(
        bounded(f"ritz_values.{key}_growth",
            f"{method}: largest ratio of an error to the one before")
        for key, method in _METHODS.items()), Scope.EXAMPLE),
)
# fmt: on

NOTES = (
    Note(
        "Why the 82 of Example 4.2 is not determinable",
        "The paper plots Ritz values up to step 82. Its text names no stopping rule or tolerance "
        "for this example, and no $Q$. Our CG takes ${ritz_values.cg_steps}$ steps if it stops on "
        "the error, and ${ritz_values.cg_residual_steps}$ if it stops on the residual. A run that "
        "gave 82 would thus confirm nothing, and one that did not would refute nothing.",
    ),
)
