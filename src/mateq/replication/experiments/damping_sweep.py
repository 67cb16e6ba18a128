"""When the constraint Y ⪰ 0 helps: the damped chain for several dampings, spaces and dimensions.

This study is our own. A case compares three semidefinite approximations on one basis: the
constrained minimiser, and the clipped Y of Galerkin and of minimal residual. Then it lets Galerkin
go on until its clipped Y is as good as the constrained one, in the residual and in the error.
"""

import math
import time
import timeit
from collections.abc import Iterator
from itertools import chain, product, tee

import numpy as np
import scipy.linalg
from pandas import DataFrame

import mateq
from mateq._linalg import Array, norm
from mateq.replication.claims.criteria import Note
from mateq.replication.claims.measures import Measures
from mateq.replication.comparison.tolerances import EQUAL, Tolerance, close
from mateq.replication.config import keys
from mateq.replication.experiments import Experiment, damped_chain
from mateq.replication.experiments.common import clipped
from mateq.replication.results import Matrices, Outcome, Settings

#: The constraint counts as a help in a case where it gains this factor over both clipped Y.
_GAIN = 2
_QUANTITIES = ("residual", "error")


def run(matrices: Matrices, settings: Settings) -> Outcome:
    rows = []
    for space, damping in product(settings["spaces"], settings["dampings"]):
        A, b = damped_chain.generate({"masses": settings["masses"], "damping": damping}).values()
        X = scipy.linalg.solve_continuous_lyapunov(A.toarray(), -np.outer(b, b))
        cases = _cases(mateq.Lyapunov(A, b), X, space, settings)
        rows += [{"space": space, "damping": damping, **case} for case in cases]
    table = DataFrame(rows, index=range(1, len(rows) + 1)).rename_axis("case").reset_index()
    return Outcome({"damping_sweep.dat": table.reindex(columns=list(_COLUMNS))}, {})


def _cases(
    eq: mateq.Lyapunov, X: Array, space: str, settings: Settings
) -> Iterator[dict[str, float]]:
    def solve(method: str, step: int) -> mateq.Solution:
        return next(mateq.iterate(eq, method, space, check_every=step))

    def quality(sol: mateq.Solution) -> dict[str, float]:
        V, Y = sol.left, clipped(sol.core)
        found = {"residual": eq.residual(V, Y, V), "error": norm(X - V @ Y @ V.T) / norm(X)}
        return found | {"step": sol.step, "dim": V.shape[1]}

    def seconds(method: str, step: float) -> float:
        """The CPU time for the basis and for one Y, at its last step. The best of three runs."""
        times = timeit.repeat(
            lambda: solve(method, int(step)), timer=time.process_time, number=1, repeat=3
        )
        return min(times)

    dims = sorted(settings["dimensions"])
    runs = tee(map(quality, mateq.iterate(eq, "galerkin", space)), len(dims))
    for dim, steps in zip(dims, runs, strict=True):
        later = (step for step in steps if step["dim"] >= dim)
        if (galerkin := next(later, None)) is None:
            return
        k = int(galerkin["step"])
        minres, constrained = (quality(solve(method, k)) for method in ("minres", "minres-psd"))
        if constrained["residual"] < settings["tol"]:
            return
        row, spent = {"dim": galerkin["dim"]}, seconds("minres-psd", k)
        for name, rest in zip(_QUANTITIES, tee(later), strict=True):
            target = constrained[name]
            match = next(step for step in chain([galerkin], rest) if step[name] <= target)
            row |= {
                name: target,
                f"{name}_galerkin": galerkin[name] / target,
                f"{name}_minres": minres[name] / target,
                f"{name}_dim": match["dim"],
                f"{name}_time": seconds("galerkin", match["step"]) / spent,
            }
        yield row


def measure(outcome: Outcome, settings: Settings) -> Measures:
    """For all cases and for those of each space: counts, and each ratio's median and maximum."""
    table, found = outcome.tables["damping_sweep.dat"], {}
    for space in ("all", *_SPACES):
        cases = table if space == "all" else table[table["space"] == space]
        found[f"{space}_cases"] = len(cases)
        for name in _QUANTITIES:
            ratios = {
                "gain": cases[[f"{name}_galerkin", f"{name}_minres"]].min(axis=1),
                "dim": cases[f"{name}_dim"] / cases["dim"],
                "time": cases[f"{name}_time"],
            }
            found[f"{space}_{name}_helps"] = (ratios["gain"] >= _GAIN).sum()
            found[f"{space}_{name}_faster"] = (ratios["time"] > 1).sum()
            for (ratio, values), summary in product(ratios.items(), ("median", "max")):
                found[f"{space}_{name}_{ratio}_{summary}"] = values.agg(summary)
    return found


_SPACES = ("polynomial", "extended", "rational")
_LOCATED = close(5e-2, "A gap of 1e-4 in the residual locates Y only to about its square root.")
_MATCHED = close(0.1, "Rounding may add or save a step.", atol=2)
_TIMED = Tolerance(
    "within a factor of 10",
    "A ratio of two times depends on the machine.",
    lambda c, ours, theirs: (abs(np.log(ours[c] / theirs[c])), math.log(10)),
)
_KINDS = {
    "": _LOCATED,
    "_galerkin": _LOCATED,
    "_minres": _LOCATED,
    "_dim": _MATCHED,
    "_time": _TIMED,
}
_COLUMNS = dict.fromkeys(["case", "space", "damping", "dim"], EQUAL) | {
    name + suffix: tolerance for name in _QUANTITIES for suffix, tolerance in _KINDS.items()
}

EXPERIMENT = Experiment(
    name="damping_sweep",
    summary="When the constraint helps: the damped chain on three spaces (not part of `all`)",
    settings={
        "masses": keys.whole(200, least=2),
        "dampings": keys.several(keys.nonnegative(0), 0.005, 0.05, 0.5, 5.0),
        "spaces": keys.several(keys.choice(*_SPACES), *_SPACES),
        "dimensions": keys.wholes(10, 20, 40),
        "tol": keys.positive(1e-8, exclusiveMaximum=1),
    },
    calls=("damped_chain",),
    on_request=True,
    tables={"damping_sweep.dat": _COLUMNS},
    table_caption="For each space, damping and dimension: the constrained residual and error, "
    "those of the two clipped Y over them, the dimension at which clipped Galerkin matches them, "
    "and its CPU time over that of the constrained method.",
)

NOTES = (
    Note(
        "When the constraint helps",
        "We ran the damped chain in ${damping_sweep.all_cases}$ cases. Against the better of the "
        "two clipped solutions, the constraint at least halves the residual in "
        "${damping_sweep.all_residual_helps}$ cases, and at least halves the error in "
        "${damping_sweep.all_error_helps}$. Each ratio below is the residual or error of a clipped "
        "solution over that of the constrained one, so a ratio above 1 favours the constraint.",
        table="damping_sweep.dat",
        columns=(
            *("space", "damping", "dim"),
            *(f"{name}_{method}" for name in _QUANTITIES for method in ("galerkin", "minres")),
        ),
        headings=(
            *("Space", "Damping", "Dimension of the space"),
            *(
                f"{name.title()} ratio, clipped {method}"
                for name in _QUANTITIES
                for method in ("Galerkin", "Petrov-Galerkin")
            ),
        ),
    ),
)
