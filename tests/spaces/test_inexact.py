"""The space of inexact solves: multigrid, its way back to the LU, and users' own solvers."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from oracles import distance, heat, residual
from scipy.sparse.linalg import aslinearoperator, cg, gmres, lsqr, splu

import mateq
from benchmarks import problems
from mateq import gallery
from mateq._linalg import factorization, multigrid
from mateq._runtime import memory


@pytest.mark.parametrize(
    "options", [{}, {"grading": 2, "inputs": 2}, {"wind": 20}, {"anisotropy": 50}]
)
def test_multigrid_solves_finite_element_models_with_no_factorisation(options, lus):
    A, B, E = problems.finite_elements(7, **options)[1]
    Z = mateq.solve(mateq.Lyapunov(A, B, E), space="inexact", max_dim=150).factor()
    M, G = (la.solve(E.toarray(), N) for N in (A.toarray(), B))
    assert distance(Z @ Z.T, la.solve_continuous_lyapunov(M, -G @ G.T)) < 1e-6
    assert not lus


def test_auto_takes_multigrid_where_the_lu_is_expensive_and_is_repeatable(lus):
    problem = _, (A, B, E) = problems.finite_elements(22)
    first, second = (mateq.solve(mateq.Lyapunov(A, B, E), tol=1e-5) for _ in range(2))
    step = mateq.solve(mateq.Stein(E + 0.01 * A, 0.02**0.5 * B, E - 0.01 * A), tol=1e-5)
    assert (first.space, step.space, lus) == ("inexact", "inexact", [])
    assert np.array_equal(first.left, second.left)
    for s in first, step:  # the trapezoidal rule keeps the Gramian
        assert problems.residual(problem, s.factor(), s.factor()) <= 1e-5


@pytest.mark.parametrize("kind", ["wave", "helmholtz"])
def test_where_multigrid_does_not_converge_the_lu_takes_over(kind, lus):
    K, I = gallery.laplacian(30), sp.eye_array(900)
    A = K - 2000 * I if kind == "helmholtz" else sp.block_array([[None, -I], [K, K]])
    with pytest.raises(multigrid.NoConvergence):
        multigrid.Multigrid(sp.csr_array(A), None)
    eq = mateq.Sylvester(A, np.diag([2100.0, 2200]), gallery.unit_vector(A.shape[0]), [1, 1])
    assert residual(eq, mateq.solve(eq, space="inexact", max_dim=60)) <= 1e-8
    assert A.shape[0] in lus


@pytest.mark.parametrize("kind", [mateq.Lyapunov, mateq.Stein])
@pytest.mark.parametrize("exact", [True, False])
def test_operators_with_the_users_own_solver(kind, exact, lus):
    plain, E, poles = heat(), sp.diags_array(np.linspace(1, 2, 324)), []
    A = plain.A if kind is mateq.Lyapunov else E + plain.A / 2000

    def solver(s):
        poles.append(s)
        M = sp.csc_array(A - s * E)
        return splu(M) if exact else lambda b: cg(M * np.sign(M[0, 0]), b, rtol=1e-3)[0]

    eq = kind(aslinearoperator(A), plain.B, aslinearoperator(E))
    s = mateq.solve(eq, max_dim=90, shifted_solver=solver)
    assert residual(kind(A, plain.B, E), s) <= 1e-8
    assert len(set(poles)) == len(poles) < 10
    assert not lus
    assert next(mateq.iterate(eq, check_every=12, shifted_solver=solver)).residual < 1e-2


def test_the_users_solvers_see_the_unscaled_matrices_on_both_sides():
    d = np.logspace(-3, 3, 324)
    A, B = sp.diags_array(d) @ heat().A @ sp.diags_array(1 / d), -gallery.convection_diffusion(16)
    eq = mateq.Sylvester(A, B, d * gallery.unit_vector(324), gallery.unit_vector(256))
    pair = [lambda s, M=M: splu(sp.csc_array(M - s * sp.eye_array(M.shape[0]))) for M in (A, B.T)]
    assert residual(eq, mateq.solve(eq, max_dim=60, shifted_solver=pair)) <= 1e-8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shifted_solver": 3}, "must be a function"),
        ({"shifted_solver": lambda s: 3}, "must return a function"),
        ({"shifted_solver": lambda s: lambda b: b[1:]}, "must return 324"),
        ({"shifted_solver": lambda s: lambda b: b * np.nan}, "NaN"),
        ({"shifted_solver": lambda s: abs, "space": "extended"}, "needs space"),
    ],
)
def test_a_bad_solver_is_named(options, message):
    with pytest.raises(mateq.InputError, match=f"shifted_solver.*{message}"):
        mateq.solve(heat(), **options)


@pytest.mark.parametrize(
    ("space", "purpose"), [("extended", "sparse LU"), ("inexact", "multigrid")]
)
def test_what_cannot_fit_is_refused_before_the_work(space, purpose, monkeypatch, lus):
    eq = mateq.Lyapunov(-gallery.laplacian(48, 3), np.ones(48**3))
    monkeypatch.setattr(memory, "available", lambda: 1.2e8)
    with pytest.raises(mateq.NotConverged, match=f"out of memory.*{purpose}"):
        mateq.solve(eq, space=space)
    assert not lus


@pytest.mark.parametrize("method", [cg, gmres, lsqr])
def test_a_solver_may_return_what_scipys_iterative_solvers_do(method):
    eq, I = heat(15), sp.eye_array(225)
    s = mateq.solve(eq, max_dim=80, shifted_solver=lambda s: lambda b: method(s * I - eq.A, -b))
    assert residual(eq, s) <= 1e-8


def test_superlus_index_limit_is_named_with_the_way_round_it(monkeypatch):
    monkeypatch.setattr(factorization, "_SUPERLU_ENTRIES", 1000)
    with pytest.raises(mateq.NotConverged, match=r"32-bit.*1,000 entries.*shifted_solver"):
        mateq.solve(heat(), space="extended")


def test_pyamg_meets_no_zero_denominator():
    # In the first matrix the weak connections cancel the diagonal. The second has huge entries.
    script = """
import contextlib, scipy.sparse as sp
from mateq._linalg import multigrid
T = sp.diags_array([1.0, 1, 1], offsets=[-1, 0, 1], shape=(20, 20))
weak = sp.diags_array([1.0, -8, -1], offsets=[0, 1, 2], shape=(300, 300))
for A in weak, 1e20 * (9 * sp.eye_array(400) - sp.kron(T, T)):
    with contextlib.suppress(multigrid.NoConvergence):
        multigrid.Multigrid(sp.csr_array(A), None)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""
