"""The kinds of matrices that users bring."""

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from oracles import (
    KRYLOV_SPACES,
    TWO_TERM_SPACES,
    distance,
    exact,
    full,
    heat,
    random_equation,
    residual,
)
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import mateq
from mateq import gallery
from mateq._linalg.symmetry import is_symmetric

A = np.array([[-4, 1, 0], [2, -5, 1], [0, 1, -3]])
B = np.array([[1, 0], [1, 1], [0, 1]])
X = la.solve_continuous_lyapunov(A, -(B @ B.T))
every_space = pytest.mark.parametrize("space", TWO_TERM_SPACES)
every_method = pytest.mark.parametrize("method", ["galerkin", "minres", "minres-psd"])


def read_only(M):
    M = np.array(M, dtype=float)
    M.flags.writeable = False
    return M


def with_duplicates(M):
    M = sp.coo_array(M)
    rows, columns = (np.tile(index[::-1], 2) for index in M.coords)
    return sp.coo_array((np.tile(M.data[::-1] / 2, 2), (rows, columns)), M.shape)


def unsorted(M):
    M = sp.csr_array(M[:, ::-1], dtype=float)
    return sp.csr_array((M.data, M.shape[1] - 1 - M.indices, M.indptr), M.shape)


FORMS = [
    lambda M: M.astype(np.int8),
    lambda M: M.astype(np.float32),
    lambda M: M.astype(complex),
    lambda M: sp.csc_matrix(M, dtype=np.int16),
    lambda M: sp.csr_array(M, dtype=complex),
    lambda M: sp.csr_matrix(M).todense(),
    lambda M: M.tolist(),
    *(lambda M, f=f: sp.coo_array(M).asformat(f) for f in ("bsr", "coo", "dia", "dok", "lil")),
    np.asfortranarray,
    read_only,
    with_duplicates,
    unsorted,
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("space", ["auto", "extended"])
def test_every_form_gives_the_same_solution_and_is_left_alone(form, space):
    given = form(A), form(B)
    before = [repr(vars(M) if sp.issparse(M) else M) for M in given]
    assert distance(mateq.solve(mateq.Lyapunov(*given), space=space).to_dense(), X) < 1e-8
    assert [repr(vars(M) if sp.issparse(M) else M) for M in given] == before


@pytest.mark.parametrize("dtype", [np.uint8, bool])
@pytest.mark.parametrize("form", [np.array, sp.csc_array])
def test_unsigned_data_are_cast_before_they_are_negated(dtype, form):
    assert distance(mateq.solve(mateq.Lyapunov(A, form(B.astype(dtype)))).to_dense(), X) < 1e-8


def test_an_equation_owns_its_data():
    mine = A.astype(float)
    eq = mateq.Lyapunov(mine, B)
    mine[:] = 0
    assert distance(mateq.solve(eq).to_dense(), X) < 1e-8
    with pytest.raises(AttributeError, match="immutable"):
        eq.A = mine


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mateq.Lyapunov(A + 1j, B), "A is complex"),
        (lambda: mateq.Lyapunov(A, B * np.nan), "B contains NaN"),
        (lambda: mateq.Lyapunov(A, B, sp.eye_array(3) * np.inf), "E contains NaN or Inf"),
        (lambda: mateq.Lyapunov(B, B), "A must be a square"),
        (lambda: mateq.Lyapunov(A, B.T), "B must have 3 rows.*transposed"),
        (lambda: mateq.Lyapunov(A, B, np.eye(2)), "E has shape"),
        (lambda: mateq.Lyapunov(np.zeros((0, 0)), B), "A is empty"),
        (lambda: mateq.Lyapunov([[1, 2], [3]], B), "A is not a matrix"),
        (lambda: mateq.Lyapunov("A.mtx", B), "A must hold numbers"),
        (lambda: mateq.Sylvester(A, A, B, B[:, 0]), "F1 and F2 must have equally many"),
        (lambda: mateq.Multiterm([A, A], [A], B, B), "As and Bs must have equal lengths"),
        (lambda: mateq.Multiterm([A, A[:2, :2]], [A, A], B, B), r"As\[1\] has shape"),
        (lambda: mateq.Multiterm([], [], B, B), "As is empty"),
        (lambda: mateq.solve(A), "eq must be"),
        (lambda: mateq.solve(heat(3), tol=0), "tol must be"),
        (lambda: mateq.solve(heat(3), max_dim=2.5), "max_dim must be"),
        (lambda: mateq.iterate(heat(3), check_every=0), "check_every must be"),
        (lambda: mateq.iterate(heat(3), method="cg"), "method must be"),
        (lambda: mateq.solve(heat(3), space="multirb"), "space must be"),
        (lambda: mateq.solve(heat(3), backend="scs"), "backend must be"),
        (lambda: mateq.solve(mateq.Sylvester(A, A, B, B), "minres-psd"), "Lyapunov equations only"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(mateq.InputError, match=message):
        make()


@every_space
@every_method
def test_dependent_columns_of_b_are_deflated(space, method):
    plain = heat()
    b = plain.B
    eq = mateq.Lyapunov(plain.A, sp.csr_array(np.hstack([b, 0 * b, b])))
    assert next(mateq.iterate(eq, method, space)).left.shape[1] <= 2
    assert residual(eq, mateq.solve(eq, method, space)) <= 1e-8


@every_space
@every_method
def test_trivial_equations_are_solved_exactly(space, method):
    assert mateq.solve(mateq.Lyapunov(-2, 4), method, space).to_dense() == pytest.approx(4)
    zero = mateq.solve(mateq.Lyapunov(A, np.zeros(3)), method, space)
    assert (zero.residual, zero.rank, zero.factor().shape) == (0, 0, (3, 0))
    assert np.array_equal(zero.to_dense(), np.zeros((3, 3)))
    assert [s.residual for s in mateq.iterate(mateq.Lyapunov(A, 0 * B), method, space)] == [0]
    invariant = mateq.Lyapunov(sp.diags_array(-np.arange(1.0, 301)), np.arange(300) < 2)
    s = mateq.solve(invariant, method, space, tol=1e-14)
    assert s.rank == 2
    assert s.to_dense()[:2, :2] == pytest.approx(np.array([[1 / 2, 1 / 3], [1 / 3, 1 / 4]]))


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_symmetry_is_tested_relative_to_the_entries(form, scale):
    S, skew = gallery.spd([1, 2, 3]), np.eye(3, k=1)
    assert is_symmetric(form(scale * (S + 1e-16 * skew)))
    assert not is_symmetric(form(scale * (S + 1e-8 * skew)))


@pytest.fixture(scope="module")
def heat_with_mass():
    plain = heat(15)
    eq = mateq.Lyapunov(plain.A, plain.B, sp.diags_array(np.linspace(1, 2, 225)))
    return eq, mateq.solve(eq).to_dense()


@every_space
@every_method
@pytest.mark.parametrize(
    "scales", [(1e10, 1, 1), (1e-10, 1e10, 1), (1, 1e-10, 1e-10), (1, 1, 1e10)]
)
def test_scaling_only_scales_the_solution(space, method, scales, heat_with_mass):
    (plain, reference), (a, b, e) = heat_with_mass, scales
    s = mateq.solve(mateq.Lyapunov(a * plain.A, b * plain.B, e * plain.E), method, space)
    assert distance(s.to_dense() * a * e / b**2, reference) < 1e-6


@every_space
@pytest.mark.parametrize("m", [6, 15])
@pytest.mark.parametrize("kind", ["descriptor", "similarity", "stiff"])
def test_rows_on_very_different_scales(space, m, kind):
    plain = heat(m)
    d = np.random.default_rng(0).permutation(np.logspace(-4, 4, m * m))
    D, B = sp.diags_array(d), d[:, None] * plain.B
    eq = {
        "descriptor": mateq.Lyapunov(D @ plain.A, B, D),
        "similarity": mateq.Lyapunov(D @ plain.A @ sp.diags_array(1 / d), B),
        "stiff": mateq.Lyapunov(D @ plain.A, B),
    }[kind]
    assert residual(eq, mateq.solve(eq, space=space, tol=1e-6)) <= 1e-6


def damped_chain(masses):
    K, I = gallery.laplacian(masses, 1) / masses**2 * 50, sp.eye_array(masses)
    return sp.block_array([[None, I], [-K - I, -0.2 * I - 0.01 * K]])


@pytest.mark.parametrize("space", KRYLOV_SPACES)
@pytest.mark.parametrize("method", ["galerkin", "minres"])
def test_a_stable_matrix_that_is_not_dissipative(space, method):
    masses = 110 if space == "auto" else 50  # "auto" solves a smaller equation densely
    eq = mateq.Lyapunov(damped_chain(masses), np.eye(2 * masses, 1))  # the first Ritz value is zero
    assert la.eigvalsh(full(eq.A + eq.A.T))[-1] > 0
    assert residual(eq, mateq.solve(eq, method, space)) <= 1e-8


@pytest.mark.parametrize("space", ["auto", "rational"])
def test_eigenvalues_far_from_the_real_axis(space):
    blocks = [np.array([[-1.0, w], [-w, -1]]) for w in (100, 200, 400)]
    A = sp.block_diag([*blocks, sp.diags_array(-np.arange(1.0, 1001))])
    eq = mateq.Lyapunov(A, np.r_[np.full(6, 10), np.ones(1000)])
    s = mateq.solve(eq, space=space, max_dim=60)
    assert s.left.dtype == s.core.dtype == float
    assert residual(eq, s) <= 1e-8


def neumann(n):
    L = gallery.laplacian(n, 1).tolil()
    L[0, 0] = L[-1, -1] = L[0, 0] / 2
    return L


@every_space
@pytest.mark.parametrize("method", ["galerkin", "minres"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: mateq.Lyapunov(np.diag([1.0, -1, -2]), np.ones(3)),
        lambda: mateq.Lyapunov([[0, 1], [-1, 0]], [1, 0]),
        lambda: mateq.Lyapunov(np.zeros((3, 3)), np.ones(3)),
        lambda: mateq.Lyapunov(-neumann(30), np.arange(30)),
        lambda: mateq.Lyapunov(-sp.kronsum(neumann(20), neumann(20)), np.arange(400)),
        lambda: mateq.Sylvester(gallery.spd([1, 2, 3]), -gallery.spd([3, 4], 1), B[:, 0], [1, 2]),
        lambda: mateq.Sylvester(np.diag(np.arange(1.0, 301)), [[-1]], np.ones(300), [1]),
    ],
)
def test_a_singular_operator_is_named(make, method, space):
    with pytest.raises(mateq.InputError, match="singular"):
        mateq.solve(make(), method, space)


@pytest.mark.parametrize("space", ["auto", "polynomial"])
def test_a_singular_multiterm_operator_is_named(space):
    I = np.eye(3)
    eq = mateq.Multiterm([gallery.spd([1, 2, 3]), I, I], [I, -gallery.spd([1, 4, 5], 1), -I], B, B)
    with pytest.raises(mateq.InputError, match="singular"):
        mateq.solve(eq, space=space)


@every_space
@pytest.mark.parametrize("E", [np.diag([1, 1, 0]), gallery.spd([1, 2, 3]) - np.eye(3), neumann(3)])
def test_a_singular_mass_matrix_is_named(space, E):
    with pytest.raises(mateq.InputError, match=r"E is singular.*mateq\.System"):
        mateq.solve(mateq.Lyapunov(A, B, E), space=space)


@every_space
@every_method
def test_a_tolerance_below_rounding_ends_at_stagnation(space, method):
    eq = heat(30)
    with pytest.raises(mateq.NotConverged, match="stagnates") as caught:
        mateq.solve(eq, method, space, tol=1e-18)
    best = caught.value.solution
    assert not best.converged
    assert residual(eq, best) < 1e-11
    assert best.history_steps[-1] < 300


def test_factor_forgives_rounding_but_not_an_indefinite_solution():
    s = next(mateq.iterate(heat(), space="extended", check_every=25))
    assert la.eigvalsh(s.core)[0] < 0
    assert distance(s.factor() @ s.factor().T, s.to_dense()) < 1e-13
    with pytest.raises(mateq.InputError, match="indefinite"):
        mateq.solve(mateq.Lyapunov(np.diag([1.0, -2]), [1, 1])).factor()


@pytest.mark.parametrize("space", ["auto", "polynomial"])
def test_operators_need_only_their_products(space):
    plain = heat()
    operator = LinearOperator(plain.A.shape, plain.A.dot, dtype=float)
    assert residual(plain, mateq.solve(mateq.Lyapunov(operator, plain.B), space=space)) <= 1e-8
    eq = random_equation("multiterm", 0, 50, 12)
    As, Bs = ([aslinearoperator(M) for M in side] for side in (eq.As, eq.Bs))
    s = mateq.solve(mateq.Multiterm(As, Bs, eq.F1, eq.F2), space=space)
    assert distance(s.to_dense(), exact(eq)) < 1e-6
    with pytest.raises(mateq.InputError, match="LinearOperator"):
        mateq.solve(mateq.Lyapunov(operator, plain.B), space="rational")
