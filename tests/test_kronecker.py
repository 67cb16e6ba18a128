"""CG and the direct solver on the Kronecker form, against an explicit Kronecker matrix."""

import dataclasses
from itertools import islice

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.sparse.linalg import cg as scipy_cg

from mateq import InputError, Lyapunov, Multiterm, Sylvester, gallery, kronecker
from mateq._runtime import memory

seeds = st.integers(0, 2**32 - 1)
sizes = st.integers(1, 7)
formats = st.sampled_from([np.asarray, sp.csr_array, aslinearoperator])
KINDS = ["lyapunov", "mass", "sylvester", "multiterm"]


def last_iterate(eq):
    *_, last = kronecker.cg(eq)
    return last


SOLVERS = pytest.mark.parametrize(
    "solver", [kronecker.solve, lambda eq: last_iterate(eq).X], ids=["direct", "cg"]
)


def system(kind, n, p, seed, skew=0.0, form=np.asarray, scale=1.0):
    """An equation, and M and f with M·vec(X) = f. S is spd plus `skew` times a perturbation."""
    rng = np.random.default_rng(seed)

    def matrix(size):
        G = rng.standard_normal((size, size))
        return gallery.spd(rng.uniform(1, 10, size), rng) + skew * G / la.norm(G, 2)

    A, A2, B, B2 = scale * matrix(n), matrix(n), matrix(p), matrix(p)
    F1, F2 = rng.standard_normal((n, 2)), rng.standard_normal((p, 2))
    if kind in ("lyapunov", "mass"):
        E = A2 if kind == "mass" else np.eye(n)
        eq = Lyapunov(form(-A), F1, E if kind == "mass" else None)
        return eq, np.kron(E, A) + np.kron(A, E), vec(F1 @ F1.T)
    if kind == "sylvester":
        eq = Sylvester(form(A), form(scale * B), F1, F2)
        return eq, np.kron(np.eye(p), A) + np.kron(scale * B.T, np.eye(n)), vec(F1 @ F2.T)
    eq = Multiterm([form(A), form(scale * A2)], [form(B), form(B2)], F1, F2)
    return eq, np.kron(B.T, A) + np.kron(B2.T, scale * A2), vec(F1 @ F2.T)


def vec(X):
    return X.ravel("F")


def distance(x, reference):
    return la.norm(x - reference) / la.norm(reference)


@SOLVERS
@pytest.mark.parametrize("kind", KINDS)
@given(n=sizes, p=sizes, seed=seeds, form=formats, scale=st.sampled_from([1e-10, 1, 1e10]))
def test_a_definite_equation_is_solved_to_rounding(solver, kind, n, p, seed, form, scale):
    eq, M, f = system(kind, n, p, seed, form=form, scale=scale)
    assert distance(vec(solver(eq)), la.solve(M, f)) < 1e-12


@SOLVERS
def test_a_lyapunov_solution_is_exactly_symmetric(solver):
    X = solver(system("mass", 9, 9, 0)[0])
    assert_array_equal(X, X.T)


@SOLVERS
def test_a_zero_right_hand_side_gives_zero(solver):
    assert_array_equal(solver(Sylvester(np.eye(3), np.eye(2), np.zeros(3), [1, 2])), [[0, 0]] * 3)


@SOLVERS
@pytest.mark.parametrize("size", [1e-60, 1e60])
def test_the_solution_scales_with_the_right_hand_side(solver, size):
    d = np.arange(1.0, 5)
    X = solver(Lyapunov(-np.diag(d), np.full(4, size)))
    assert_allclose(X, size**2 / np.add.outer(d, d), rtol=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_cg_takes_the_steps_of_cg_on_the_kronecker_matrix(kind):
    eq, M, f = system(kind, 8, 6, 0)
    expected = []
    scipy_cg(M, f, rtol=0, maxiter=8, callback=lambda x: expected.append(x.copy()))
    iterates = list(kronecker.cg(eq))[:8]  # They are read after the run has ended.
    assert [it.step for it in iterates] == list(range(1, 9))
    assert_allclose([vec(it.X) for it in iterates], expected, atol=1e-11)


@given(kind=st.sampled_from(KINDS), n=sizes, p=sizes, seed=seeds)
def test_cg_reports_its_true_residual_and_lowers_the_energy_error(kind, n, p, seed):
    eq, M, f = system(kind, n, p, seed)
    x = la.solve(M, f)
    previous = size = np.sqrt(x @ f)
    for it in kronecker.cg(eq):
        assert it.residual == pytest.approx(distance(M @ vec(it.X), f), abs=1e-13)
        error = x - vec(it.X)
        energy = np.sqrt(error @ M @ error)
        assert energy <= previous + 1e-13 * size
        previous = energy


@pytest.mark.parametrize("kind", KINDS)
def test_ritz_values_are_those_of_the_projection_on_the_krylov_space(kind):
    eq, M, f = system(kind, 8, 6, 1)
    Q, _ = la.qr(f[:, None])
    H = la.hessenberg(Q.T @ M @ Q)
    for it in list(kronecker.cg(eq))[:8]:
        assert_allclose(it.ritz_values, la.eigvalsh(H[: it.step, : it.step]), rtol=1e-9)


def test_cg_reproduces_example_4_2():
    d = np.r_[0.001, 2:101]
    sums = np.add.outer(d, d)
    X = 0.01 / sums
    iterates = list(kronecker.cg(Lyapunov(-np.diag(d), np.full(100, 0.1))))
    errors = np.sqrt([np.sum(sums * (X - it.X) ** 2) / np.sum(sums * X**2) for it in iterates])
    assert_allclose(errors[[0, 29]], [9.186021e-1, 8.40230e-1], rtol=1e-6)
    assert np.argmax(errors < 1e-6) + 1 == 80
    assert_allclose(iterates[79].ritz_values[[0, -1]], [0.002, 200], rtol=1e-5)


def test_cg_ends_after_one_step_on_an_eigenvector():
    (it,) = kronecker.cg(Lyapunov(-np.diag([1, 4]), [0, 2]))
    assert_array_equal(it.X, [[0, 0], [0, 0.5]])
    assert (it.residual, it.ritz_values.tolist()) == (0, [8])


def test_cg_has_no_ritz_values_for_a_zero_right_hand_side():
    (it,) = kronecker.cg(Lyapunov(-np.eye(2), [0, 0]))
    assert (it.step, it.residual, it.ritz_values.size) == (1, 0, 0)


def test_an_iterate_is_frozen_and_apart_from_the_run():
    eq, M, f = system("sylvester", 5, 4, 0)
    run = kronecker.cg(eq)
    first = next(run)
    with pytest.raises(dataclasses.FrozenInstanceError):
        first.step = 2
    first.X[:] = np.nan
    assert distance(vec(list(run)[-1].X), la.solve(M, f)) < 1e-12


def test_a_lyapunov_step_takes_one_product():
    A, products = -np.diag(np.arange(1.0, 21)), []

    def matmat(X):
        products.append(X.shape)
        return A @ X

    run = kronecker.cg(Lyapunov(LinearOperator(A.shape, A.dot, matmat=matmat), np.ones(20)))
    products.clear()
    list(islice(run, 5))
    assert products == [(20, 20)] * 5


def test_cg_accepts_a_symmetric_operator_with_skew_factors():
    J = np.array([[0.0, 1], [-1, 0]])
    eq = Multiterm([3 * np.eye(2), J], [np.eye(2), J], [1, 2], [3, 5])
    expected = la.solve(3 * np.eye(4) + np.kron(J.T, J), np.kron([3, 5], [1, 2]))
    assert_allclose(vec(last_iterate(eq).X), expected)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, form=formats, skew=st.sampled_from([1e-6, 0.3]))
def test_cg_refuses_a_nonsymmetric_operator_at_the_call(kind, seed, form, skew):
    with pytest.raises(InputError, match=r"^eq.*not symmetric"):
        kronecker.cg(system(kind, 5, 4, seed, skew, form)[0])


def test_cg_refuses_the_wrong_sign_at_the_call():
    with pytest.raises(InputError, match=r"not positive definite.*A must be stable"):
        kronecker.cg(Lyapunov(gallery.laplacian(3), np.ones(9)))


@pytest.mark.parametrize("smallest", [-2.0, -1.0], ids=["indefinite", "singular"])
def test_cg_refuses_an_operator_that_turns_out_not_positive_definite(smallest):
    A = gallery.spd(np.r_[smallest, 1:8] + 3) - 3 * np.eye(8)
    run = kronecker.cg(Sylvester(A, np.diag([1, 2, 3]), np.ones(8), np.ones(3)))
    with pytest.raises(InputError, match="not positive definite"):
        list(islice(run, 1000))


@pytest.mark.parametrize("kind", KINDS)
@given(n=sizes, p=sizes, seed=seeds, form=formats)
def test_the_direct_solver_handles_nonsymmetric_equations(kind, n, p, seed, form):
    eq, M, f = system(kind, n, p, seed, skew=0.4, form=form)
    assert distance(vec(kronecker.solve(eq)), la.solve(M, f)) < 1e-12


@pytest.mark.parametrize(
    "A",
    [
        gallery.laplacian(6),
        -gallery.laplacian(6),
        gallery.laplacian(6) - 40 * sp.eye_array(36),
        gallery.convection_diffusion(6),
    ],
    ids=["positive", "negative", "indefinite", "nonsymmetric"],
)
@pytest.mark.parametrize("shuffle", [False, True])
def test_sparse_direct_solutions_agree_with_bartels_stewart(A, shuffle):
    rng = np.random.default_rng(0)
    order = rng.permutation(36) if shuffle else np.arange(36)
    A, b = A[order][:, order], rng.standard_normal(36)
    expected = la.solve_continuous_lyapunov(A.toarray(), -np.outer(b, b))
    assert distance(kronecker.solve(Lyapunov(A, b)), expected) < 1e-11


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_direct_solver_accepts_rows_on_very_different_scales(symmetric):
    A, D = gallery.laplacian(6, 1).toarray(), np.logspace(-10, 10, 6)
    columns = D if symmetric else np.ones(6)
    X = kronecker.solve(Multiterm([D[:, None] * A * columns], [[[1]]], D, [1]))
    assert_allclose(columns * X[:, 0], la.solve(A, np.ones(6)), rtol=1e-12)


@pytest.mark.parametrize("draw", [gallery.spd, gallery.antistable])
@given(seed=seeds)
def test_the_direct_solver_refuses_a_shared_eigenvalue(draw, seed):
    rng = np.random.default_rng(seed)
    eq = Sylvester(draw([3, 4, 5, 6], rng), -draw([1, 2, 3], rng), np.ones(4), np.ones(3))
    with pytest.raises(InputError, match=r"^eq.*singular"):
        kronecker.solve(eq)


@pytest.mark.parametrize(
    "eq",
    [
        Lyapunov(np.zeros((2, 2)), [1, 1]),
        Lyapunov(np.diag([1, -1]), [1, 1]),
        Lyapunov(-np.eye(2), [1, 1], np.diag([1, 0])),
        Sylvester([[0.1 + 0.2]], [[-0.3]], [1], [1]),
        Multiterm([[[0.1, -0.1], [-0.1, 0.1]]], [[[0.7]]], [1, -1], [1]),
    ],
    ids=["zero", "opposite", "mass", "cancelling", "consistent"],
)
def test_the_direct_solver_refuses_a_singular_operator(eq):
    with pytest.raises(InputError, match=r"^eq.*singular"):
        kronecker.solve(eq)


@pytest.mark.parametrize("solver", [kronecker.cg, kronecker.solve])
def test_an_unknown_that_does_not_fit_is_refused_at_the_call(solver, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    with pytest.raises(InputError, match=r"^eq is too large.*2500×2500.*GB"):
        solver(Lyapunov(-gallery.laplacian(50), np.ones(2500)))


@pytest.mark.parametrize("matrix", [gallery.laplacian, gallery.convection_diffusion])
def test_factors_that_do_not_fit_are_refused(matrix, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    with pytest.raises(InputError, match=r"^eq is too large.*factorisation"):
        kronecker.solve(Lyapunov(matrix(11), np.ones(121)))


@pytest.mark.parametrize("solver", [kronecker.cg, kronecker.solve])
def test_only_an_equation_is_accepted(solver):
    with pytest.raises(InputError, match=r"^eq must be"):
        solver(np.eye(2))
