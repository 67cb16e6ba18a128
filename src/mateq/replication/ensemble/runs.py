"""The runs of one seed: each random example with each way to draw Q."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any

from mateq.replication import measures, provenance
from mateq.replication.experiments import constrained_pg, galerkin_vs_cg, ritz_values
from mateq.replication.matrices import Matrices
from mateq.replication.results import Outcome
from mateq.replication.script import JobFailed
from mateq.replication.settings import Settings

_EXAMPLES: dict[str, tuple[Callable[[Settings], Matrices], Callable[..., Outcome]]] = {
    "galerkin_vs_cg": (galerkin_vs_cg.generate, galerkin_vs_cg.run),
    "ritz_values": (ritz_values.generate, ritz_values.run),
    "constrained_pg": (constrained_pg.generate, constrained_pg.run_to_unconstrained_stop),
}


def of_seed(
    seed: int, draws: Sequence[str], examples: dict[str, Settings], ritz_repeats: int = 1
) -> dict[str, Any]:
    """The runs of one job. For Example 4.2 it takes its own block of `ritz_repeats` seeds."""
    runs = []
    for name, shared in examples.items():
        repeats = ritz_repeats if name == "ritz_values" else 1
        for own in range(seed * repeats, (seed + 1) * repeats):
            runs += [_run(name, shared, own, draw) for draw in draws]
    return {"settings": examples, "runs": runs, "provenance": provenance.current()}


def _run(name: str, shared: Settings, seed: int, draw: str) -> dict[str, Any]:
    """The measures of a run. One that misses its tolerance has the reason instead."""
    generate, run = _EXAMPLES[name]
    settings, start = {**shared, "seed": seed, "draw": draw}, time.perf_counter()
    found, failure = {}, None
    try:
        found = measures.of(name, run(generate(settings), settings), settings)
    except JobFailed as error:
        failure = str(error)
    seconds = time.perf_counter() - start
    print(f"{name}, seed {seed}, {draw}: {failure or 'converged'} ({seconds:.1f} s)", flush=True)
    return {"example": name, "seed": seed, "draw": draw, "failure": failure, "measures": found}
