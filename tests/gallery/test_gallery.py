"""The test problems, against closed forms, quadrature and the published values."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
import scipy.linalg as la
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import eval_legendre

from mateq import InputError, gallery, kronecker
from mateq._runtime import memory
from mateq.gallery import chaos, karhunen_loeve

seeds = st.integers(0, 2**32 - 1)
spectra = st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=12)
lengths = st.floats(0.1, 50)
speeds = st.floats(0, 500)


def gauss(points, low=-1.0, high=1.0):
    x, w = leggauss(points)
    return low + (high - low) * (x + 1) / 2, w * (high - low) / 2


@given(spectra, seeds, st.sampled_from(["normal", "uniform", "identity"]))
def test_spd_is_exactly_symmetric_with_the_given_spectrum(eigenvalues, seed, draw):
    A = gallery.spd(eigenvalues, seed, draw)
    assert_array_equal(A, A.T)
    assert_allclose(la.eigvalsh(A), sorted(eigenvalues), atol=1e-13 * max(eigenvalues))


@given(spectra, seeds)
def test_antistable_has_the_drawn_columns_as_eigenvectors(eigenvalues, seed):
    A = gallery.antistable(eigenvalues, seed)
    Q = np.random.default_rng(seed).standard_normal(A.shape)
    assert la.norm(A @ Q - Q * eigenvalues) <= 1e-13 * la.norm(A) * la.norm(Q)


@pytest.mark.parametrize("matrix", [gallery.spd, gallery.antistable])
def test_the_seed_and_the_draw_fix_the_matrix(matrix):
    d = [1, 2, 3]
    assert_array_equal(matrix(d), matrix(d, np.random.default_rng(0)))
    assert not np.allclose(matrix(d), matrix(d, 1))
    assert not np.allclose(matrix(d), matrix(d, draw="uniform"))
    assert_array_equal(matrix(d, draw="identity"), np.diag(d))


def test_unit_vector_continues_the_stream_of_a_generator():
    rng = np.random.default_rng(3)
    gallery.antistable([1, 2, 3, 4], rng)
    b = np.random.default_rng(3).standard_normal(20)[16:]
    assert_allclose(gallery.unit_vector(4, rng), b / la.norm(b))


@given(m=st.integers(1, 5), dimensions=st.integers(1, 3))
def test_laplacian_has_the_known_spectrum(m, dimensions):
    A = gallery.laplacian(m, dimensions)
    line = (2 * (m + 1) * np.sin(np.arange(1, m + 1) * np.pi / (2 * m + 2))) ** 2
    expected = sorted(map(sum, itertools.product(line, repeat=dimensions)))
    assert (A.format, (A != A.T).nnz) == ("csr", 0)
    assert A.nnz == m**dimensions + 2 * dimensions * (m - 1) * m ** (dimensions - 1)
    assert_allclose(la.eigvalsh(A.toarray()), expected, rtol=1e-12)


def test_convection_diffusion_is_consistent_to_second_order():
    def error(m):
        x, y = np.meshgrid(*[np.arange(1, m + 1) / (m + 1)] * 2)
        u = np.sin(np.pi * x) * np.sin(2 * np.pi * y)
        ux = np.pi * np.cos(np.pi * x) * np.sin(2 * np.pi * y)
        uy = 2 * np.pi * np.sin(np.pi * x) * np.cos(2 * np.pi * y)
        exact = 5 * np.pi**2 * u + 10 * x * ux + 100 * y * uy
        return np.abs(gallery.convection_diffusion(m) @ u.ravel() - exact.ravel()).max()

    assert math.log2(error(63) / error(127)) == pytest.approx(2, abs=0.05)


@given(m=st.integers(1, 10), velocity=st.tuples(speeds, speeds))
def test_convection_diffusion_is_antistable(m, velocity):
    A = gallery.convection_diffusion(m, velocity)
    assert A.format == "csr"
    assert la.eigvals(A.toarray()).real.min() > 0


def test_convection_diffusion_at_rest_is_the_laplacian():
    assert (gallery.convection_diffusion(7, (0, 0)) != gallery.laplacian(7)).nnz == 0


def test_karhunen_loeve_eigenvalues_are_those_of_s_ifiss():
    expected = [2.183365648442, 0.407834723888, 0.133247447160, 0.076180168048, 0.063032179953]
    eigenvalues = [mode.eigenvalue for mode in karhunen_loeve.modes(8, 2.0)]
    assert_allclose(eigenvalues, np.repeat(expected, [1, 2, 2, 1, 2]), rtol=0, atol=1e-12)


def test_the_first_coefficient_function_has_the_peak_of_s_ifiss():
    (mode,) = karhunen_loeve.modes(1, 2.0)
    values = mode(*np.meshgrid(*[np.linspace(-1, 1, 17)] * 2))
    assert 0.3 * math.sqrt(3 * mode.eigenvalue) * values.max() == pytest.approx(0.441563, abs=5e-7)


def test_tied_modes_have_a_fixed_order():
    zeros = [(mode.first.index, mode.second.index) for mode in karhunen_loeve.modes(8, 2.0)]
    assert zeros == [(0, 0), (0, 1), (1, 0), (0, 2), (2, 0), (1, 1), (0, 3), (3, 0)]


@given(length=lengths, point=st.tuples(st.floats(-1, 1), st.floats(-1, 1)))
def test_modes_are_eigenfunctions_of_the_covariance(length, point):
    # The rule is split at the kink of the kernel.
    (x1, w1), (x2, w2) = (np.hstack([gauss(30, -1, t), gauss(30, t, 1)]) for t in point)
    kernel = np.exp(-np.add.outer(abs(x1 - point[0]), abs(x2 - point[1])) / length)
    for mode in karhunen_loeve.modes(10, length):
        integral = w1 @ (kernel * mode(x1[:, None], x2)) @ w2
        assert integral == pytest.approx(mode.eigenvalue * mode(*point), abs=1e-12)


@given(lengths)
def test_modes_are_orthonormal(length):
    x, w = gauss(40)
    Phi = np.array([mode(x[:, None], x).ravel() for mode in karhunen_loeve.modes(12, length)])
    assert_allclose(Phi * np.kron(w, w) @ Phi.T, np.eye(12), atol=1e-12)


@pytest.mark.parametrize("length", [0.3, 2.0, 20.0])
def test_no_leading_mode_is_missed(length):
    x = (np.arange(400) + 0.5) / 200
    line = la.eigvalsh(np.exp(-abs(x[:, None] - x) / length) / 200)
    expected = np.sort(np.outer(line, line).ravel())[::-1][:20]
    eigenvalues = [mode.eigenvalue for mode in karhunen_loeve.modes(20, length)]
    assert_allclose(eigenvalues, expected, rtol=2e-3)


def legendre_chaos(variables, degree):
    """Gauss points y, their probabilities, and the values there of the orthonormal polynomials."""
    x, w = gauss(degree + 1)
    y = np.array(list(itertools.product(x, repeat=variables)))
    weights = np.prod(list(itertools.product(w / 2, repeat=variables)), axis=1)
    alpha = np.array(chaos.multi_indices(variables, degree))[:, None]
    return y, weights, np.prod(np.sqrt(2 * alpha + 1) * eval_legendre(alpha, y), axis=2)


@given(variables=st.integers(1, 4), degree=st.integers(0, 4))
def test_chaos_matrices_agree_with_quadrature(variables, degree):
    y, weights, Psi = legendre_chaos(variables, degree)
    assert_allclose(
        Psi * weights @ Psi.T, np.eye(math.comb(variables + degree, degree)), atol=1e-13
    )
    for yj, G in zip(y.T, chaos.multiplication_matrices(variables, degree), strict=True):
        assert_allclose(G.toarray(), Psi * (weights * yj) @ Psi.T, atol=1e-13)


def test_stiffness_matrices_and_load_agree_with_quadrature_of_hat_functions():
    grid, sigma, length = 5, 0.2, 1.5
    eq = gallery.stochastic_diffusion(grid, 4, 1, sigma, length)
    h, ticks = 2 / grid, np.linspace(-1, 1, grid + 1)
    x, w = np.hstack([gauss(2, low, low + h) for low in ticks[:-1]])
    offset = (x - ticks[1:-1, None]) / h
    hat, slope = np.maximum(1 - abs(offset), 0), -np.sign(offset) * (abs(offset) < 1) / h
    x1, x2 = (coordinate.ravel() for coordinate in np.meshgrid(x, x))
    D1, D2, weights = np.kron(hat, slope), np.kron(slope, hat), np.kron(w, w)
    modes = karhunen_loeve.modes(4, length)
    coefficients = [1, *(3**0.5 * sigma * mode.eigenvalue**0.5 * mode(x1, x2) for mode in modes)]
    for K, a in zip(eq.As, coefficients, strict=True):
        assert_allclose(K.toarray(), D1 * a * weights @ D1.T + D2 * a * weights @ D2.T, atol=1e-14)
    f = np.kron(hat, hat) @ (weights * (2 - x1**2 - x2**2) / 8)
    assert_allclose(eq.F1 @ eq.F2.T, np.outer(f, [1, 0, 0, 0, 0]), atol=1e-15)


def test_finite_elements_converge_at_the_expected_rates():
    # At degree 0 only the mean a = 1 acts, and u = (1 − x₁²)(1 − x₂²)/16 has ‖∇u‖² = 1/45.
    def errors(grid):
        eq = gallery.stochastic_diffusion(grid, variables=1, degree=0)
        X = kronecker.solve(eq)
        bubble = 1 - np.linspace(-1, 1, grid + 1)[1:-1] ** 2
        nodal = np.abs(X[:, 0] - np.kron(bubble, bubble) / 16).max()
        return np.array([nodal, math.sqrt(1 / 45 - eq.norm(X) ** 2)])

    assert_allclose(np.log2(errors(16) / errors(32)), [2, 1], atol=0.02)


def test_mean_and_variance_converge_to_those_of_sampled_solutions():
    def moments(degree):
        X = kronecker.solve(gallery.stochastic_diffusion(6, 2, degree))
        return np.array([X[:, 0], np.sum(X[:, 1:] ** 2, axis=1)])

    eq = gallery.stochastic_diffusion(6, 2, 0)
    K0, K1, K2 = (K.toarray() for K in eq.As)
    y, weights, _ = legendre_chaos(2, 15)
    u = np.array([la.solve(K0 + y1 * K1 + y2 * K2, eq.F1[:, 0]) for y1, y2 in y])
    expected = np.array([weights @ u, weights @ (u - weights @ u) ** 2])
    errors = [np.abs(moments(degree) / expected - 1).max() for degree in (2, 4, 6, 8)]
    assert np.all(np.diff(np.log10(errors)) < -1)
    assert errors[-1] < 1e-7


def test_the_defaults_reproduce_example_2_4():
    eq = gallery.stochastic_diffusion()
    X = kronecker.solve(eq)
    assert (eq.shape, len(eq.As), eq.F1.shape[1]) == ((225, 56), 6, 1)
    assert eq.norm(X) == pytest.approx(0.15382205, abs=5e-9)
    assert X[:, 0].max() == pytest.approx(6.6946844e-2, abs=5e-10)
    assert np.sum(X[:, 1:] ** 2, axis=1).max() == pytest.approx(2.7448149e-4, abs=5e-12)


def test_the_benchmark_problem_is_sparse_and_exactly_symmetric():
    eq = gallery.stochastic_diffusion(grid=128, variables=8, degree=5)
    assert (eq.shape, len(eq.As)) == ((16129, 1287), 9)
    assert all(K.nnz <= 9 * 16129 for K in eq.As)
    assert [G.nnz for G in eq.Bs] == [1287] + [2 * math.comb(12, 4)] * 8
    assert all((M != M.T).nnz == 0 for M in (*eq.As, *eq.Bs))


def test_importing_the_gallery_does_not_load_scikit_fem():
    code = "import sys, mateq.gallery; print('skfem' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_missing_scikit_fem_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "skfem", None)
    with pytest.raises(ImportError, match="pip install scikit-fem"):
        gallery.stochastic_diffusion()


@pytest.mark.parametrize(
    ("function", "valid", "name", "values"),
    [
        (gallery.spd, {}, "eigenvalues", [[], [1, 0], [[1]], [1, [2]], [np.nan], [1j], "12", 3]),
        (gallery.antistable, {}, "eigenvalues", [[-1], range(1, 5000)]),
        (gallery.spd, {"eigenvalues": [1]}, "draw", ["haar", None]),
        (gallery.antistable, {"eigenvalues": [1]}, "seed", [-1, 0.5, None]),
        (gallery.unit_vector, {}, "n", [0, 2.5, 10**8]),
        (gallery.unit_vector, {"n": 2}, "seed", [-1, "0"]),
        (gallery.laplacian, {}, "m", [0, 1.5, True, 2000]),
        (gallery.laplacian, {"m": 3}, "dimensions", [0, 14]),
        (gallery.convection_diffusion, {}, "m", [0, 2000]),
        (gallery.convection_diffusion, {"m": 3}, "velocity", [1, (1, 2, 3), (-1, 1), (1, np.inf)]),
        (gallery.stochastic_diffusion, {}, "grid", [1, 16.0, 500]),
        (gallery.stochastic_diffusion, {}, "variables", [0, 100]),
        (gallery.stochastic_diffusion, {}, "degree", [-1, 40]),
        (gallery.stochastic_diffusion, {}, "sigma", [0, -0.3, np.nan]),
        (gallery.stochastic_diffusion, {}, "correlation_length", [0, np.inf]),
    ],
)
def test_bad_or_oversized_arguments_are_refused_by_name(function, valid, name, values, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    for value in values:
        with pytest.raises(InputError, match=rf"\b{name}\b"):
            function(**valid, **{name: value})
