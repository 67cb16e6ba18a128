"""What a dense solver can do, `solve` can do, and Z Zᵀ is as good as X."""

import io
import sys

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import TWO_TERM_SPACES, distance, exact, heat, residual_matrix

import mateq
from benchmarks import trust
from mateq import gallery
from mateq.errors import AccuracyWarning
from mateq.solver import routes


def factor_residual(eq, solution):
    Z = solution.factor()
    return la.norm(residual_matrix(eq, Z @ Z.T))


def springs(masses, damping, symmetric=False, stiffness=7.0):
    K = stiffness * gallery.laplacian(masses, 1) / (masses + 1) ** 2
    M = sp.diags_array(2 + np.cos(np.arange(masses)))
    T = -K if symmetric else sp.eye_array(masses)
    A = sp.block_array([[None, T], [-K, -damping * (M + K)]])
    return mateq.Lyapunov(A, np.eye(2 * masses, 1, -masses), sp.block_diag([T, M]))


@given(seed=st.integers(10**6, 10**7), order=st.integers(1, 60))
def test_what_a_refined_dense_solve_manages_is_solved_and_right(seed, order):
    _, outcome, report = trust.trial(seed, order)
    assert outcome in trust.OUTCOMES[:3], report


@given(
    method=st.sampled_from(["galerkin", "minres", "minres-psd"]),
    space=st.sampled_from(TWO_TERM_SPACES),
    masses=st.integers(1, 10),
    decades=st.integers(0, 5),
    tol=st.sampled_from([1e-3, 1e-8]),
    symmetric=st.booleans(),
)
def test_the_factor_meets_the_tolerance(method, space, masses, decades, tol, symmetric):
    eq = springs(masses, 0.01, symmetric, 10.0**decades)
    assert factor_residual(eq, mateq.solve(eq, method, space, tol)) <= tol


def test_a_factor_that_misses_the_tolerance_says_so(tmp_path):
    eq = mateq.Lyapunov(np.diag([-1.0, 2]), [1, 1e-4])  # X has a tiny negative eigenvalue
    mateq.save(tmp_path / "X.npz", solution := mateq.solve(eq, tol=1e-12))
    for s in solution, mateq.load(tmp_path / "X.npz"):
        with pytest.warns(AccuracyWarning, match=f"residual {solution.factor_residual:.3g}"):
            assert factor_residual(eq, s) == pytest.approx(s.factor_residual, rel=1e-4)


def test_a_gramian_that_is_indefinite_within_the_tolerance_has_a_factor():
    eq = mateq.Lyapunov(np.diag([-1.0, -2, 3]), [1, 1, 1e-6])
    assert factor_residual(eq, mateq.solve(eq)) <= 1e-8


@pytest.mark.parametrize("method", ["galerkin", "minres", "minres-psd"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_a_gramian_of_full_rank_goes_direct_long_before_the_basis_is_full(method, symmetric):
    eq = springs(125, 0.002, symmetric)
    solution = mateq.solve(eq, method)
    assert solution.space == "whole"
    assert solution.step < 125
    assert factor_residual(eq, solution) <= 1e-8


@pytest.mark.parametrize("space", TWO_TERM_SPACES)
def test_negated_rows_change_only_signs(space):
    d, signs = np.arange(1.0, 231), np.where(np.arange(230) % 3, 1.0, -1.0)
    eq = mateq.Lyapunov(sp.diags_array(-d * signs), np.ones(230), sp.diags_array(signs))
    X = mateq.solve(eq, space=space).to_dense()
    assert distance(X, np.outer(signs, signs) / (d[:, None] + d)) < 1e-7


def test_a_wide_spectrum_beyond_order_1000():
    d = np.logspace(-1, 12, 1010)
    X = mateq.solve(mateq.Lyapunov(sp.diags_array(-d), np.ones(1010))).to_dense()
    assert np.abs(X * (d[:, None] + d) - 1).max() < 1e-6


def test_a_multiterm_equation_with_no_dominant_term():
    draw = np.random.default_rng(1).standard_normal
    eq = mateq.Multiterm(list(draw((3, 42, 42))), list(draw((3, 41, 41))), draw(42), draw(41))
    assert distance(mateq.solve(eq).to_dense(), exact(eq)) < 1e-8


def test_a_kronecker_matrix_that_is_cheap_to_factorise_needs_no_projection():
    I, N = sp.eye_array(80), sp.diags_array([1.0, -1], offsets=[1, -1], shape=(80, 80))
    eq = mateq.Multiterm([N + I / 100, I, N @ N], [I, N, N @ N / 10], np.ones(80), np.ones(80))
    checks = []
    solution = mateq.solve(eq, callback=lambda step, residual: checks.append(step))
    assert solution.space == "whole" and len(checks) == 1


def test_a_tiny_rate_is_not_taken_for_zero():
    A = np.diag([2e3, 1e-14], -1) - np.diag([2e3, 1e-14, 3])
    assert mateq.solve(mateq.Lyapunov(A, [1, 0, 0])).to_dense()[1, 1] == pytest.approx(5e13)


def test_where_rounding_forbids_tol_the_error_holds_the_accurate_x():
    # For one Jordan block, X[0, 0] = ∫ (gᵏ tᵏ e⁻ᵗ / k!)² dt = g²ᵏ (2k)! / (k!² 2²ᵏ⁺¹), with k = 4.
    eq = mateq.Lyapunov(333.3 * np.eye(5, k=1) - np.eye(5), np.eye(5)[-1])
    with pytest.raises(mateq.NotConverged, match="rounding") as caught:
        mateq.solve(eq)
    assert caught.value.solution.to_dense()[0, 0] == pytest.approx(333.3**8 * 70 / 2**9, 1e-12)


@pytest.mark.parametrize("m", [3, 14, 15, 25])
@pytest.mark.parametrize("wind", [0, 0.3])
def test_a_consistent_singular_equation_is_solved_at_every_size(m, wind):
    flux = sp.eye_array(m - 1, m, k=1) * (1 + wind) - sp.eye_array(m - 1, m)
    L = (sp.eye_array(m - 1, m, k=1) - sp.eye_array(m - 1, m)).T @ flux  # it conserves the sum
    b = gallery.unit_vector(m * m)
    eq = mateq.Lyapunov(-sp.kronsum(L, L), b - b.mean())
    assert factor_residual(eq, mateq.solve(eq)) <= 1e-8


def test_a_long_solve_shows_progress_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr(routes, "_PROGRESS_DELAY", 0)
    for is_terminal in True, False:
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        mateq.solve(heat())
        assert ("residual" in stream.getvalue()) == is_terminal
