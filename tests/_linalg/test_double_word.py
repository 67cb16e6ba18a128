"""Double-word arithmetic and refinement, against rational arithmetic."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import scipy.linalg as la
from hypothesis import given
from hypothesis import strategies as st

import mateq
from mateq._linalg.double_word import DoubleWord
from mateq._linalg.refinement import refine
from mateq._linalg.semidefinite import cholesky

rational = np.frompyfunc(Fraction, 1, 1)


def value(M, part=np.real):
    return rational(part(M.high)) + rational(part(M.low))


@given(st.integers(0, 999), st.sampled_from([1, 7, 130]), st.sampled_from([0, 40]))
def test_a_product_has_ninety_bits_however_its_factors_are_scaled(seed, n, decades):
    rng = np.random.default_rng(seed)
    rows, inner = 10 ** rng.uniform(-decades, decades, (2, n, 1))
    A, B = rng.standard_normal((2, n, 3, 2)) @ [1, 1j]
    A, B = (A * inner).T * rows[0], B / inner
    (a, b), (c, d) = ((rational(M.real), rational(M.imag)) for M in (A, B))
    product = DoubleWord.of(A) @ B
    for part, right in (np.real, a @ c - b @ d), (np.imag, a @ d + b @ c):
        assert (abs(value(product, part) - right) <= 2.0**-90 * abs(A) @ abs(B)).all()


def test_refinement_in_double_words_removes_the_condition_number_from_the_error():
    H, b = la.hilbert(10), np.ones((10, 1))
    x, _ = refine(la.inv(H).dot, lambda x: H @ x, DoubleWord.of(b))
    assert abs(rational(H) @ value(x) - 1).max() < 1e-20 < abs(H @ la.solve(H, b) - 1).max()


def test_the_factor_of_a_double_word_matrix_keeps_its_small_singular_values():
    Q = la.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    Z = Q * np.logspace(0, -10, 6)
    np.testing.assert_allclose(la.svdvals(cholesky(DoubleWord.of(Z) @ Z.T)), la.svdvals(Z), 1e-4)


def test_no_source_file_depends_on_the_platforms_long_double():
    files = list(Path(mateq.__file__).parent.rglob("*.py"))
    assert files
    assert not [file for file in files if "longdouble" in file.read_text(encoding="utf-8")]
