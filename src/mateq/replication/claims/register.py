"""Every statement of the paper that we check, with its criterion.

Places and equation numbers are those of arXiv:1908.06016 in the version of 14 November 2019.
Where the paper has a word and no number, the threshold is our reading of that word.
"""

from __future__ import annotations

from typing import Any

from mateq.replication.claims.criteria import (
    ROUNDING,
    Claim,
    Condition,
    Scope,
    at_least,
    at_most,
    between,
    bounded,
    equals,
    vanishes,
)
from mateq.replication.claims.notation import number

_SPECTRUM: dict[str, list[Any]] = {
    "n": [1000],
    "lambda_min": [1.0],
    "lambda_max": [100.0],
    "tol": [1e-6],
}
_EXAMPLE_5_1 = {**_SPECTRUM, "draw": ["normal", "uniform"]}

#: The values for which an experiment is the one that the claims speak of. Other keys are free.
PAPER_SETTINGS: dict[str, dict[str, list[Any]]] = {
    "stochastic_diffusion": {
        "grid": [16],
        "variables": [5],
        "degree": [3],
        "sigma": [0.3],
        "correlation_length": [2.0],
        "tol": [1e-6],
    },
    "galerkin_vs_cg": _SPECTRUM,
    "ritz_values": {"n": [100], "lambda_min": [0.001], "tol": [1e-6]},
    "constrained_pg": _EXAMPLE_5_1,
    "constraint_effect": _EXAMPLE_5_1,
    # The paper has no such experiment. A slope is asymptotic, and shows only in a long history.
    "error_bounds": {"n": [200], "lambda_min": [1.0], "lambda_max": [100.0], "tol": [1e-8]},
}


def departures(experiment: str, settings: dict[str, Any]) -> list[str]:
    """How the settings differ from those that the claims speak of. An ensemble has no `draw`."""
    return [
        f"{key} is {settings[key]}, not {' or '.join(map(str, allowed))}"
        for key, allowed in PAPER_SETTINGS.get(experiment, {}).items()
        if key in settings and settings[key] not in allowed
    ]


def printed_value(measure: str) -> float:
    (value,) = {
        condition.printed
        for claim in CLAIMS
        for condition in claim.conditions
        if condition.measure == measure and condition.printed is not None
    }
    return value


def _theorem(key: str, where: str, statement: str, *conditions: Condition) -> Claim:
    return Claim(key, where, statement, "holds", conditions)


def _printed(
    key: str, where: str, statement: str, measure: str, value: float, scope: Scope, rtol: float = 0
) -> Claim:
    condition = equals(measure, value, "value", rtol)
    return Claim(key, where, statement, f"${number(value)}$", (condition,), scope)


def _finding(key: str, where: str, statement: str, word: str, *conditions: Condition) -> Claim:
    return Claim(key, where, statement, word, conditions, Scope.DRAW)


_FIXED, _DRAWN = Scope.EXAMPLE, Scope.DRAW

# fmt: off
CLAIMS: tuple[Claim, ...] = (
    _theorem("operator-norm", "Definition 2.1", "$‖X‖_S²$ is the quadratic form of the Kronecker "
        "matrix",
        vanishes("theory.operator_norm")),
    _theorem("optimality", "Proposition 2.2", "For an spd $S$, Galerkin minimises the error in the "
        "$S$-norm on any pair of spaces",
        bounded("theory.perturbed", "error/error of a perturbed $Y$"),
        vanishes("theory.minimiser", "distance to the dense minimiser")),
    _theorem("monotone", "Section 2.2", "That error does not grow as the spaces do",
        bounded("theory.monotone", "error/previous error")),
    _theorem("symmetric-solution", "Section 2.2", "An spd $A$ and a symmetric $F$ give a symmetric "
        "$X$",
        vanishes("theory.symmetric_solution")),
    _theorem("symmetric-if", "Section 2.2", "$S$ is symmetric if all $Aⱼ$ and $Bⱼ$ are",
        vanishes("theory.symmetric_terms")),
    _theorem("symmetric-only-if", "Section 2.2", "With the least number of terms, $S$ is symmetric "
        "only if all $Aⱼ$ and $Bⱼ$ are",
        vanishes("counterexamples.skew_terms_term_asymmetry", "asymmetry of the terms")),
    _theorem("definite-terms", "Section 2.2", "$S$ is positive definite if all $Aⱼ$ and $Bⱼ$ are "
        "(read as spd)",
        at_most("theory.definite_terms", -ROUNDING, "$−λmin(S)/λmax(S)$")),
    _theorem("definite-sylvester", "Section 2.2", "For symmetric $A$ and $B$, $X ↦ AX + XB$ is "
        "positive definite just when all $λᵢ(A) + λⱼ(B) > 0$",
        vanishes("theory.sylvester_definite", "distance from $λmin(S)$ to the least sum")),
    _theorem("sylvester-norm", "Section 2.2", "Sylvester: $‖X‖_S² = trace(XᵀAX) + trace(XBXᵀ)$",
        vanishes("theory.sylvester_norm")),
    _theorem("lyapunov-norm", "Section 2.2", "Lyapunov: $‖X‖_S² = 2 trace(XᵀAX)$ where $F$ is "
        "symmetric",
        vanishes("theory.lyapunov_norm")),
    _theorem("lyapunov-norm-any", "Remark 2.3", "The same for the error, where $F$ need not be "
        "symmetric",
        vanishes("counterexamples.nonsymmetric_error_printed_defect")),
    _theorem("residual-orthogonal", "Section 2.2", "The residual is orthogonal to $F$ once the "
        "spaces hold its factors",
        vanishes("theory.orthogonal_to_rhs")),

    _printed("terms", "Example 2.4", "Number of terms $ℓ$",
        "stochastic_diffusion.terms", 6, _FIXED),
    _printed("n", "Example 2.4", "Order $n$ of the $Aⱼ$", "stochastic_diffusion.n", 225, _FIXED),
    _printed("p", "Example 2.4", "Order $p$ of the $Bⱼ$", "stochastic_diffusion.p", 56, _FIXED),
    _printed("rank", "Example 2.4", "Rank of $F$", "stochastic_diffusion.rhs_rank", 1, _FIXED),
    Claim("diffusion-definite", "Example 2.4", "$S$ is spd although not all $Aⱼ$ and $Bⱼ$ are",
        "spd", (
        vanishes("stochastic_diffusion.asymmetry", "asymmetry of the terms"),
        at_least("stochastic_diffusion.least_eigenvalue", ROUNDING, "$λmin(S)$"),
        at_least("stochastic_diffusion.indefinite_matrices", 1, "indefinite matrices")), _FIXED),
    Claim("diffusion-monotone", "Example 2.4", "The error in the $S$-norm never grows on its way "
        "below $10⁻⁶$", "monotone", (
        bounded("stochastic_diffusion.growth", "error/previous error"),
        at_least("stochastic_diffusion.steps", 1, "step that gets there")), _FIXED),

    _theorem("integral-form", "Section 3", "$X = ∫ exp(−tA) b₁b₂ᵀ exp(−tB) dt$ for positive "
        "definite $A$ and $B$",
        vanishes("theory.integral_form")),
    _theorem("lyapunov-integral", "Section 3", "The integral bound on the Lyapunov error, with a "
        "nonsymmetric $A$",
        bounded("theory.lyapunov_integral")),
    *(
        _theorem(f"{equation}-{norm}", where, f"The {equation.title()} bound in the {name}",
            bounded(f"error_bounds.{equation}_{norm}", "error/bound on Chebyshev points"),
            bounded(f"theory.{equation}_{norm}", "on random spectra"))
        for equation, where in [("lyapunov", "Proposition 3.1"), ("sylvester", "Proposition 3.2")]
        for norm, name in [("spectral", "2-norm"), ("frobenius", "Frobenius norm")]
    ),
    Claim("sharp-slope", "Section 3", "The bound of Proposition 3.1 has the right slope", "sharp", (
        between("error_bounds.lyapunov_slope", 0.9, 1.1,
            "ratio of the slopes in the last 10 steps"),), _FIXED),
    _theorem("sylvester-integral", "(3.3)", "The integral bound on the Sylvester error, with "
        "symmetric $A$ and $B$",
        bounded("theory.symmetric_integral")),
    _theorem("sylvester-integral-any", "(3.3)", "The same with a nonsymmetric $B$",
        at_least("counterexamples.missing_transpose_printed_over_error", 1, "bound/error")),

    _theorem("kronecker-condition", "Section 4", "$𝒜$ has the condition number $κ$ of $A$",
        vanishes("theory.kronecker_condition")),
    _theorem("shifted-condition", "Section 4", "$A + λmin I$ has the condition number "
        "$κ̂ = (κ + 1)/2$",
        vanishes("theory.shifted_condition")),
    _theorem("cg-energy", "(4.3)", "The CG bound in the energy norm", bounded("theory.cg_energy")),
    _theorem("norm-equivalence", "Section 4", "$‖v‖_𝒜²/‖v‖₂²$ lies between $2λmin$ and $2λmax$",
        bounded("theory.norm_equivalence", "small side/large side")),
    _theorem("cg-relative", "(4.4)", "The CG bound in the Frobenius norm",
        bounded("galerkin_vs_cg.cg_over_bound", "error/bound in Example 4.1"),
        bounded("theory.cg_relative", "on random spectra")),
    _theorem("galerkin-relative", "(4.5)", "The relative Galerkin bound",
        bounded("galerkin_vs_cg.galerkin_over_bound", "error/bound in Example 4.1"),
        bounded("theory.galerkin_relative", "on random spectra")),
    _theorem("solution-norm", "After (4.5)", "$‖X‖_F ≥ 1/(λmax + λmin)$",
        bounded("counterexamples.small_solution_printed_over_norm", "right side/left side")),

    _printed("kappa", "Example 4.1", "$κ$", "galerkin_vs_cg.kappa", 100, _FIXED, 1e-6),
    _printed("shifted-kappa", "Example 4.1", "$κ̂$",
        "galerkin_vs_cg.shifted_kappa", 50.5, _FIXED, 1e-6),
    _printed("galerkin-predicted", "Example 4.1", "Galerkin steps that suffice by (4.5)",
        "galerkin_vs_cg.galerkin_predicted", 68, _FIXED),
    _printed("cg-predicted", "Example 4.1", "CG steps that suffice by (4.4)",
        "galerkin_vs_cg.cg_predicted", 84, _FIXED),
    _finding("galerkin-ahead", "Example 4.1", "CG takes more steps than Galerkin", "more",
        at_least("galerkin_vs_cg.lead", 1, "CG steps less Galerkin steps")),
    _finding("cg-slightly-fewer", "Example 4.1", "CG takes slightly fewer steps than predicted",
        "slightly",
        between("galerkin_vs_cg.cg_share", 0.8, 1, "taken/predicted")),
    _finding("galerkin-slightly-fewer", "Example 4.1", "Galerkin takes slightly fewer steps than "
        "predicted", "slightly",
        between("galerkin_vs_cg.galerkin_share", 0.8, 1, "taken/predicted")),

    _printed("ritz-kappa", "Example 4.2", "$κ$", "ritz_values.kappa", 1e5, _FIXED, 1e-6),
    _printed("ritz-shifted-kappa", "Example 4.2", "$κ̂$, approximately",
        "ritz_values.shifted_kappa", 5e4, _FIXED, 1e-2),
    _printed("kronecker-min", "Example 4.2", "$λmin(𝒜)$",
        "ritz_values.kronecker_min", 0.002, _FIXED, 1e-6),
    _printed("kronecker-max", "Example 4.2", "$λmax(𝒜)$",
        "ritz_values.kronecker_max", 200, _FIXED, 1e-6),
    _printed("ritz-steps", "Example 4.2", "Last step plotted, read as CG's steps to $10⁻⁶$",
        "ritz_values.cg_steps", 82, _DRAWN),
    Claim("ritz-monotone", "Example 4.2", "The error in the $S$-norm never grows, by "
        "Proposition 2.2", "monotone", (
        bounded("ritz_values.galerkin_growth", "error/previous error for Galerkin"),
        bounded("ritz_values.cg_growth", "for CG")), _FIXED),
    _finding("stagnation", "Example 4.2", "Both methods stagnate (until the error halves) and then "
        "converge fast", "rapid",
        at_least("ritz_values.galerkin_speedup", 5, "rate after/before for Galerkin"),
        at_least("ritz_values.cg_speedup", 5, "for CG")),
    _finding("longer-stagnation", "Example 4.2", "CG stagnates for longer, and ends later",
        "significantly",
        at_least("ritz_values.plateau_ratio", 1.25, "length for CG/for Galerkin"),
        at_least("ritz_values.lead", 1, "CG steps less Galerkin steps")),
    _finding("largest-ritz", "Example 4.2", "The largest Ritz value converges (to 5%) in few steps",
        "very few",
        at_most("ritz_values.galerkin_largest", 10, "steps for Galerkin"),
        at_most("ritz_values.cg_largest", 10, "for CG")),
    _finding("smallest-ritz", "Example 4.2", "The smallest takes more steps (to a factor of 2)",
        "many more",
        at_least("ritz_values.galerkin_delay", 2, "its steps/the largest's for Galerkin"),
        at_least("ritz_values.cg_delay", 2, "for CG")),
    _finding("stagnation-ends", "Example 4.2", "Stagnation ends as the smallest Ritz value "
        "converges", "seem to match",
        at_most("ritz_values.galerkin_mismatch", 0.1, "steps apart/all steps for Galerkin"),
        at_most("ritz_values.cg_mismatch", 0.1, "for CG")),
    _finding("galerkin-finds-first", "Example 4.2", "Galerkin finds the smallest eigenvalue before "
        "CG does", "much earlier",
        at_least("ritz_values.smallest_ratio", 1.25, "steps for CG/for Galerkin")),

    _theorem("least-squares", "(5.1), (5.2)", "The Petrov-Galerkin condition and the least "
        "residual give the same $Y$",
        vanishes("theory.petrov_galerkin", "defect of the condition"),
        vanishes("theory.least_squares", "distance to the dense minimum")),
    _theorem("normal-equations", "(5.3)", "$S∗(F − S(Xₖ)) = 0$ at the minimiser",
        vanishes("counterexamples.unprojected_gradient_printed", "norm/$‖S∗(F)‖_F$")),
    _theorem("reduced-residual", "(5.4)", "The small problem has the residual of the large one",
        vanishes("theory.reduced_residual")),
    _theorem("generalized-sylvester", "(5.5)", "The minimiser of (5.4) solves this equation",
        vanishes("theory.normal_equations")),
    _theorem("indefinite-rhs", "After (5.5)", "$D$ is indefinite (read for $k ≥ 2$ and random "
        "data)",
        at_most("theory.indefinite_rhs", -ROUNDING, "$λmin(D) λmax(D)/‖D‖₂²$")),
    _theorem("sign-of-solution", "Section 5", "An antistable $A$ and $F ⪯ 0$ give $X ⪯ 0$",
        vanishes("theory.sign_of_solution", "positive part of $λmax(X)/‖X‖_F$")),
    _theorem("lmi", "Section 5.1", "The LMI is problem (5.6) (read with $γ$ minimised)",
        at_most("theory.lmi", 2e-4, "relative gap from $√γ$ to the residual")),
    _theorem("full-space", "Example 5.1", "The whole space gives the exact solution",
        vanishes("theory.full_space")),

    Claim("exact-negative", "Example 5.1", "$X$ is negative semidefinite", "holds", (
        vanishes("constraint_effect.exact_violation", "$λmax(X)/‖X‖_F$ beyond its accuracy"),),
        _FIXED),
    _printed("pg-steps", "Example 5.1", "Steps to a residual of $10⁻⁶$",
        "constrained_pg.steps", 68, _DRAWN),
    _printed("pg-count", "Example 5.1", "Most nonnegative eigenvalues of an unconstrained $Yₖ$",
        "constrained_pg.count", 26, _DRAWN),
    _printed("pg-first", "Example 5.1", "First step with a nonnegative eigenvalue",
        "constrained_pg.first_nonnegative", 3, _DRAWN),
    _finding("negative-start", "Example 5.1", "$Y₁$ and $Y₂$ are negative definite", "holds",
        at_least("constrained_pg.first_nonnegative", 3, "first step where $Yₖ$ is not")),
    _finding("stays-indefinite", "Example 5.1", "$Yₖ$ is indefinite for all $k ≥ 3$", "holds",
        at_most("constrained_pg.definite_steps", 0, "exceptions")),
    _finding("count-grows", "Example 5.1", "The positive eigenvalues grow in number", "increases",
        at_least("constrained_pg.count_trend", 0.75, "share of rises between any two steps")),
    _finding("size-shrinks", "Example 5.1", "They shrink", "diminish",
        at_least("constrained_pg.size_trend", 0.75, "share of falls in the largest one")),
    _finding("still-accurate", "Example 5.1", "The last indefinite $Xₖ$ has a small residual",
        "$10⁻⁶$",
        at_most("constrained_pg.true_residual", 1e-6, "residual, recomputed with $A$,")),
    Claim("constraint-holds", "Example 5.1", "The constrained $Yₖ$ is negative semidefinite",
        "holds", (
        at_most("constrained_pg.violation", 100, "$λmax(Yₖ)/(ε‖Yₖ‖₂)$"),), _FIXED),
    Claim("constraint-costs", "Example 5.1", "The constrained residual is never the smaller one",
        "holds", (
        at_least("constrained_pg.least_ratio", 0.9999, "least ratio of the two"),), _FIXED),
    _finding("same-steps", "Example 5.1", "Both variants stop at the same step", "same",
        at_most("constrained_pg.constrained_residual", 1e-6,
            "constrained residual at the other's last step")),
    _finding("similar-residuals", "Example 5.1", "The two residuals are close at every step",
        "very similar",
        at_most("constrained_pg.ratio", 1.1, "largest ratio of the two")),
)
# fmt: on

BY_KEY = {claim.key: claim for claim in CLAIMS}
