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


def of_seed(seed: int, draws: Sequence[str], examples: dict[str, Settings]) -> dict[str, Any]:
    """The measures of each run. One that misses its tolerance stays, with the reason instead."""
    runs = []
    for name, shared in examples.items():
        generate, run = _EXAMPLES[name]
        for draw in draws:
            settings, start = {**shared, "seed": seed, "draw": draw}, time.perf_counter()
            found, failure = {}, None
            try:
                found = measures.of(name, run(generate(settings), settings), settings)
            except JobFailed as error:
                failure = str(error)
            print(f"{name}, {draw}: {failure or 'converged'} ({time.perf_counter() - start:.1f} s)")
            runs.append({"example": name, "draw": draw, "failure": failure, "measures": found})
    return {"seed": seed, "settings": examples, "runs": runs, "provenance": provenance.current()}
