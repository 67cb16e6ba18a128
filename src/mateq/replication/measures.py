"""The single numbers that claims are judged by, read off an experiment's tables and record.

The same function serves the configured run and each run of the ensemble. A number that the tables
do not give, such as the step of an event that never happens, is NaN and meets no criterion.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mateq._linalg import Array
from mateq.replication import catalog
from mateq.replication.results import Outcome
from mateq.solution import GAP

Measures = dict[str, float]


def of(name: str, outcome: Outcome, settings: dict[str, Any]) -> Measures:
    with np.errstate(all="ignore"):
        found = _READERS[name](outcome, settings)
    return {key: float(value) for key, value in found.items()}


def _stochastic_diffusion(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    table = outcome.tables["errenergynorm_newexample.dat"]
    error = table["error"]
    return {
        **outcome.facts,
        "steps": _first(error < settings["tol"]),
        "last_dim": table["dim"][-1],
        "growth": _largest(error[1:] / error[:-1]),
    }


def _galerkin_vs_cg(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    kappa = outcome.facts["kappa"]
    found = {"kappa": kappa, "shifted_kappa": (kappa + 1) / 2}
    for method in ("galerkin", "cg"):
        table = outcome.tables[f"err_{method}2.dat"]
        steps = _first(table["error"] < settings["tol"])
        predicted = outcome.facts[f"{method}_steps_by_bound"]
        found |= {
            f"{method}_steps": steps,
            f"{method}_predicted": predicted,
            f"{method}_share": steps / predicted,
            f"{method}_over_bound": _over_bound(table["error"], table["bound"]),
        }
    return {**found, "lead": found["cg_steps"] - found["galerkin_steps"]}


def _ritz_values(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    ritz = outcome.tables["RitzValues.dat"]
    kappa = ritz["A_max"][0] / ritz["A_min"][0]
    found = {"kappa": kappa, "shifted_kappa": (kappa + 1) / 2}
    found |= {end: ritz[end][0] for end in ("kronecker_min", "kronecker_max")}
    for method, matrix in [("galerkin", "A"), ("cg", "kronecker")]:
        error = outcome.tables[f"err_{method}_referee_example.dat"]["error"]
        steps, plateau = _first(error < settings["tol"]), _first(error < error[0] / 2)
        smallest = _first(ritz[f"{method}_min"] < 2 * ritz[f"{matrix}_min"])
        largest = _first(ritz[f"{method}_max"] > 0.95 * ritz[f"{matrix}_max"])
        found |= {
            f"{method}_steps": steps,
            f"{method}_growth": _largest(error[1:] / error[:-1]),
            f"{method}_plateau": plateau,
            f"{method}_speedup": _speedup(error, plateau),
            f"{method}_smallest": smallest,
            f"{method}_largest": largest,
            f"{method}_delay": smallest / largest,
            f"{method}_mismatch": abs(smallest - plateau) / steps,
        }
    return {
        **found,
        "lead": found["cg_steps"] - found["galerkin_steps"],
        "plateau_ratio": found["cg_plateau"] / found["galerkin_plateau"],
        "smallest_ratio": found["cg_smallest"] / found["galerkin_smallest"],
    }


def _constrained_pg(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    table = outcome.tables["pg_residuals.dat"]
    k, free, constrained = table["k"], table["unconstrained"], table["constrained"]
    steps = _first(free < settings["tol"])
    count, high, undecided = (_by_step(outcome, name, k) for name in ("count", "high", "undecided"))
    return {
        "steps": steps,
        "first_nonnegative": _first(count > 0),
        "definite_steps": np.sum((k >= 3) & ((count == 0) | (count == k))),
        "count": _largest(count[k <= steps]),
        "undecided": _at(undecided, steps),
        "count_trend": _rising_share(count),
        "size_trend": _rising_share(-high[count > 0]),
        "true_residual": _at(table["true_unconstrained"], steps),
        "constrained_residual": _at(constrained, steps),
        "violation": _largest(table["max_eig_constrained"] / table["floor"]),
        "least_ratio": -_largest(-constrained / free),
        "ratio": _largest(constrained / free),
        "proven_ratio": _largest(table["lower_bound"] / free),
        "uncertified": np.sum(constrained > (1 + GAP) * table["lower_bound"]),
    }


def _constraint_effect(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    table = outcome.tables["pg_solutions.dat"]
    found = dict(outcome.facts)
    beyond = outcome.facts["exact_max_eig"] - outcome.facts["exact_uncertainty"]
    found["exact_violation"] = np.maximum(beyond, 0)
    for remedy in ("constrained", "clipped"):
        change = table[f"error_{remedy}"] / table["error_unconstrained"]
        found |= {
            f"{remedy}_ratio": 1 + _largest(table[f"excess_{remedy}"]),
            f"{remedy}_distance": _largest(
                table[f"distance_{remedy}"] / table["error_unconstrained"]
            ),
            f"{remedy}_change": _largest(np.abs(change - 1)),
        }
    return found


def _error_bounds(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    found = {}
    for equation in ("lyapunov", "sylvester"):
        table = outcome.tables[f"bound_{equation}.dat"]
        for norm in ("spectral", "frobenius"):
            found[f"{equation}_{norm}"] = _over_bound(table[norm], table["bound"])
        error, bound = (table[name][-11:] for name in ("spectral", "bound"))
        found[f"{equation}_slope"] = np.log(error[-1] / error[0]) / np.log(bound[-1] / bound[0])
    return found


def _theory(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    table = outcome.tables["lmi.dat"]
    return {
        **_named_values(outcome, "theory.dat"),
        "trials": outcome.facts["trials"],
        "lmi": _largest(np.abs(table["lmi"] / table["constrained"] - 1)),
    }


def _counterexamples(outcome: Outcome, settings: dict[str, Any]) -> dict[str, Any]:
    return _named_values(outcome, "counterexamples.dat")


def _named_values(outcome: Outcome, file: str) -> dict[str, Any]:
    table = outcome.tables[file]
    return dict(zip(table["name"].tolist(), table["value"], strict=True))


def _first(condition: Array) -> float:
    """The first step, counted from one, at which a condition holds."""
    return float(np.argmax(condition) + 1) if condition.any() else math.nan


def _at(column: Array, step: float) -> float:
    return math.nan if math.isnan(step) else float(column[int(step) - 1])


def _largest(values: Array) -> float:
    return float(values.max()) if values.size else math.nan


def _over_bound(error: Array, bound: Array) -> float:
    """The bounds are for exact arithmetic, so an error at rounding level does not exceed one."""
    return _largest(error / np.maximum(bound, 1e-12))


def _speedup(error: Array, step: float) -> float:
    """The digits gained per step from `step` on, over those gained per step until then."""
    middle = _at(error, step)
    after = np.log(middle / error[-1]) / (len(error) - step)
    return float(after / (np.log(error[0] / middle) / (step - 1)))


def _rising_share(values: Array) -> float:
    """Of all pairs of unequal values, the share in which the later one is larger."""
    earlier, later = np.triu_indices(len(values), 1)
    change = np.sign(values[later] - values[earlier])
    return float(np.sum(change > 0) / np.sum(np.abs(change)))


def _by_step(outcome: Outcome, name: str, k: Array) -> Array:
    """A column of the interval tables at every step. It is zero where they have no row."""
    found: dict[float, float] = {}
    for file in catalog.INTERVAL_TABLES:
        found.update(zip(outcome.tables[file]["x"], outcome.tables[file][name], strict=True))
    return np.array([found.get(step, 0.0) for step in k], dtype=float)


_READERS: dict[str, Callable[[Outcome, dict[str, Any]], dict[str, Any]]] = {
    "stochastic_diffusion": _stochastic_diffusion,
    "galerkin_vs_cg": _galerkin_vs_cg,
    "ritz_values": _ritz_values,
    "constrained_pg": _constrained_pg,
    "constraint_effect": _constraint_effect,
    "error_bounds": _error_bounds,
    "theory": _theory,
    "counterexamples": _counterexamples,
}
