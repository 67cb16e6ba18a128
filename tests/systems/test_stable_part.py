"""The stable part of a sum of two systems is the one that is stable."""

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import definite
from scipy import signal
from systems import models

import mateq

pytestmark = pytest.mark.filterwarnings("error")

RESTS = [
    (False, [[0.3]]),
    (False, [[0, 2], [-2, 0]]),
    *((False, np.eye(n, k=1)) for n in (1, 2, 3)),
    (True, [[-1.5]]),
    (True, [[0.6, 0.8], [-0.8, 0.6]]),
    *((True, np.eye(n) + np.eye(n, k=1)) for n in (1, 2, 3)),
]


@given(st.integers(0, 999), st.sampled_from(RESTS), st.booleans())
def test_poles_on_or_beyond_the_boundary_go_to_the_rest(seed, rest, has_mass):
    rng, (discrete, R) = np.random.default_rng(seed), rest
    S, n = definite(rng, 4, False) / (60 if discrete else -1), 4 + len(R)
    B, C, D = rng.standard_normal((n, 2)), rng.standard_normal((1, n)), [[discrete, 0]]
    T = la.qr(rng.standard_normal((n, n)))[0] * np.geomspace(1, 5, n)
    E = definite(rng, n) if has_mass else np.eye(n)
    A = E @ T @ la.block_diag(S, R) @ la.inv(T)
    whole = mateq.System(A, E @ T @ B, C @ la.inv(T), E if has_mass else None, discrete, D=D)
    with pytest.raises(mateq.InputError, match=r"stable_part\(\)"):
        whole.h2_norm()
    part, right = whole.stable_part(), mateq.System(S, B[:4], C[:, :4], discrete=discrete, D=D)
    assert (part.order, part.discrete) == (4, discrete)
    assert f"leaves out {len(R)}" in part.notes[-1]
    models.assert_measures(part, right.hankel_singular_values(), right.h2_norm())


def test_a_stable_multiple_pole_stays():
    # 1/(s (s + 1)²) = 1/s − (s + 2)/(s + 1)², whose impulse response (1 + t)e⁻ᵗ has the energy 5/4.
    for system in signal.lti([1], [1, 2, 1, 0]), signal.lti([], [0, -1, -1], 1):
        assert mateq.System(system).stable_part().h2_norm() ** 2 == pytest.approx(1.25)


def test_a_stable_system_is_its_own_stable_part():
    system = mateq.System(signal.dlti(*signal.ellip(8, 1, 60, 0.02)))
    assert system.stable_part().h2_norm() == system.h2_norm()


def test_a_system_with_no_stable_pole():
    part = mateq.System([[1]], [1], [1]).stable_part()
    assert (part.order, part.h2_norm()) == (0, 0)


def test_poles_that_are_hard_to_separate_get_a_warning():
    Q = la.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    A = Q @ np.array([[-1e-6, 1, 0], [0, 1e-6, 0], [0, 0, -1]]) @ Q.T
    with pytest.warns(mateq.AccuracyWarning, match="hard to separate"):
        mateq.System(A, np.ones(3), np.ones(3)).stable_part()


def test_the_limit_is_stated():
    with pytest.raises(mateq.InputError, match="the limit is 6000"):
        mateq.System(sp.eye_array(7000), np.ones(7000)).stable_part()
