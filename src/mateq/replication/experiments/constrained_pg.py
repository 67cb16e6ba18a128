"""Example 5.1: the minimal-residual Y turns indefinite, and Y ⪯ 0 costs almost no residual."""

from __future__ import annotations

from typing import Any

import numpy as np

import mateq
from mateq import gallery
from mateq._linalg import EPS, Array, symmetrised
from mateq.replication import catalog, tables
from mateq.replication.experiments._lyapunov import random_problem
from mateq.replication.experiments._stopping import until_converged
from mateq.replication.matrices import Matrices
from mateq.replication.results import Outcome

_INTERVAL_HEADER = "x y err class low high count floor undecided"
_RESIDUAL_HEADER = (
    "k unconstrained constrained max_eig_constrained "
    "lower_bound true_unconstrained true_constrained floor"
)


def generate(settings: dict[str, Any]) -> Matrices:
    return random_problem(gallery.antistable, settings)


def run(matrices: Matrices, settings: dict[str, Any]) -> Outcome:
    eq = mateq.Lyapunov(matrices["A"], matrices["b"])
    pairs = zip(
        mateq.iterate(eq, "minres", "polynomial", backend=_backend(settings, "unconstrained")),
        mateq.iterate(eq, "minres-nsd", "polynomial", backend=_backend(settings, "constrained")),
        strict=True,
    )
    history = until_converged(
        "Petrov-Galerkin", pairs, lambda pair: max(sol.residual for sol in pair), settings
    )

    residual_rows = []
    interval_rows: dict[str, list[tuple[Any, ...]]] = {file: [] for file in catalog.INTERVAL_TABLES}
    counts = []
    for (free, constrained), _ in history:
        values = _eigenvalues(free)
        floor = EPS * np.abs(values).max()
        residual_rows.append(_residual_row(eq, free, constrained, floor))
        counts.append(int(np.sum(values >= 0)))
        if counts[-1]:
            row = _interval_row(free.step, values, floor)
            interval_rows[catalog.interval_table(counts[-1])].append(row)

    residuals = tables.from_rows(_RESIDUAL_HEADER, residual_rows)
    intervals = {
        file: tables.from_rows(_INTERVAL_HEADER, rows) for file, rows in interval_rows.items()
    }
    steps = int(np.argmax(residuals["unconstrained"] < settings["tol"])) + 1
    return Outcome(
        {**intervals, "pg_residuals.dat": residuals},
        {
            "unconstrained_steps": steps,
            "constrained_steps": len(counts),
            "first_indefinite_step": next((k for k, c in enumerate(counts, 1) if c), None),
            "final_count": counts[steps - 1],
        },
    )


def _backend(settings: dict[str, Any], problem: str) -> str | None:
    name: str = settings[f"{problem}_backend"]
    return None if name == "dedicated" else name


def _eigenvalues(sol: mateq.Solution) -> Array:
    return np.linalg.eigvalsh(symmetrised(sol.core))


def _residual_row(
    eq: mateq.Lyapunov, free: mateq.Solution, constrained: mateq.Solution, floor: float
) -> tuple[Any, ...]:
    # A backend with no certificate still has the unconstrained residual as a lower bound.
    bound = free.residual if constrained.lower_bound is None else constrained.lower_bound
    true = (eq.residual(sol.left, sol.core, sol.right) for sol in (free, constrained))
    largest = _eigenvalues(constrained)[-1]
    return (free.step, free.residual, constrained.residual, largest, bound, *true, floor)


def _interval_row(step: int, values: Array, floor: float) -> tuple[Any, ...]:
    nonnegative = values[values >= 0]
    low, high = nonnegative[0], nonnegative[-1]
    # Rounding may give either sign to an eigenvalue that is smaller than the floor ε‖Y‖₂.
    undecided = int(np.sum(np.abs(values) < floor))
    middle, radius = (high + low) / 2, (high - low) / 2
    return (step, middle, radius, "A0", low, high, len(nonnegative), floor, undecided)
