"""Families of equations that differ in structure, for the benchmark of the default solver.

The families, their sizes and their split were fixed before the default was tuned. Only those in
`TUNING` may be used for that.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import eigs

from benchmarks import problems
from benchmarks.problems import Problem
from mateq import gallery


def _inputs(n: int, columns: int) -> Any:
    return np.random.default_rng(0).standard_normal((n, columns))


def _lyapunov(K: Any, columns: int, M: Any = None) -> Problem:
    return "Lyapunov", (sp.csr_array(-K), _inputs(K.shape[0], columns), M)


def _graph(sources: Any, targets: Any, weights: Any, n: int) -> Any:
    return sp.csr_array((weights, (targets, sources)), shape=(n, n))


def _outflow(W: Any, leak: float) -> Any:
    """The Laplacian of the weighted graph W, with a leak at every node."""
    return sp.diags_array(W.sum(axis=0) + leak) - W


def _random_graph(n: int) -> Any:
    rng = np.random.default_rng(1)
    return _graph(*rng.integers(n, size=(2, 5 * n)), rng.random(5 * n), n)


def _power_law_graph(n: int) -> Any:
    """An undirected graph whose expected degrees fall like 1/√i, with the mean 6."""
    rng, p = np.random.default_rng(2), np.arange(1, n + 1) ** -0.5
    W = _graph(*rng.choice(n, (2, 3 * n), p=p / p.sum()), rng.uniform(0.5, 1.5, 3 * n), n)
    return W + W.T


def _with_radius(W: Any, radius: float) -> Any:
    return W * (radius / abs(eigs(W, 1, v0=np.ones(W.shape[0]))[0][0]))


def _heat_with_robin_boundary(basis: Any, transfer: float, columns: int) -> Problem:
    """Heat sources in slabs along the first axis, with Newton's cooling on the whole boundary."""
    import skfem
    from skfem.models.poisson import laplace, mass

    M, x = mass.assemble(basis), basis.doflocs[0]
    K = laplace.assemble(basis) + transfer * mass.assemble(skfem.FacetBasis(basis.mesh, basis.elem))
    slab = np.minimum((x - x.min()) / np.ptp(x) * 2 * columns, 2 * columns - 1).astype(int)
    return "Lyapunov", (-K, M @ (slab[:, None] == 2 * np.arange(columns)), M)


def _elasticity(mesh: Any, element: Any, columns: int) -> Problem:
    """The stiffness and mass matrices of a body that is clamped at x = 0."""
    import skfem
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    basis = skfem.Basis(mesh, skfem.ElementVector(element), intorder=2)
    K = linear_elasticity(*lame_parameters(1.0, 0.3)).assemble(basis)
    M = skfem.BilinearForm(lambda u, v, w: (u * v).sum(axis=0)).assemble(basis)
    free = basis.complement_dofs(basis.get_dofs(lambda x: x[0] == 0))
    return _lyapunov(K[free][:, free], columns, M[free][:, free])


def grid_2d(m: int, columns: int) -> Problem:
    return _lyapunov(gallery.laplacian(m), columns)


def elements_3d(cells: int, columns: int) -> Problem:
    return problems.finite_elements(cells, inputs=columns)


def l_shape_robin(refinements: int, columns: int) -> Problem:
    """The mesh is refined eight more times at the re-entrant corner."""
    import skfem

    mesh = skfem.MeshTri.init_lshaped().refined(refinements)
    for level in range(8):
        distances = np.linalg.norm(mesh.p[:, mesh.t].mean(axis=1), axis=0)
        mesh = mesh.refined(np.flatnonzero(distances < 0.3 * 0.5**level))
    return _heat_with_robin_boundary(skfem.Basis(mesh, skfem.ElementTriP1()), 1.0, columns)


def elasticity_3d(cells: int, columns: int) -> Problem:
    import skfem

    mesh = skfem.MeshTet.init_tensor(*[np.linspace(0, 1, cells + 1)] * 3)
    return _elasticity(mesh, skfem.ElementTetP1(), columns)


def diffusion_chain(n: int, columns: int) -> Problem:
    return _lyapunov(gallery.laplacian(n, 1), columns)


def spring_chain(masses: int, damping: float) -> Problem:
    """Masses that are tied to their neighbours and to the ground, in first-order form."""
    I = sp.eye_array(masses)
    K = 10 * gallery.laplacian(masses, 1) / (masses + 1) ** 2 + I
    A = sp.block_array([[None, I], [-K, -damping * (I + 0.1 * K)]], format="csr")
    return "Lyapunov", (A, np.eye(2 * masses, 1, -masses), None)


def random_flows(n: int, columns: int) -> Problem:
    return "Lyapunov", (-_outflow(_random_graph(n), 0.05), np.eye(n, columns), None)


def sampled_random_graph(n: int, columns: int) -> Problem:
    return "Stein", (_with_radius(_random_graph(n), 0.9), np.eye(n, columns), None)


def explicit_euler(m: int, columns: int) -> Problem:
    K = gallery.laplacian(m)
    A = sp.eye_array(m * m) - K / abs(K).sum(axis=1).max()
    return "Stein", (A, _inputs(m * m, columns), None)


def sylvester_grids(m: int, k: int, columns: int) -> Problem:
    A, B = gallery.laplacian(m), gallery.convection_diffusion(k)
    return "Sylvester", (A, B, _inputs(m * m, columns), _inputs(k * k, columns))


def convection_2d(m: int, columns: int) -> Problem:
    return _lyapunov(gallery.convection_diffusion(m, (100, 30)), columns)


def grid_3d(m: int, columns: int) -> Problem:
    return _lyapunov(gallery.laplacian(m, 3), columns)


def quadratic_elements_2d(refinements: int, columns: int) -> Problem:
    import skfem

    basis = skfem.Basis(skfem.MeshTri.init_circle(refinements), skfem.ElementTriP2())
    return _heat_with_robin_boundary(basis, 100.0, columns)


def fichera_robin(cells: int, columns: int) -> Problem:
    """A cube with one octant removed."""
    import skfem

    mesh = skfem.MeshTet.init_tensor(*[np.linspace(-1, 1, cells + 1)] * 3)
    mesh = mesh.remove_elements(np.flatnonzero((mesh.p[:, mesh.t].mean(axis=1) > 0).all(axis=0)))
    return _heat_with_robin_boundary(skfem.Basis(mesh, skfem.ElementTetP1()), 0.1, columns)


def elasticity_2d(cells: int, columns: int) -> Problem:
    import skfem

    mesh = skfem.MeshQuad.init_tensor(
        np.linspace(0, 4, 4 * cells + 1), np.linspace(0, 1, cells + 1)
    )
    return _elasticity(mesh, skfem.ElementQuad1(), columns)


def rc_tree(n: int, columns: int) -> Problem:
    """Resistors along a random tree that is grounded at its root, and a capacitor at each node."""
    rng, nodes = np.random.default_rng(3), np.arange(1, n)
    W = _graph(nodes, rng.integers(nodes), 10 ** rng.uniform(-1, 1, n - 1), n)
    K = _outflow(W + W.T, 0.0) + sp.diags_array(np.eye(1, n)[0])
    return _lyapunov(K, columns, sp.diags_array(rng.uniform(0.5, 2, n), format="csr"))


def power_law_diffusion(n: int, columns: int) -> Problem:
    return _lyapunov(_outflow(_power_law_graph(n), 0.1), columns)


def sampled_power_law_graph(n: int, columns: int) -> Problem:
    return "Stein", (_with_radius(_power_law_graph(n), 0.99), _inputs(n, columns), None)


def implicit_euler(m: int, columns: int) -> Problem:
    K, I = gallery.convection_diffusion(m), sp.eye_array(m * m, format="csr")
    return "Stein", (I, _inputs(m * m, columns), I + 1e-3 * K)


def sylvester_graph_and_chain(n: int, p: int, columns: int) -> Problem:
    A, B = _outflow(_random_graph(n), 0.5), gallery.laplacian(p, 1) / p
    return "Sylvester", (A, B, _inputs(n, columns), _inputs(p, columns))


#: For each family, the arguments of its equations.
TUNING = {
    grid_2d: [(23, 1), (70, 10), (300, 1)],
    elements_3d: [(12, 2), (28, 1)],
    l_shape_robin: [(4, 3), (6, 1)],
    elasticity_3d: [(7, 4), (16, 1)],
    diffusion_chain: [(1000, 20), (10_000, 2)],
    spring_chain: [(300, 0.01), (5000, 0.5)],
    random_flows: [(6000, 1), (20_000, 4)],
    sampled_random_graph: [(6500, 2), (100_000, 2)],
    explicit_euler: [(40, 5), (200, 1)],
    sylvester_grids: [(50, 40, 1), (200, 30, 3)],
}
HELD_OUT = {
    convection_2d: [(25, 2), (80, 6), (250, 1)],
    grid_3d: [(16, 8), (46, 1)],
    quadratic_elements_2d: [(4, 20), (6, 1)],
    fichera_robin: [(12, 3), (28, 1)],
    elasticity_2d: [(8, 1), (50, 2)],
    rc_tree: [(2000, 5), (50_000, 1)],
    power_law_diffusion: [(3000, 3), (30_000, 1)],
    sampled_power_law_graph: [(1500, 10), (50_000, 1)],
    implicit_euler: [(50, 4), (200, 1)],
    sylvester_graph_and_chain: [(2000, 500, 4), (30_000, 2000, 1)],
}
