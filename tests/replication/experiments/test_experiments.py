"""The examples at the paper's sizes, against values from a separate implementation."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from pytest import approx
from scipy.sparse.linalg import cg
from threadpoolctl import threadpool_limits

import mateq
from mateq.replication import catalog
from mateq.replication.claims.measures import columns
from mateq.replication.config.reading import read
from mateq.replication.examples.example_5_1 import EIG_TABLES
from mateq.replication.experiments import matlab_draw, scs_check
from mateq.replication.jobs import JobFailed
from mateq.replication.results import Outcome

DEFAULTS = read(Path(__file__).parents[3] / "config.yaml")


@cache
def generate(name, **changes):
    return catalog.EXPERIMENTS[name].get("generate")({**DEFAULTS[name], **changes})


@cache
def run(name, **changes):
    with threadpool_limits(1):
        settings = {**DEFAULTS[name], **changes}
        outcome = catalog.EXPERIMENTS[name].get("run")(generate(name, **changes), settings)
    return Outcome({file: columns(outcome, file) for file in outcome.tables}, outcome.facts)


def stops_at_the_tolerance(values):
    return values[-1] < 1e-6 <= values[:-1].min()


def test_stochastic_diffusion():
    outcome = run("stochastic_diffusion")
    table = outcome.tables["errenergynorm_newexample.dat"]
    sizes = {"terms": 6, "n": 225, "p": 56, "rhs_rank": 1, "steps": 31}
    assert sizes.items() <= outcome.facts.items()
    assert outcome.facts["solution_norm"] == approx(0.15382205, rel=1e-7)
    assert table["error"][0] == approx(2.07e-2, abs=5e-5)
    assert table["dim"][[0, -1]].tolist() == [6, 150]
    assert (np.diff(table["error"]) < 0).all() and stops_at_the_tolerance(table["error"])


def test_the_least_eigenvalue_of_the_diffusion_operator_is_that_of_its_matrix():
    small = {"grid": 4, "variables": 2, "degree": 2}
    M = generate("stochastic_diffusion", **small)
    S = sum(np.kron(M[f"B{j}"].toarray(), M[f"A{j}"].toarray()) for j in range(3))
    facts = run("stochastic_diffusion", **small).facts
    assert facts["least_eigenvalue"] == approx(np.linalg.eigvalsh(S)[0], rel=1e-8)


def test_galerkin_needs_fewer_steps_than_cg_and_both_keep_their_bounds():
    outcome = run("galerkin_vs_cg")
    facts = outcome.facts
    assert (facts["galerkin_steps_by_bound"], facts["cg_steps_by_bound"]) == (68, 84)
    assert facts["galerkin_steps"] in (47, 48) and facts["cg_steps"] in (69, 70)
    for table in (outcome.tables[f"err_{method}2.dat"] for method in ("galerkin", "cg")):
        assert (table["error"] < table["bound"]).all() and stops_at_the_tolerance(table["error"])


def test_the_errors_of_example_4_1_are_those_of_scipy_on_the_matrices_as_stated():
    A, b = generate("galerkin_vs_cg", n=30).values()
    tables, F = run("galerkin_vs_cg", n=30).tables, np.outer(b, b)
    X, iterates = scipy.linalg.solve_continuous_lyapunov(A, F), []
    S = np.kron(A, np.eye(30)) + np.kron(np.eye(30), A)
    cg(S, F.ravel(), maxiter=12, callback=lambda x: iterates.append(x.reshape(30, 30).copy()))
    errors = [np.linalg.norm(X - Xk) / np.linalg.norm(X) for Xk in [*iterates, F / (2 * b @ A @ b)]]
    assert tables["err_cg2.dat"]["error"][:12] == approx(errors[:-1], rel=1e-9)
    assert tables["err_galerkin2.dat"]["error"][0] == approx(errors[-1], rel=1e-9)


def test_stagnation_with_a_diagonal_matrix():
    tables = run("ritz_values", draw="identity").tables
    galerkin, cg = (tables[f"err_{m}_referee_example.dat"]["error"] for m in ("galerkin", "cg"))
    assert (len(galerkin), len(cg)) == (54, 80)
    assert galerkin[[0, 29]] == approx([9.186021e-1, 9.47780e-2], rel=1e-6)
    assert cg[[0, 29]] == approx([9.186021e-1, 8.40230e-1], rel=1e-6)


def test_ritz_values_run_to_the_last_cg_step_and_reach_the_spectrum():
    outcome = run("ritz_values")
    ritz = outcome.tables["RitzValues.dat"]
    assert 50 <= outcome.facts["galerkin_steps"] <= 54 and 77 <= outcome.facts["cg_steps"] <= 81
    last = [column[-1] for column in ritz.values()]
    assert last == approx([outcome.facts["cg_steps"], *2 * [0.001, 100, 0.002, 200]], rel=1e-3)
    assert (ritz["galerkin_min"] / ritz["A_min"] <= ritz["cg_min"] / 0.002 * (1 + 1e-8)).all()


def test_ritz_values_stay_put_once_the_space_is_full():
    ritz = run("ritz_values", n=6).tables["RitzValues.dat"]
    assert len(ritz["k"]) > 6
    assert ritz["galerkin_min"][5:] == approx(0.001)


def test_the_constraint_costs_almost_no_residual():
    outcome = run("constrained_pg")
    table = outcome.tables["pg_residuals.dat"]
    free, constrained, bound = table["unconstrained"], table["constrained"], table["lower_bound"]
    rows = [9, 29, 44]
    assert outcome.facts["unconstrained_steps"] == 67 and stops_at_the_tolerance(constrained)
    assert free[rows] == approx([9.79955e-1, 4.01246e-2, 6.08074e-4], rel=2e-6)
    assert constrained[rows] == approx([9.84107e-1, 4.01556e-2, 6.08857e-4], rel=1.02e-4)
    assert (free <= constrained * (1 + 1e-9)).all() and (bound <= constrained * (1 + 1e-9)).all()
    assert (constrained <= bound * (1 + 1e-4)).all()
    assert (table["max_eig_constrained"] <= 100 * table["floor"]).all()
    assert table["true_unconstrained"] == approx(free, rel=1e-2)
    assert table["true_constrained"] == approx(constrained, rel=1e-2)


@pytest.mark.parametrize(("method", "best"), [("minres", 7.27730e-7), ("minres-nsd", 7.31036e-7)])
def test_the_residuals_at_the_last_step_of_the_paper(method, best):
    eq = mateq.Lyapunov(*generate("constrained_pg").values())
    sol = next(mateq.iterate(eq, method, "polynomial", check_every=68))
    assert sol.residual == approx(best, rel=1.02e-4)


def test_example_5_1_on_the_stream_of_matlab():
    outcome = matlab_draw.run({}, DEFAULTS["constrained_pg"])
    table = columns(outcome, "matlab_draw.dat")
    expected = [5.68510e-2, 7.61456e-4, 9.52613e-7]
    assert table["unconstrained"][[29, 44, -1]] == approx(expected, rel=1e-5)
    assert len(table["k"]) == 68 and outcome.facts["constrained_residual"] < 1e-6
    assert list(table["count"][:3]) == [0, 0, 1]


@pytest.mark.parametrize("name", ["galerkin_vs_cg", "ritz_values", "constrained_pg"])
def test_each_random_example_can_be_drawn_as_in_matlab(name):
    A = generate(name, n=2, draw="matlab")["A"]
    first_column = np.array([0.53766714, 1.83388501])
    assert A @ first_column == approx(DEFAULTS[name]["lambda_min"] * first_column, abs=1e-5)


def test_nonnegative_eigenvalues_grow_in_number_and_shrink():
    outcome = run("constrained_pg")
    first, second, third = (outcome.tables[file] for file in EIG_TABLES)
    assert first["count"].max() <= 10 < second["count"].min()
    assert second["count"].max() <= 20 < third["count"].min()
    assert third["high"].max() < 1e-3 * first["high"].max()
    assert 21 <= outcome.facts["final_count"] <= 37
    assert second["y"] + second["err"] == approx(second["high"], rel=1e-14, abs=0)


def test_the_damped_chain():
    table = run("damped_chain", steps=10).tables["damped_chain.dat"]
    expected = {
        "k": [5, 10],
        "galerkin": [1.05764, 1.42427],
        "galerkin_clipped": [1.05764, 1.54823],
        "minres": [7.06818e-2, 4.01478e-2],
        "minres_clipped": [7.14905e-1, 7.63131e-1],
        "constrained": [9.6250e-2, 5.9053e-2],
    }
    assert list(table) == list(expected)
    for name, values in expected.items():
        assert table[name][[4, 9]] == approx(values, rel=1.1e-4 if name == "constrained" else 1e-5)


def test_the_damped_chain_ends_with_the_exact_solution_once_the_space_is_full():
    table = run("damped_chain", masses=3, damping=0.0).tables["damped_chain.dat"]
    assert table["k"][-1] == 6 and table["galerkin"][-1] < 1e-10


def test_the_routes_of_the_paper_give_the_same_residuals():
    small = {"n": 40, "lambda_max": 3.0, "tol": 1e-2}
    ours, theirs = (
        run("constrained_pg", **small, **backends).tables["pg_residuals.dat"]
        for backends in ({}, {"unconstrained_backend": "pcg", "constrained_backend": "scs"})
    )
    for column in ("unconstrained", "constrained"):
        assert theirs[column] == approx(ours[column], rel=2e-4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"max_steps": 3}, "after 3 steps.*max_steps is 3"), ({"tol": 1e-30}, "no further")],
)
def test_a_tolerance_that_is_not_reached_fails_the_job(changes, cause):
    with pytest.raises(JobFailed, match=cause):
        run("galerkin_vs_cg", n=10, **changes)


@pytest.mark.parametrize(
    ("column", "spoil", "fault"),
    [
        ("dedicated", lambda r: 1.001 * r, "residuals differ"),
        ("dedicated", lambda r: 0.999 * r, "residuals differ"),
        ("scs", lambda r: np.nan, "residuals differ"),
        ("lower_bound", lambda r: 1.001 * r, "below the lower bound"),
        ("violation", lambda v: 1e-9, "not negative semidefinite"),
    ],
)
def test_the_check_against_scs_can_fail(column, spoil, fault):
    table = scs_check.both_residuals(generate("constrained_pg", n=60), [4, 8])
    scs_check.require_agreement(table, 2e-4)
    table.loc[1, column] = spoil(table[column][1])
    with pytest.raises(JobFailed, match=f"{fault}[^;]* at k = 8"):
        scs_check.require_agreement(table, 2e-4)


def test_the_check_against_scs_allows_for_a_problem_solved_to_rounding_level():
    table = scs_check.both_residuals(generate("constrained_pg", n=14), [68])
    scs_check.require_agreement(table, 2e-4)
    assert table["k"].tolist() == [14] and table["dedicated"][0] < 1e-10
