"""The estimate of a sparse LU, against the factors that SuperLU makes."""

import numpy as np
import pytest
import scipy.sparse as sp

from mateq import gallery
from mateq._linalg import cost
from mateq._linalg.factorization import Factorization


def graph(sources, targets):
    n = max(np.max(sources), np.max(targets)) + 1
    W = sp.csr_array((np.ones(len(sources)), (sources, targets)), shape=(n, n))
    return sp.diags_array((W + W.T).sum(axis=0) + 1) - W - W.T


GRID = gallery.laplacian(50)
MATRICES = {
    "2D mesh": GRID,
    "3D mesh": gallery.laplacian(14, 3),
    "three separate meshes": sp.block_diag([gallery.laplacian(12, 3)] * 3),
    "random graph": graph(*np.random.default_rng(0).integers(1200, size=(2, 6000))),
    "binary tree": graph(np.arange(1, 4000), np.arange(3999) // 2),
    "mesh with a hub": sp.block_diag([GRID, [[1]]]) + graph(np.arange(2500), np.full(2500, 2500)),
}


@pytest.mark.parametrize("name", MATRICES)
def test_the_fill_is_predicted_within_a_factor_of_four(name):
    A = sp.csr_array(MATRICES[name])
    assert 1 / 4 < cost.LU.estimate(A).entries / Factorization(A).entries < 4


def test_the_true_fill_corrects_an_estimate_that_was_far_too_high():
    A = sp.csr_array(sp.kron(MATRICES["binary tree"], np.ones((3, 3)) + np.eye(3)))
    estimate = cost.LU.estimate(A)  # no node has a low degree, and the levels are wide
    assert estimate.measured(Factorization(A).entries).seconds < 0.1 < estimate.seconds
