"""Sparse problems: the choice of space, compression, limits, and the public models."""

import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.linalg as la
import scipy.sparse as sp
from oracles import CASES, KRYLOV_SPACES, TWO_TERM_SPACES, distance, heat, random_equation, residual

import mateq
from mateq import gallery
from mateq._linalg import shifted
from mateq._runtime import memory


def random(n, q=1):
    return np.random.default_rng(n).standard_normal((n, q))


@pytest.fixture(scope="module")
def convection():
    A, B = -gallery.convection_diffusion(17), random(289, 2)
    return A, B, la.solve_continuous_lyapunov(A.toarray(), -B @ B.T)


@pytest.mark.parametrize("space", TWO_TERM_SPACES)
@pytest.mark.parametrize("sign", [1, -1])
def test_stable_and_antistable_match_scipy(space, sign, convection):
    A, B, X = convection
    s = mateq.solve(mateq.Lyapunov(sign * A, B), space=space, tol=1e-10)
    assert distance(sign * s.to_dense(), X) < 1e-8
    assert distance(s.factor() @ s.factor().T, X) < 1e-8


@pytest.fixture(scope="module")
def unequal_sides():
    """The matrices, and the X that a shift between the two sides leaves as it is."""
    A, B = gallery.laplacian(20), gallery.convection_diffusion(15)
    F1, F2 = random(400, 2), random(225, 2)
    return A, B, F1, F2, la.solve_sylvester(A.toarray(), B.toarray(), F1 @ F2.T)


@pytest.mark.parametrize("space", KRYLOV_SPACES)
@pytest.mark.parametrize("shift", [0, 500, -3000])
def test_sylvester_with_unequal_sides_matches_scipy(space, shift, unequal_sides):
    A, B, F1, F2, X = unequal_sides
    A, B = A + shift * sp.eye_array(400), B - shift * sp.eye_array(225)
    s = mateq.solve(mateq.Sylvester(A, B, F1, F2), space=space, tol=1e-10, max_dim=220)
    assert distance(s.to_dense(), X) < 1e-8


@pytest.mark.parametrize(("m", "dimensions", "counts"), [(150, 2, (1, 2, 3)), (24, 3, (0,))])
def test_auto_factorises_only_where_that_pays(monkeypatch, m, dimensions, counts):
    made, original = [], shifted.Factorization
    monkeypatch.setattr(shifted, "Factorization", lambda A: made.append(A) or original(A))
    s = mateq.solve(mateq.Lyapunov(-gallery.laplacian(m, dimensions), random(m**dimensions)))
    assert len(made) in counts
    assert s.space == ("rational" if made else "polynomial")


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-9])
def test_the_rank_is_what_the_tolerance_needs(tol):
    eq = heat()
    s = mateq.solve(eq, tol=tol)
    values, vectors = la.eigh(la.solve_continuous_lyapunov(eq.A.toarray(), -eq.B @ eq.B.T))
    V, Y = vectors[:, 2 - s.rank :], np.diag(values[2 - s.rank :])
    assert eq.residual(V, Y, V) > tol  # the exact solution does not manage with two columns fewer


def reaction(n, sign=1):
    A, I = sign * gallery.laplacian(n, 1), sp.eye_array(n)
    M = sp.diags_array(10 * np.sin(np.linspace(0, np.pi, n)))
    return mateq.Multiterm([A, I, sign * M], [I, A, M], random(n), random(n))


def bilinear(m):
    A, b = -gallery.convection_diffusion(m), random(m * m)
    E = sp.diags_array(np.linspace(1, 2, m * m))
    N = sp.eye_array(m * m, k=1) * 3 + sp.diags_array(m / 2 * (np.arange(m * m) < m))
    return mateq.Multiterm([A, E, N], [E.T, A.T, N.T], -b, b)


def convective(n, p):
    A, B = gallery.convection_diffusion(n), gallery.laplacian(p, 1)
    M, D = sp.diags_array(np.linspace(0, 1, n * n)), sp.eye_array(p, k=1) * p
    return mateq.Multiterm(
        [M, sp.eye_array(n * n), A], [D, B, sp.eye_array(p)], random(n * n), random(p)
    )


@pytest.mark.parametrize("method", ["galerkin", "minres"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: reaction(600),
        lambda: reaction(600, -1),
        lambda: bilinear(22),
        lambda: convective(20, 300),
        lambda: gallery.stochastic_diffusion(24, 4, 3),
    ],
)
def test_multiterm_equations_converge_in_a_small_space(make, method):
    eq = make()
    s = mateq.solve(eq, method, tol=1e-6, max_dim=250)
    assert residual(eq, s) <= 1e-6
    assert s.space == "residual"


def test_a_bilinear_gramian_has_a_factor_and_is_repeatable():
    first, second = (mateq.solve(bilinear(22)) for _ in range(2))
    assert np.array_equal(first.left, second.left)
    assert distance(first.factor() @ first.factor().T, first.to_dense()) < 1e-7


def test_a_users_preconditioner_is_used():
    eq = reaction(300)
    A, I = eq.As[:2]
    good = mateq.solve(eq, tol=1e-6, max_dim=130, preconditioner=[(A + 20 * I, I), (I, A)])
    assert residual(eq, good) <= 1e-6
    with pytest.raises(mateq.NotConverged, match="max_dim"):
        mateq.solve(eq, tol=1e-6, max_dim=130, preconditioner=(I, I))
    for bad in (A, (A, np.eye(2)), (0 * A, I)):
        with pytest.raises(mateq.InputError, match="preconditioner"):
            mateq.solve(eq, preconditioner=bad)


@pytest.mark.parametrize(("kind", "space"), CASES)
@pytest.mark.parametrize("max_dim", [1, 7])
def test_max_dim_is_kept_and_the_best_solution_is_handed_back(kind, space, max_dim):
    eq = random_equation(kind, 0, 60, 50, q=2)
    with pytest.raises(mateq.NotConverged, match="max_dim") as caught:
        mateq.solve(eq, space=space, max_dim=max_dim)
    best = pickle.loads(pickle.dumps(caught.value)).solution
    assert best.left.shape[1] <= max_dim
    assert best.residual == pytest.approx(residual(eq, best))
    assert best.residual < 1 or max_dim == 1


def test_checks_come_when_asked_and_are_reported():
    seen = []
    s = mateq.solve(heat(), space="polynomial", check_every=7, callback=lambda *a: seen.append(a))
    assert seen == list(zip(range(7, s.step + 1, 7), s.history, strict=True))


def test_a_basis_that_does_not_fit_ends_in_not_converged(monkeypatch):
    eq = heat(200)
    monkeypatch.setattr(memory, "available", lambda: 3e7)
    with pytest.raises(mateq.NotConverged, match="out of memory") as caught:
        mateq.solve(eq, space="polynomial")
    assert 0 < caught.value.solution.residual < 1


@pytest.mark.parametrize("make", [lambda: heat(100), lambda: reaction(10_000)])
def test_memory_stays_far_below_a_dense_solution(make):
    eq = make()
    tracemalloc.start()
    mateq.solve(eq, tol=1e-5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000**2 / 5


def test_importing_loads_nothing_heavy():
    code = "import sys, mateq; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "pandas", "cvxpy", "h5py", "snakemake", "skfem"} & set(loaded)


@pytest.mark.parametrize("name", ["CDplayer", "building", "heat-cont", "pde"])
@pytest.mark.parametrize("space", KRYLOV_SPACES)
def test_hankel_singular_values_match_slicot(benchmark_data, name, space):
    model = scipy.io.loadmat(benchmark_data / f"{name}.mat")
    pairs = (model["A"], model["B"]), (model["A"].T, model["C"].T)
    S, R = (mateq.solve(mateq.Lyapunov(*pair), space=space, tol=1e-10).factor() for pair in pairs)
    assert la.svdvals(R.T @ S)[:4] == pytest.approx(model["hsv"].ravel()[:4], rel=1e-6)


@pytest.mark.parametrize("name", ["rail", "filter"])
def test_models_with_a_mass_matrix_are_solved(benchmark_data, name):
    if name == "rail":
        A, B, E = map(scipy.io.loadmat(benchmark_data / "rail_5177.mat").get, "ABE")
    else:
        A, B, E = (scipy.io.mmread(benchmark_data / f"filter2D.{part}") for part in "ABE")
    eq = mateq.Lyapunov(A, B, E)
    Z = mateq.solve(eq).factor()
    R = la.qr(np.hstack([A @ Z, E @ Z, eq.B]), mode="economic")[1]
    AZ, EZ, B = np.hsplit(R, [Z.shape[1], 2 * Z.shape[1]])
    assert la.norm(AZ @ EZ.T + EZ @ AZ.T + B @ B.T) <= 1e-8 * la.norm(B @ B.T)
