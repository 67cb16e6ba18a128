"""Random equations of many families, each with a dense oracle that shares no code with mateq.

A family makes a well-scaled equation. `draw` may then hide it behind a diagonal scaling, so the
right answer is known whatever the scaling is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg as la
import scipy.signal
import scipy.sparse as sp

import mateq

Random = np.random.Generator
#: A and E of a stable system of about the given order.
Family = Callable[[Random, int], tuple[Any, Any]]


def _chain(n: int) -> Any:
    return sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def _grid(rng: Random, n: int, wind: float = 0.0) -> Any:
    m = int(rng.integers(1, int(n**0.5) + 1))
    k = -(-n // m)
    drift = wind * (sp.eye_array(k, k=1) - sp.eye_array(k, k=-1))
    grid = sp.kronsum(_chain(m) * 10 ** rng.uniform(-1, 1), _chain(k) + drift, format="csr")
    return -grid[:n, :n]


def diffusion(rng: Random, n: int) -> tuple[Any, Any]:
    return _grid(rng, n), None


def convection(rng: Random, n: int) -> tuple[Any, Any]:
    return _grid(rng, n, 10 ** rng.uniform(-2, 0.5)), None


def finite_elements(rng: Random, n: int) -> tuple[Any, Any]:
    h = sp.diags_array(10 ** rng.uniform(-0.5, 0.5, n))
    return _grid(rng, n), h @ abs(_chain(n) + 2 * sp.eye_array(n)) @ h


def indefinite_mass(rng: Random, n: int) -> tuple[Any, Any]:
    E = sp.diags_array(rng.choice([-1.0, 1.0], n), format="csr")
    E = E[rng.permutation(n)] if rng.random() < 0.5 else E
    return E @ _grid(rng, n), E


def modal(rng: Random, n: int) -> tuple[Any, Any]:
    return sp.diags_array(-(10 ** rng.uniform(0, rng.uniform(1, 12), n))), None


def dense(rng: Random, n: int) -> tuple[Any, Any]:
    return rng.standard_normal((n, n)) / n**0.5 - rng.uniform(1.5, 3) * np.eye(n), None


def dense_mass(rng: Random, n: int) -> tuple[Any, Any]:
    E = rng.standard_normal((n, n))
    return E @ dense(rng, n)[0], E


def triangular(rng: Random, n: int) -> tuple[Any, Any]:
    links = sp.diags_array(rng.uniform(0.5, 2, n - 1), offsets=-1, shape=(n, n))
    return links - sp.diags_array(rng.uniform(1, 3, n)), None


def springs(rng: Random, n: int) -> tuple[Any, Any]:
    m = -(-n // 2)
    M, K, I = sp.diags_array(rng.uniform(1, 3, m)), 10 * _chain(m), sp.eye_array(m)
    T = -K if rng.random() < 0.5 else I
    damping = 10 ** rng.uniform(-3, 0) * (M + K)
    return sp.block_array([[None, T], [-K, -damping]]), sp.block_diag([T, M])


def filtered_plant(rng: Random, n: int) -> tuple[Any, Any]:
    """A Butterworth filter before, behind or beside a plant."""
    order = min(n, int(rng.integers(2, 9)))
    F = scipy.signal.tf2ss(*scipy.signal.butter(order, 1.0, analog=True))[0]
    A = sp.block_diag([10 ** rng.uniform(-1, 2) * F, _grid(rng, max(1, n - order))], format="lil")
    if (place := rng.integers(3)) < 2:
        A[(0, order) if place else (order, order - 1)] = 1.0
    return A.tocsr(), None


FAMILIES: list[Family] = [
    diffusion,
    convection,
    finite_elements,
    indefinite_mass,
    modal,
    dense,
    dense_mass,
    triangular,
    springs,
    filtered_plant,
]
KINDS = ("lyapunov", "stein", "sylvester", "multiterm")


@dataclass(frozen=True)
class Case:
    family: str
    equation: Any
    #: The terms (Aⱼ, Bⱼ) and the F of Σ Aⱼ X Bⱼ = F, as dense arrays.
    terms: list[tuple[Any, Any]]
    F: Any
    #: The oracle's solution, and the scalings of its rows and columns.
    X: Any
    scalings: tuple[Any, Any]

    def residual(self, X: Any) -> float:
        return float(la.norm(sum(A @ X @ B for A, B in self.terms) - self.F) / la.norm(self.F))

    def error(self, X: Any) -> float:
        """The relative error, with the scaling taken out."""
        weights = np.outer(*self.scalings)
        return float(la.norm((X - self.X) / weights) / la.norm(self.X / weights))


def _full(M: Any, n: int) -> Any:
    return np.eye(n) if M is None else M.toarray() if sp.issparse(M) else M


def _scaling(rng: Random, n: int, mixed: bool) -> Any:
    shapes = rng.uniform(-1, 1, n), np.linspace(-1, 1, n), np.sign(np.arange(n) - n / 2 + 0.1)
    return 10 ** (mixed * rng.uniform(2, 8) * shapes[rng.integers(3)])


def _scaled(M: Any, rows: Any, states: Any) -> Any:
    return None if M is None else sp.diags_array(rows) @ M @ sp.diags_array(1 / states)


def _refined(terms: list[tuple[Any, Any]], F: Any, inverse: Callable[[Any], Any]) -> Any:
    X = np.zeros_like(F)
    for _ in range(3):
        X = X + inverse(F - sum(A @ X @ B for A, B in terms))
    return X


def _bartels_stewart(A: Any, B: Any) -> Callable[[Any], Any]:
    (T, U), (S, V) = la.schur(A), la.schur(B)
    return lambda C: U @ la.lapack.dtrsyl(T, S, U.T @ C @ V)[0] @ V.T


def _gramian(A: Any, E: Any, B: Any) -> Any:
    M, inverse = la.solve(E, A), la.inv(E)
    solve = _bartels_stewart(M, M.T)
    return _refined([(A, E.T), (E, A.T)], -B @ B.T, lambda C: solve(inverse @ C @ inverse.T))


def draw(rng: Random, kind: str, n: int, mixed: bool) -> Case:
    """An equation of about the order n, badly scaled if `mixed`."""
    family = FAMILIES[rng.integers(len(FAMILIES))]
    A, E = family(rng, n)
    n, q = A.shape[0], int(rng.choice([1, 1, 2, 3]))
    F1, d = rng.standard_normal((n, q)), _scaling(rng, n, mixed)
    rows = d if E is None else [d, 1 / d, _scaling(rng, n, mixed)][rng.integers(3)]
    a, e = _full(A, n), _full(E, n)
    if kind in ("lyapunov", "stein"):
        if kind == "stein":  # the trapezoidal rule keeps the Gramian
            h = 10 ** rng.uniform(-1, 1) / la.norm(la.solve(e, a), 1)
            mass = sp.eye_array(n) if E is None else E
            A, E, F1 = mass + h / 2 * A, mass - h / 2 * A, h**0.5 * F1
        A, E = _scaled(A, rows, d), _scaled(E, rows, d)
        a, e = _full(A, n), _full(E, n)
        # The oracle starts from the rounded matrices, in which slow modes have lost digits.
        pencil = (a - e, (a + e) / 2) if kind == "stein" else (a, e)
        X = _gramian(*(M * d / rows[:, None] for M in pencil), F1)
        F1 = rows[:, None] * F1
        terms = [(a, a.T), (-e, e.T)] if kind == "stein" else [(a, e.T), (e, a.T)]
        equation = (mateq.Stein if kind == "stein" else mateq.Lyapunov)(A, F1, E)
        return Case(family.__name__, equation, terms, -F1 @ F1.T, X * np.outer(d, d), (d, d))
    A = A if E is None else la.solve(e, a)
    p = int(rng.integers(1, 1 + (n if kind == "sylvester" else min(n, max(2, 3200 // n)))))
    B, F2, c = _grid(rng, p, rng.random()), rng.standard_normal((p, q)), _scaling(rng, p, mixed)
    As, Bs = [A, sp.eye_array(n)], [sp.eye_array(p), B]
    if kind == "multiterm":
        As, Bs = [*As, -sp.diags_array(rng.random(n))], [*Bs, sp.diags_array(rng.random(p))]
    terms = [(_full(M, n), _full(N, p)) for M, N in zip(As, Bs, strict=True)]
    if kind == "sylvester":
        X = _refined(terms, F1 @ F2.T, _bartels_stewart(terms[0][0], terms[1][1]))
    else:
        lu = la.lu_factor(sum(np.kron(M, N.T) for M, N in terms))
        X = _refined(terms, F1 @ F2.T, lambda C: la.lu_solve(lu, C.ravel()).reshape(n, p))
    As, Bs = [_scaled(M, d, d) for M in As], [_scaled(M, 1 / c, 1 / c) for M in Bs]
    F1, F2 = d[:, None] * F1, c[:, None] * F2
    terms = [(_full(M, n), _full(N, p)) for M, N in zip(As, Bs, strict=True)]
    if kind == "sylvester":
        equation = mateq.Sylvester(As[0], Bs[1], F1, F2)
    else:
        equation = mateq.Multiterm(As, Bs, F1, F2)
    return Case(family.__name__, equation, terms, F1 @ F2.T, X * np.outer(d, c), (d, c))
