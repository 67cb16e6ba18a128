"""Stein equations, against the Kronecker solve and closed forms."""

import itertools
import warnings

import numpy as np
import oracles
import pytest
import scipy.io
import scipy.linalg
import scipy.signal
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import mateq
from mateq import kronecker
from mateq.errors import SingularError

pytestmark = pytest.mark.filterwarnings("error")


def sampled(seed, n=12, q=2, mass=False, sparse=False, radius=0.8):
    """The eigenvalues have at most that modulus, or at least that if it is above one."""
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((n, n))
    A *= min(radius, 1 / radius) / np.linalg.norm(A, 2)
    A = A if radius < 1 else np.linalg.inv(A + 0.9 * np.eye(n)) * 2
    E = oracles.definite(rng, n, symmetric=False) if mass else None
    A = E @ A if mass else A
    if sparse:
        A, E = sp.csr_array(A), sp.csr_array(E) if mass else None
    return mateq.Stein(A, rng.standard_normal((n, q)), E)


def diagonal(values):
    return mateq.Stein(sp.diags_array(values), np.ones(len(values)))


@pytest.mark.parametrize("space", oracles.TWO_TERM_SPACES)
@pytest.mark.parametrize("method", ["galerkin", "minres", "minres-psd", "minres-nsd"])
@pytest.mark.parametrize("mass", [False, True])
def test_every_method_and_space_matches_the_kronecker_solve(method, space, mass):
    sparse = mass == (method in ("galerkin", "minres-psd"))
    eq = sampled(0, 5, 2, mass, sparse, radius=2 if method == "minres-nsd" else 0.8)
    X, solution = oracles.exact(eq), mateq.solve(eq, method, space)
    assert oracles.residual(eq, solution) < 1.01e-8
    Z = solution.factor()
    assert oracles.distance(np.sign(X[0, 0]) * Z @ Z.T, X) < 1e-6
    for step in mateq.iterate(eq, method, space):
        assert step.residual == pytest.approx(oracles.residual(eq, step), rel=1e-6, abs=1e-11)
    assert oracles.distance(step.to_dense(), X) < 1e-8


@given(st.integers(0, 999), st.integers(1, 9), st.booleans(), st.booleans())
def test_the_operator_and_the_vector_form_are_those_of_the_stein_equation(seed, n, mass, sparse):
    eq = sampled(seed, n, 1, mass, sparse)
    X = oracles.exact(eq)
    assert oracles.distance(eq.apply(X), eq.B @ eq.B.T) < 1e-12
    assert oracles.distance(kronecker.solve(eq), X) < 1e-12
    assert oracles.distance(mateq.solve(eq).to_dense(), X) < 1e-7


def test_the_first_iterates_meet_the_galerkin_and_the_least_squares_condition():
    eq = sampled(1, q=1, mass=True)
    for step in itertools.islice(mateq.iterate(eq, "galerkin", "extended"), 3):
        R = oracles.residual_matrix(eq, step.to_dense())
        assert np.linalg.norm(step.left.T @ R @ step.left) < 1e-12 < np.linalg.norm(R)
    for step in itertools.islice(mateq.iterate(eq, "minres", "extended"), 3):
        assert step.residual == pytest.approx(oracles.least_residual(eq, step.left, step.left))


@pytest.mark.parametrize("n, max_dim", [(20, None), (201, 150)], ids=["dense", "projected"])
@pytest.mark.parametrize("signs", [[1], [-1], [1, -1]], ids=str)
def test_eigenvalues_near_the_unit_circle(n, max_dim, signs):
    values = (1 - np.geomspace(1e-6, 0.9, n)) * np.resize(signs, n)
    solution = mateq.solve(diagonal(values), max_dim=max_dim)
    assert (solution.space == "whole") == (max_dim is None)
    assert oracles.distance(solution.to_dense(), 1 / (1 - np.outer(values, values))) < 1e-7


@pytest.mark.parametrize(
    "n, space", [*itertools.product([1, 12], oracles.TWO_TERM_SPACES), (201, "auto")]
)
def test_a_delay_line_has_a_singular_a(n, space):
    eq = mateq.Stein(sp.eye_array(n, k=-1) / 2, np.eye(n)[0])
    X = mateq.solve(eq, space=space).to_dense()
    assert oracles.distance(X, np.diag(0.25 ** np.arange(n))) < 1e-7


def test_a_digital_filter_with_scaled_states_has_the_energy_of_its_impulse_response():
    b, a = scipy.signal.butter(6, 0.3)
    A, B, C, _ = scipy.signal.tf2ss(b, a)
    d = np.geomspace(1e8, 1e-8, 6)
    Z = mateq.solve(mateq.Stein(A * d[:, None] / d, B * d[:, None])).factor()
    response = scipy.signal.lfilter(b, a, np.eye(1, 500)[0])[1:]
    assert np.linalg.norm(C / d @ Z) == pytest.approx(np.linalg.norm(response), rel=1e-7)


@pytest.mark.parametrize("space", ["auto", "rational"])
def test_the_sampled_cd_player(benchmark_data, space):
    model = scipy.io.loadmat(benchmark_data / "CDplayer.mat")
    A, B = oracles.full(model["A"]), oracles.full(model["B"])
    A, B, *_ = scipy.signal.cont2discrete((A, B, B.T, np.zeros((2, 2))), 1e-3)
    eq = mateq.Stein(A, B)
    solution = mateq.solve(eq, space=space)
    assert oracles.residual(eq, solution) < 1.01e-8
    X = scipy.linalg.solve_discrete_lyapunov(A, B @ B.T)
    assert oracles.distance(solution.to_dense(), X) < 1e-6


@pytest.mark.parametrize("n", [6, 201])
@pytest.mark.parametrize("values", [[1.0], [-1.0], [1.0, -1.0], [2.0]], ids=str)
def test_a_singular_operator_is_not_blamed_on_e(n, values):
    with pytest.raises(SingularError, match="operator is singular"):
        mateq.solve(diagonal(np.r_[values, np.linspace(-0.4, 0.5, n)]))


@pytest.mark.parametrize("space", ["auto", "polynomial"])
def test_the_eigenvalue_minus_one_is_found_beyond_the_dense_route(space):
    with pytest.raises(SingularError, match="operator is singular"):
        mateq.solve(diagonal(np.r_[-1, np.linspace(-0.4, 0.5, 7000)]), space=space)


def test_iterate_names_the_eigenvalue_minus_one():
    eq = mateq.Stein(np.diag([-2.0, 0.5]), np.ones(2), 2 * np.eye(2))
    with pytest.raises(SingularError, match="−1 is an eigenvalue"):
        next(mateq.iterate(eq))


@pytest.mark.parametrize("call", [mateq.solve, mateq.iterate])
@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
@pytest.mark.parametrize("E", [np.arange(9.0).reshape(3, 3), 0.3 * np.eye(3) - 0.1])
def test_a_singular_e_is_refused(call, storage, E):
    eq = mateq.Stein(storage(np.eye(3) / 2), np.ones(3), storage(E))
    with pytest.raises(SingularError, match="E is singular"):
        call(eq)


@pytest.mark.parametrize("name", ["X.npz", "X.mat"])
def test_a_saved_solution_still_solves_the_equation(tmp_path, name):
    eq = sampled(2, mass=True)
    mateq.save(tmp_path / name, mateq.solve(eq))
    Z = mateq.load(tmp_path / name).factor()
    assert oracles.distance(Z @ Z.T, oracles.exact(eq)) < 1e-7


@pytest.mark.parametrize("kind", [mateq.Lyapunov, mateq.Stein])
def test_only_a_square_symmetric_b_is_taken_for_a_q(kind):
    A, Q = -np.eye(2) / 2, np.array([[2.0, 1], [1, 3]])
    with pytest.warns(UserWarning, match=r"B Bᵀ.*mateq\.linalg") as caught:
        eq = kind(A, Q)
    assert caught[0].filename == __file__
    np.testing.assert_allclose(eq.apply(mateq.solve(eq).to_dense()), Q @ Q.T)
    with warnings.catch_warnings(action="error"):
        kind(A, np.triu(Q)), kind(A, Q[:, :1]), kind(-0.5, 2.0)
