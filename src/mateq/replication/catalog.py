"""Which experiments there are, and the files that each one writes."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

#: The tables of eigenvalue intervals, each with the smallest count of eigenvalues that it takes.
INTERVAL_TABLES = {"eig0_10.dat": 1, "eig11_20.dat": 11, "eig21_30.dat": 21}

#: The tables of the paper's examples, under the names that its TeX source reads.
EXAMPLES = {
    "stochastic_diffusion": ("errenergynorm_newexample.dat",),
    "galerkin_vs_cg": ("err_galerkin2.dat", "err_cg2.dat"),
    "ritz_values": (
        "err_galerkin_referee_example.dat",
        "err_cg_referee_example.dat",
        "RitzValues.dat",
    ),
    "constrained_pg": (*INTERVAL_TABLES, "pg_residuals.dat"),
}
_STUDIES = {
    "error_bounds": ("bound_lyapunov.dat", "bound_sylvester.dat"),
    "constraint_effect": ("pg_solutions.dat",),
}

#: The tables of each experiment.
TABLES = {
    **EXAMPLES,
    **_STUDIES,
    "theory": ("theory.dat", "lmi.dat"),
    "counterexamples": ("counterexamples.dat",),
}

#: Whose matrices and settings an experiment reads. The others make small matrices as they go.
SOURCES = {
    **{name: name for name in (*EXAMPLES, "error_bounds")},
    "constraint_effect": "constrained_pg",
}

#: The tables that each figure is drawn from. `spread` shows the ensemble that the claims use, and
#: `ensemble` is the same picture of one that has just been run.
FIGURES = {**EXAMPLES, **_STUDIES, "spread": ("spread.dat",), "ensemble": ("ensemble/spread.dat",)}

#: The examples that the ensemble reruns, each with its table there.
ENSEMBLE_TABLES = {
    name: f"{name}.dat" for name in ("galerkin_vs_cg", "ritz_values", "constrained_pg")
}


def experiment(name: str) -> ModuleType:
    return import_module(f"mateq.replication.experiments.{name}")


def record_name(name: str) -> str:
    """The file with the settings, versions and commit behind an experiment's tables."""
    return f"{name}.json"


def interval_table(count: int) -> str:
    """The table for a step with this many nonnegative eigenvalues, one or more."""
    return [table for table, least in INTERVAL_TABLES.items() if least <= count][-1]
