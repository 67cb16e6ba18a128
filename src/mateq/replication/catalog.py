"""Which experiments there are, and the files that each one writes."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

#: The tables of eigenvalue intervals, each with the smallest count of eigenvalues that it takes.
INTERVAL_TABLES = {"eig0_10.dat": 1, "eig11_20.dat": 11, "eig21_30.dat": 21}

#: The tables of each experiment, under the names that the paper's TeX source reads.
TABLES = {
    "stochastic_diffusion": ("errenergynorm_newexample.dat",),
    "galerkin_vs_cg": ("err_galerkin2.dat", "err_cg2.dat"),
    "ritz_values": (
        "err_galerkin_referee_example.dat",
        "err_cg_referee_example.dat",
        "RitzValues.dat",
    ),
    "constrained_pg": (*INTERVAL_TABLES, "pg_residuals.dat"),
}


def experiment(name: str) -> ModuleType:
    return import_module(f"mateq.replication.experiments.{name}")


def record_name(name: str) -> str:
    """The file with the settings, versions and commit behind an experiment's tables."""
    return f"{name}.json"


def interval_table(count: int) -> str:
    """The table for a step with this many nonnegative eigenvalues, one or more."""
    return [table for table, least in INTERVAL_TABLES.items() if least <= count][-1]
