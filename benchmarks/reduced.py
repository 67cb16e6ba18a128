"""The minimal-residual methods on Example 5.1."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import mateq
from benchmarks import problems
from benchmarks.contestants import ours
from benchmarks.harness import Result, isolated, measured, table, timed
from mateq._runtime import threads
from mateq.reduced import semidefinite
from mateq.reduced.methods import Minres
from mateq.reduced.semidefinite.conic import ConicProgram
from mateq.reduced.semidefinite.scaled_problem import ScaledProblem
from mateq.solution import GAP
from mateq.spaces.base import Settings
from mateq.spaces.krylov import Polynomial

STEPS = (10, 20, 30, 45, 68, 85, 100, 120, 140)
#: Seconds allowed to a peer at one k, its search for a tolerance included.
CAP = 60
PLOT = Path("docs/figures/constrained_scaling.png")


def constrained(k: int, solver: str) -> Result:
    """One constrained problem, given the unconstrained solution that all solvers start from."""
    eq = mateq.Lyapunov(*problems.example_5_1()[1])
    space = Polynomial(eq, Settings())
    space.expand(k)
    Y, problem = Minres(space).solve().Y, space.tall

    def judged(answer: semidefinite.Answer, result: Result) -> Result:
        residual = problem.residual_norm(answer.Y)
        return result | {"residual": residual, "gap": 1 - answer.lower_bound / residual}

    if solver == "mateq":  # on a copy of the problem, so that no factorisation is left over
        with threads.limited(space.prefers_one_thread()):  # as in `solve`
            return judged(
                *timed(lambda: semidefinite.solve(replace(problem, leading_block=None), Y, -1))
            )
    scaled = ScaledProblem(problem, Y, -1)
    bound = semidefinite.solve(problem, Y, -1).lower_bound
    # A peer gets the loosest tolerance that is accurate enough, and its certificate for free.
    for eps in (1.0, 3e-1, 1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 1e-4, 1e-5, 1e-6):
        options = {"eps_abs": eps, "eps_rel": eps}
        if solver == "Clarabel":
            options = {"tol_gap_abs": eps, "tol_gap_rel": eps, "tol_feas": eps}
        if solver == "Clarabel" and eps > 1e-3:  # looser ones never close the gap, and take long
            continue
        Delta, _ = ConicProgram(scaled).solve(solver=solver.upper(), **options)
        if problem.residual_norm(scaled.unscaled(Delta)) <= (1 + GAP) * bound or not bound:
            break
    (Delta, _), result = timed(lambda: ConicProgram(scaled).solve(solver=solver.upper(), **options))
    return judged(semidefinite.Answer(scaled.unscaled(Delta), bound), result | {"eps": eps})


def minres() -> str:
    mine, peer = (measured(constrained, 68, solver) for solver in ("mateq", "SCS"))
    ratio = peer["seconds"] / mine["seconds"]
    cells = ["{seconds:.3g} s, gap {gap:.0e}".format(**result) for result in (mine, peer)]
    rows = [["Constrained problem at k = 68", cells[0], f"SCS: {cells[1]}", f"{ratio:.1f}× faster"]]
    runs = {
        method: measured(ours, ("example_5_1",), 1e-6, method, "polynomial")
        for method in ("galerkin", "minres", "minres-nsd")
    }
    shown = {m: "{seconds:.3g} s, residual {residual:.1e}".format(**r) for m, r in runs.items()}
    for method in ("minres", "minres-nsd"):
        ratio = runs[method]["seconds"] / runs["galerkin"]["seconds"]
        against = [f"`galerkin`: {shown['galerkin']}", f"{ratio:.1f}× its time"]
        rows.append([f"`solve` with `{method}`", shown[method], *against])
    return table("Work|mateq|Against|Ratio", rows)


def scaling() -> str:
    curves: dict[str, dict[int, Result]] = {}
    for solver in ("mateq", "SCS", "Clarabel"):
        curves[solver] = {}
        for k in STEPS:
            result = isolated(constrained, k, solver, cap=None if solver == "mateq" else CAP)
            if result is None:
                break
            curves[solver][k] = result
    _plot(curves)
    last = curves["mateq"][STEPS[-1]]
    reach = ", ".join(f"{s} up to k = {max(curves[s], default=0)}" for s in ("SCS", "Clarabel"))
    return (
        f"Within the cap of {CAP} s: {reach}. At k = {STEPS[-1]} mateq takes "
        f"{last['seconds']:.2g} s and {last['memory']:.2f} GB."
    )


def _plot(curves: dict[str, dict[int, Result]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.2), layout="constrained")
    labels = {"seconds": "Time (s)", "residual": "Relative residual", "gap": "1 − bound / residual"}
    for axes, (key, label) in zip(figure.subplots(1, 3), labels.items(), strict=True):
        for (solver, curve), marker in zip(curves.items(), "os^", strict=True):
            values = [result[key] for result in curve.values()]
            axes.semilogy(list(curve), values, marker=marker, fillstyle="none", label=solver)
        axes.set(xlabel="k", ylabel=label)
    axes.axhline(GAP, color="grey", linestyle=":", label="certified below")
    axes.legend()
    figure.savefig(PLOT, dpi=100)
