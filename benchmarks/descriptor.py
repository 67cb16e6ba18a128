"""Hankel singular values of systems with a singular E."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

import mateq
from benchmarks.harness import Result, timed

CELLS = 100


def stokes(cells: int) -> tuple[Any, ...]:
    """A, B, C and E of Stokes flow in the unit square, in Taylor-Hood elements, pressures last.

    The input pushes the top quarter sideways, and the output is the upward flow in the right one.
    """
    from skfem import (
        Basis,
        BilinearForm,
        ElementTriP1,
        ElementTriP2,
        ElementVector,
        LinearForm,
        MeshTri,
    )
    from skfem.helpers import ddot, div, dot, grad

    ticks = np.linspace(0, 1, cells + 1)
    velocity = Basis(MeshTri.init_tensor(ticks, ticks), ElementVector(ElementTriP2()))
    inside = velocity.complement_dofs(velocity.get_dofs())
    forms = (lambda u, v, _: ddot(grad(u), grad(v))), (lambda u, v, _: dot(u, v))
    K, M = (BilinearForm(form).assemble(velocity)[inside][:, inside] for form in forms)
    pressure = velocity.with_element(ElementTriP1())
    # The pressure is fixed at the first node.
    H = BilinearForm(lambda u, q, _: div(u) * q).assemble(velocity, pressure)[1:, inside]
    B, C = np.zeros((2, len(inside) + H.shape[0], 1))
    for F, k in (B, 0), (C, 1):
        load = LinearForm(lambda v, w, k=k: v[k] * (w.x[1 - k] > 0.75))
        F[: len(inside), 0] = load.assemble(velocity)[inside]
    A = sp.block_array([[-K, H.T], [H, None]], format="csr")
    return A, B, C.T, sp.block_diag([M, sp.csr_array((H.shape[0],) * 2)], format="csr")


def _model(name: str) -> tuple[Any, ...]:
    if name == "power":
        data = scipy.io.loadmat(Path(os.environ["MATEQ_BENCHMARK_DATA"]) / "bips98_606.mat")
        return data["A"] - 0.05 * data["E"], data["b"], data["c"], data["E"]
    A, B, C, E = stokes(CELLS)
    if name == "stokes":
        return A, B, C, E
    n = np.count_nonzero(E.diagonal())
    return A[:n, :n], B[:n], B[:n].T, E[:n, :n]


def by_mateq(name: str) -> Result:
    matrices = _model(name)
    with warnings.catch_warnings(action="error", category=mateq.AccuracyWarning):
        values, result = timed(lambda: mateq.System(*matrices).hankel_singular_values())
    return result | {"values": values[:3]}
