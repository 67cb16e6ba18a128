"""The distributions of the paper's printed counts, as one table that the figures draw from."""

from __future__ import annotations

import numpy as np

from mateq.replication import tables
from mateq.replication.claims import register
from mateq.replication.ensemble.summary import Ensemble

DRAWS = ("normal", "uniform")

#: Panels from 1 on: the measure that is counted, and the one whose printed value is marked.
PANELS = (
    ("galerkin_vs_cg.galerkin_steps", "galerkin_vs_cg.galerkin_predicted"),
    ("galerkin_vs_cg.cg_steps", "galerkin_vs_cg.cg_predicted"),
    ("ritz_values.cg_steps", "ritz_values.cg_steps"),
    ("constrained_pg.steps", "constrained_pg.steps"),
    ("constrained_pg.count", "constrained_pg.count"),
    ("constrained_pg.first_nonnegative", "constrained_pg.first_nonnegative"),
)


def table(ensemble: Ensemble) -> tables.Table:
    """The number of runs per panel, value and draw. `paper` is 1 in the row of the printed value.

    The printed value is not marked if the ensemble has other settings than the paper. A run
    with no value is counted in `absent`, in each row of its panel.
    """
    rows = []
    for panel, (measure, marked) in enumerate(PANELS, start=1):
        example, printed = measure.split(".")[0], register.printed_value(marked)
        comparable = not register.departures(example, ensemble.record["settings"][example])
        values = ensemble.values(measure)
        absent = int(np.isnan(values).sum())
        for value in np.unique([printed, *values[~np.isnan(values)]]):
            counts = [int(np.sum(ensemble.values(measure, draw) == value)) for draw in DRAWS]
            rows.append((panel, int(value), *counts, int(comparable and value == printed), absent))
    return tables.from_rows(f"panel value {' '.join(DRAWS)} paper absent", rows)
