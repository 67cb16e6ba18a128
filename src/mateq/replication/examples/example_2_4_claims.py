"""Example 2.4: the numbers that are read off its tables, and what the paper says of them."""

from mateq.replication.claims.criteria import (
    ROUNDING,
    Claim,
    Scope,
    at_least,
    below,
    bounded,
    printed,
    vanishes,
)
from mateq.replication.claims.measures import Measures, columns, first, largest
from mateq.replication.results import Outcome, Settings


def measure(outcome: Outcome, settings: Settings) -> Measures:
    table = columns(outcome, "errenergynorm_newexample.dat")
    error = table["error"]
    return {
        **outcome.facts,
        "steps": first(error < settings["tol"]),
        "last_error": error[-1],
        "last_dim": table["dim"][-1],
        "growth": largest(error[1:] / error[:-1]),
    }


PAPER_SETTINGS = {
    "grid": [16],
    "variables": [5],
    "degree": [3],
    "sigma": [0.3],
    "correlation_length": [2.0],
    "tol": [1e-6],
}

LABELS = {
    "steps": "Galerkin steps to the tolerance",
    "last_dim": "dimension of the last space",
    "solution_norm": "$S$-norm of $X$",
}

# fmt: off
CLAIMS = (
    Claim("diffusion-definite", "Example 2.4", "$S$ is spd although not all $Aⱼ$ and $Bⱼ$ are",
        "spd", (
        vanishes("stochastic_diffusion.asymmetry", "largest relative asymmetry of a matrix"),
        at_least("stochastic_diffusion.least_eigenvalue", ROUNDING, "least eigenvalue of $S$"),
        at_least("stochastic_diffusion.indefinite_matrices", 1, "number of indefinite matrices")),
        Scope.EXAMPLE),
    Claim("diffusion-monotone", "Example 2.4", "The error in the $S$-norm never grows on its way "
        "below $10⁻⁶$", "monotone", (
        bounded("stochastic_diffusion.growth", "largest ratio of an error to the one before"),
        below("stochastic_diffusion.last_error", 1e-6, "relative error at the last step")),
        Scope.EXAMPLE),
)
CHECKS = (
    printed("terms", "Example 2.4", "Number of terms $ℓ$", "stochastic_diffusion.terms", 6),
    printed("n", "Example 2.4", "Order $n$ of the $Aⱼ$", "stochastic_diffusion.n", 225),
    printed("p", "Example 2.4", "Order $p$ of the $Bⱼ$", "stochastic_diffusion.p", 56),
    printed("rank", "Example 2.4", "Rank of $F$", "stochastic_diffusion.rhs_rank", 1),
)
# fmt: on
