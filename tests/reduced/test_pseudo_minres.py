from itertools import islice

import numpy as np
import pytest
import scipy.linalg as la
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import mateq
from mateq import gallery

SPACES = ["auto", "polynomial", "extended", "rational"]


def stable(seed, n, inputs):
    rng = np.random.default_rng(seed)
    M = rng.standard_normal((n, n))
    return M - M.T - np.diag(np.geomspace(1, 100, n)), rng.standard_normal((n, inputs))


@given(st.integers(0, 2**32 - 1), st.integers(1, 3), st.sampled_from(SPACES))
def test_the_residual_is_orthogonal_to_the_image_of_the_space_on_both_sides(seed, inputs, space):
    """(AV)ᵀR(AV) = 0 is the modified equation, multiplied by Hᵀ and H."""
    A, B = stable(seed, 40, inputs)
    for sol in islice(mateq.iterate(mateq.Lyapunov(A, B), "pseudo-minres", space), 3):
        X, W = sol.to_dense(), la.orth(A @ sol.left)
        R = A @ X + X @ A.T + B @ B.T
        assert la.norm(W.T @ R @ W) < 1e-10 * la.norm(B.T @ B)
        assert sol.residual == approx(la.norm(R) / la.norm(B.T @ B), rel=1e-7)


def test_the_residuals_in_example_5_1_are_those_of_a_separate_implementation():
    rng = gallery.stream(0)
    A = gallery.antistable(np.geomspace(1, 100, 1000), rng)
    eq = mateq.Lyapunov(A, gallery.unit_vector(1000, rng))
    residuals = [s.residual for s in islice(mateq.iterate(eq, "pseudo-minres", "polynomial"), 67)]
    expected = {10: 6.82849, 30: 6.26831e-2, 45: 8.65207e-4, 67: 1.24000e-6}
    assert {k: residuals[k - 1] for k in expected} == approx(expected, rel=1e-5)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("spread", [1, 1e4])
def test_solve_gives_the_solution_of_scipy(space, spread):
    (A, B), d = stable(0, 210, 2), np.geomspace(1, spread, 210)[:, None]
    sol = mateq.solve(mateq.Lyapunov(d * A / d.T, d * B), "pseudo-minres", space)
    X = d * la.solve_continuous_lyapunov(A, -B @ B.T) * d.T
    assert la.norm(sol.to_dense() - X) < 1e-6 * la.norm(X)


def test_a_singular_step_gives_zero_and_the_iteration_goes_on():
    eq = mateq.Lyapunov([[0.0, 1.0], [-1.0, -1.0]], [1.0, 0.0])
    first, second = mateq.iterate(eq, "pseudo-minres", "polynomial")
    assert not first.core.any() and second.residual < 1e-14


A, b = -np.diag([0.1, 0.2, 0.3]), np.ones(3)


@pytest.mark.parametrize("run", [mateq.solve, mateq.iterate])
@pytest.mark.parametrize(
    ("eq", "space", "cause"),
    [
        (mateq.Lyapunov(A, b, -A), "auto", "without a mass matrix"),
        (mateq.Stein(A, b), "auto", "Lyapunov equations"),
        (mateq.Sylvester(A, A, b, b), "auto", "Lyapunov equations"),
        (mateq.Multiterm([A], [A], b, b), "auto", "Lyapunov equations"),
        (mateq.Lyapunov(A, b), "multirb", "space"),
    ],
)
def test_what_it_does_not_cover_is_refused(run, eq, space, cause):
    with pytest.raises(mateq.InputError, match=cause):
        run(eq, "pseudo-minres", space)
