"""Every experiment in examples/ and experiments/, in that order."""

import pkgutil
from dataclasses import replace
from importlib import import_module

from mateq.replication import examples, experiments
from mateq.replication.experiments import PARTS, Experiment

_MODULES = [
    import_module(f"{package.__name__}.{module.name}")
    for package in (examples, experiments)
    for module in pkgutil.iter_modules(package.__path__)
    if module.ispkg or module.name.rpartition("_")[-1] not in PARTS
]
EXPERIMENTS: dict[str, Experiment] = {
    module.EXPERIMENT.name: replace(module.EXPERIMENT, module=module.__name__)
    for module in _MODULES
    if hasattr(module, "EXPERIMENT")
}
#: The experiments whose tables are compared with references.
COMPARED = {name: e for name, e in EXPERIMENTS.items() if any(e.tables.values())}
#: The examples that the ensemble reruns.
SAMPLED = {name: e for name, e in EXPERIMENTS.items() if e.example and "draw" in e.settings}
#: The experiments that a sweep can rerun.
SWEPT = {name: e for name, e in EXPERIMENTS.items() if e.headline}
#: The experiments that the default target runs.
DEFAULT = {name: e for name, e in EXPERIMENTS.items() if not e.on_request}
