"""The test problems, as the plain matrices that every contestant starts from."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from mateq import gallery

#: The name of an equation class, and its arguments.
Problem = tuple[str, tuple[Any, ...]]


def _vector(n: int) -> Any:
    return gallery.unit_vector(n, 0)[:, None]


def _gramian(A: Any) -> Problem:
    return "Lyapunov", (-A, _vector(A.shape[0]), None)


def laplacian(m: int, dimensions: int) -> Problem:
    return _gramian(gallery.laplacian(m, dimensions))


def convection_diffusion(m: int) -> Problem:
    return _gramian(gallery.convection_diffusion(m))


def rail_file() -> Path | None:
    folder = os.environ.get("MATEQ_BENCHMARK_DATA")
    return Path(folder) / "rail_5177.mat" if folder else None


def rail() -> Problem:
    model = scipy.io.loadmat(rail_file())
    return "Lyapunov", (model["A"], sp.csr_array(model["B"]).toarray(), model["E"])


def sylvester(m: int, k: int) -> Problem:
    A, B = gallery.laplacian(m), gallery.convection_diffusion(k)
    return "Sylvester", (A, B, _vector(m * m), _vector(k * k))


def stochastic(grid: int, variables: int, degree: int) -> Problem:
    eq = gallery.stochastic_diffusion(grid, variables, degree)
    return "Multiterm", (eq.As, eq.Bs, eq.F1, eq.F2)


def reaction(n: int) -> Problem:
    """−Δu + m(x)m(y)u = f on the unit square, with m(x) = 10 sin πx."""
    A, I = gallery.laplacian(n, 1), sp.eye_array(n, format="csr")
    M = sp.diags_array(10 * np.sin(np.pi * np.arange(1, n + 1) / (n + 1)), format="csr")
    return "Multiterm", ([A, I, M], [I, A, M], _vector(n), _vector(n))


def example_5_1() -> Problem:
    rng = np.random.default_rng(0)
    A = gallery.antistable(np.logspace(0, 2, 1000), rng)
    return "Lyapunov", (A, gallery.unit_vector(1000, rng)[:, None], None)


def residual(problem: Problem, left: Any, right: Any) -> float:
    """The relative residual of X = left @ right.T, by SciPy and NumPy alone."""
    kind, data = problem
    if kind == "Lyapunov":
        A, B, E = data
        mass = (lambda V: V) if E is None else E.dot
        L, R, F1, F2 = [A @ left, mass(left)], [mass(right), A @ right], -B, B
    elif kind == "Stein":
        A, B, E = data
        mass = (lambda V: V) if E is None else E.dot
        L, R, F1, F2 = [A @ left, -mass(left)], [A @ right, mass(right)], -B, B
    elif kind == "Sylvester":
        A, B, F1, F2 = data
        L, R = [A @ left, left], [right, B.T @ right]
    else:
        As, Bs, F1, F2 = data
        L, R = [A @ left for A in As], [B.T @ right for B in Bs]
    return _norm(np.hstack([*L, -F1]), np.hstack([*R, F2])) / _norm(F1, F2)


def _norm(L: Any, R: Any) -> float:
    return float(np.linalg.norm(L @ np.linalg.qr(R, mode="r").T))


def anisotropic(m: int) -> Problem:
    """−(a uₓ)ₓ − (b u_y)_y, where a varies smoothly by a factor of 20 and b is about a tenth."""
    D, I = sp.eye_array(m + 1, m) - sp.eye_array(m + 1, m, k=-1), sp.eye_array(m)
    nodes, faces = np.arange(1, m + 1) / (m + 1), (np.arange(m + 1) + 0.5) / (m + 1)
    a = np.exp(1.5 * np.outer(np.sin(2 * np.pi * faces), np.cos(np.pi * nodes)))
    b = 0.1 * np.exp(np.outer(nodes, np.sin(3 * faces)))
    Dx, Dy = sp.kron(D, I), sp.kron(I, D)
    A = Dx.T @ sp.diags_array(a.ravel()) @ Dx + Dy.T @ sp.diags_array(b.ravel()) @ Dy
    return _gramian(sp.csr_array((m + 1) ** 2 * A))


def finite_elements(
    cells: int, grading: float = 1, inputs: int = 1, wind: float = 0, anisotropy: float = 1
) -> Problem:
    """Heat in a cube that is cooled on one face, with linear elements on tetrahedra.

    On the uniform mesh, a ball in the middle conducts 1,000 times better than the rest. A graded
    mesh has five layers instead, with conductivities from 1 to 100.
    """
    import skfem

    def conduction(u: Any, v: Any, w: Any) -> Any:
        in_ball = np.sum((w.x - 0.5) ** 2, axis=0) < 0.09
        k = 1 + 999 * in_ball if grading == 1 else 10 ** (np.floor(5 * w.x[2]) % 3)
        x, y, z = u.grad * v.grad
        return k * (x + anisotropy * y + z) + wind * u.grad[0] * v

    t = np.linspace(0, 1, cells + 1)
    mesh = skfem.MeshTet.init_tensor(t**grading, t, t**grading)
    basis, free = skfem.Basis(mesh, skfem.ElementTetP1()), mesh.p[0] > 0
    heaters = [lambda x: (x[0] > 0.8) & (x[1] < 0.3), lambda x: (x[2] < 0.1) & (x[1] > 0.6)]
    B = [skfem.LinearForm(lambda v, w, h=h: h(w.x) * v).assemble(basis) for h in heaters[:inputs]]
    K, M = (skfem.BilinearForm(f).assemble(basis) for f in (conduction, lambda u, v, w: u * v))
    return "Lyapunov", (-K[free][:, free], np.array(B).T[free], M[free][:, free])


def rail_dual() -> Problem:
    """The equation of the observability Gramian."""
    model = scipy.io.loadmat(rail_file())
    return "Lyapunov", (model["A"].T, sp.csr_array(model["C"]).toarray().T, model["E"].T)
