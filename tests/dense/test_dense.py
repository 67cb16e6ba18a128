"""The pieces of the dense route."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from mateq.dense.bartels_stewart import DenseSylvester
from mateq.dense.blocks import irreducible_blocks
from mateq.dense.schur import Pencil


@given(st.integers(0, 999), st.sampled_from([2, 7, 60]), st.booleans())
def test_a_pencil_is_factorised_block_by_block(seed, n, mass):
    rng = np.random.default_rng(seed)
    A, E = rng.standard_normal((2, n, n)) * (rng.random((2, n, n)) < 1 / n)
    E = E / 4 + np.eye(n) if mass else None
    M, blocks = np.eye(n) if E is None else E, irreducible_blocks(A, E)
    links = abs(A) + abs(M) > 0
    count = connected_components(links, connection="strong")[0]
    assert (1 if blocks is None else blocks.max() + 1) == count
    assert blocks is None or not (links & (blocks[:, None] > blocks)).any()
    pencil = Pencil.by_blocks(A, E, blocks)
    np.testing.assert_allclose(pencil.P @ A @ pencil.Z, pencil.triangle(), atol=1e-10)
    np.testing.assert_allclose(pencil.P @ M @ pencil.Z, np.eye(n), atol=1e-10)
    assert not np.tril(pencil.triangle(), -2).any()


@pytest.mark.parametrize("unit", [1, 1j])
def test_the_hermitian_back_substitution_agrees_with_the_general_one(unit):
    G, H, C = np.random.default_rng(0).standard_normal((3, 90, 90))
    pencil, C = Pencil.of(G + unit * H - 20 * np.eye(90), None), C + unit * G
    kernel, C = DenseSylvester(pencil, pencil.conj()), C + C.conj().T
    np.testing.assert_allclose(kernel.solve(C, hermitian=True), kernel.solve(C), atol=1e-13)
