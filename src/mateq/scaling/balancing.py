"""Find units in which the states of a model are all of one size.

A small residual says little about the entries of X that are tiny in the user's units. So `solve`
works on R⁻¹ M D for each matrix M of a side, with diagonal R and D that are found here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import (
    breadth_first_order,
    connected_components,
    min_weight_full_bipartite_matching,
)

from mateq._linalg import Array, Matrix
from mateq._linalg.factorization import has_entries
from mateq._linalg.symmetry import is_symmetric

#: Units within this factor of each other count as the same, which spares most models a change.
NEGLIGIBLE_RATIO = 32.0
#: Osborne's iteration starts where a row and its column differ by the first of these factors, and
#: ends when all are within the second.
_IMBALANCE, _BALANCE = 4.0, 1.05
#: The entries that it may visit in all, and the least and most sweeps.
_VISITS, _SWEEPS = 3e7, (100, 3000)
#: The most links between the parts of a model along which the input is followed.
_LINKS = 64
#: F shows the units if the logarithms of its entries scatter less than this in them.
_FLAT = np.log(10)
#: A coupling this far below the strongest of its row may be what cancellation left of a zero.
_NOISE = 1e-8


@dataclass(frozen=True, eq=False)
class DiagonalScaling:
    """The diagonals of D and R."""

    states: Array
    rows: Array

    @classmethod
    def identity(cls, n: int) -> DiagonalScaling:
        """Those that change nothing."""
        return cls(np.ones(n), np.ones(n))

    def matrix(self, M: Matrix) -> Matrix:
        """R⁻¹ M D. An identity or an operator occurs only where that changes nothing."""
        if M is None or not has_entries(M):
            return M
        if sp.issparse(M):
            M = sp.csr_array(M, copy=True)
            M.data *= self.states[M.indices] / np.repeat(self.rows, np.diff(M.indptr))
            return M
        return M * (self.states / self.rows[:, None])

    def block(self, F: Array) -> Array:
        """R⁻¹ F."""
        return F / self.rows[:, None]

    def times(self, d: Array | float) -> DiagonalScaling:
        """These units, followed by the similarity transformation with diag(d)."""
        return DiagonalScaling(self.states * d, self.rows * d)

    def transposed(self) -> DiagonalScaling:
        """The units in which Mᵀ becomes (R⁻¹ M D)ᵀ."""
        return DiagonalScaling(1 / self.rows, 1 / self.states)

    @property
    def is_significant(self) -> bool:
        return max(_spread(self.states), _spread(self.rows)) > NEGLIGIBLE_RATIO


def balance(matrices: Sequence[Matrix], mass: Matrix, F: Array) -> DiagonalScaling | None:
    """Units for the model mass·x′ = Σ matrices·x + F u, or None if it needs no change.

    The mass matrix gets a unit diagonal, if need be in another order of its rows. An operator
    hides its entries, and so gets no units.
    """
    if not all(map(has_entries, [*matrices, mass])):
        return None
    if is_pairwise_dominant(mass):
        return _balance(matrices, mass, F)
    # The order with the largest product on the diagonal is the same in all units.
    weights = sp.csr_array(abs(mass))
    logs = np.round(np.log2(weights.data))  # whole numbers, as SciPy's matching needs to be exact
    weights.data = 1 + logs.max(initial=0) - logs
    try:
        place = min_weight_full_bipartite_matching(weights)[1]
    except ValueError:  # the mass matrix is singular
        return None
    order = np.argsort(place)
    units = _balance([M[order] for M in matrices], mass[order], F[order])
    return None if units is None else DiagonalScaling(units.states, units.rows[place])


def _balance(matrices: Sequence[Matrix], mass: Matrix, F: Array) -> DiagonalScaling | None:
    m = np.ones(len(F)) if mass is None else mass.diagonal()
    with np.errstate(all="ignore"):
        G = _couplings(matrices, mass, np.abs(m))
        parts = _parts(G)
        drive = np.abs(F).max(axis=1) / np.abs(m)
        d = np.abs(m) ** -0.5  # which keeps a symmetric model symmetric
        if not all(map(is_symmetric, [*matrices, mass])):
            d = _within_parts(G, parts, d, drive, np.abs(m))
        if parts.any():
            d = d * _between_parts(G, parts, d, drive)[parts]
        units = DiagonalScaling(d, m * d)
        usable = np.isfinite([_spread(d), _spread(units.rows)]).all()
    return units if usable and (units.is_significant or m.min() < 0 < m.max()) else None


def is_pairwise_dominant(M: Matrix) -> bool:
    """Whether |mᵢⱼmⱼᵢ| ≤ |mᵢᵢmⱼⱼ| ≠ 0 throughout, as for a definite matrix in any units."""
    if M is None:
        return True
    m = np.abs(M.diagonal())
    if not m.all():
        return False
    M = sp.diags_array(1 / m) @ abs(M)
    return bool((M * M.T).max() < 1 + 1e-8)


def is_graded(F: Array) -> bool:
    """Whether F drives every state, and by amounts that differ more than random numbers do."""
    drive = np.abs(F).max(axis=1)
    return bool(drive.all() and np.std(np.log(drive)) > _FLAT)


def from_solution(sizes: Array, F: Array, resolution: float) -> Array | None:
    """The sizes of the rows of X as units, if an uneven F follows them. Tiny ones are raised."""
    if not (is_graded(F) and sizes.any()):
        return None
    sizes, drive = (np.maximum(d / d.max(), resolution) for d in (sizes, np.abs(F).max(axis=1)))
    unexplained = float(np.std(np.log(drive / sizes)))
    return sizes if np.std(np.log(sizes)) > max(_FLAT, 2 * unexplained) else None


def _spread(d: Array) -> float:
    return float(np.abs(d).max() / np.abs(d).min())


def _couplings(matrices: Sequence[Matrix], mass: Matrix, m: Array) -> Matrix:
    """G ≥ 0, where gᵢⱼ is the rate at which state j drives state i."""
    first, *others = (sp.eye_array(len(m), format="csr") if M is None else abs(M) for M in matrices)
    G = sum(others, first)
    if mass is None:
        return G
    rates = sp.diags_array(np.sqrt(G.diagonal() / m))
    return sp.diags_array(1 / m) @ (G + rates @ abs(mass) @ rates)


def _parts(G: Matrix) -> Array:
    """A label for each state. The states of a part all reach each other."""
    if isinstance(G, np.ndarray) and G[0].all() and G[:, 0].all():
        return np.zeros(len(G), dtype=int)
    return np.asarray(connected_components(sp.csr_array(G), connection="strong")[1])


def _within_parts(G: Matrix, parts: Array, d: Array, drive: Array, m: Array) -> Array:
    """Units that balance each part: every row of D⁻¹GD has about the sum of its column."""
    if parts.any():
        G = sp.coo_array(G)
        inside = parts[G.row] == parts[G.col]
        G = sp.csr_array((G.data[inside], (G.row[inside], G.col[inside])), G.shape)

    def total(d: Array) -> float:
        return float(np.nan_to_num((G @ d / d).sum(), nan=np.inf))

    def loss(d: Array) -> float:
        """How much larger a residual can be in the user's units, each relative to its F."""
        return float((m * d).max() * (drive / d).max())

    start = min(np.ones(len(d)), d, key=total)
    local, exact = _osborne(G, parts, start), _symmetrising(G)
    if not (total(exact) <= total(start) and _spread(exact / start) > 2):
        return local
    # Convection looks like a drift of the units too. It differs in that F does not follow it.
    local, exact = (np.exp(_centred(np.log(d), parts)) for d in (local, _osborne(G, parts, exact)))
    if drive.all():
        drift, shown = np.log(exact / local), _centred(np.log(drive / local), parts)
        fit = drift * (drift @ shown) / (drift @ drift)
        if np.std(shown - fit) < _FLAT:
            if np.ptp(fit - drift) <= np.log(NEGLIGIBLE_RATIO) < np.ptp(fit):
                return exact
            return np.asarray(local * np.exp(fit))
    return exact if loss(exact) <= NEGLIGIBLE_RATIO * loss(local) else local


def _centred(values: Array, parts: Array) -> Array:
    return np.asarray(values - (np.bincount(parts, values) / np.bincount(parts))[parts])


def _osborne(G: Matrix, parts: Array, d: Array) -> Array:
    """Osborne's iteration, on all states at once. It evens out what differs between neighbours."""

    def ratios(G: Matrix, d: Array) -> Array:
        ratio = (G @ d / d) / (G.T @ (1 / d) * d)
        return np.where(np.isnan(ratio), 1.0, ratio)

    uneven = np.isin(parts, parts[np.abs(np.log(ratios(G, d))) > np.log(_IMBALANCE)])
    if not uneven.any():
        return d
    G, d = G[uneven][:, uneven], d.copy()
    G = G.toarray() if sp.issparse(G) and G.shape[0] < 100 else G
    for _ in range(int(np.clip(_VISITS / G.size, *_SWEEPS))):
        ratio = ratios(G, d[uneven])
        if 1 / _BALANCE < ratio.min() and ratio.max() < _BALANCE:
            break
        d[uneven] *= np.cbrt(ratio)  # the exact step, a square root, would make neighbours swing
    return d


def _symmetrising(G: Matrix) -> Array:
    """The d that makes D⁻¹GD symmetric along a spanning forest of its two-way couplings.

    This finds units that jump or drift across a large grid, as no number of sweeps would.
    """
    n = G.shape[0]
    if isinstance(G, np.ndarray) and G[0].all() and G[:, 0].all():
        return np.sqrt(G[:, 0] / G[0])
    G = sp.csr_array(G)
    both = sp.csr_array(G * G.T)
    strongest = np.sqrt(both.sum(axis=1))
    both.data[both.data < (_NOISE * np.repeat(strongest, np.diff(both.indptr))) ** 2] = 0
    both.eliminate_zeros()
    # One more node, joined to a state of each tree, lets one search cover the forest.
    roots = np.unique(connected_components(both, connection="strong")[1], return_index=True)[1]
    indices, pointers = np.r_[both.indices, roots], np.r_[both.indptr, both.nnz + len(roots)]
    graph = sp.csr_array((np.ones(len(indices)), indices, pointers), (n + 1, n + 1))
    parents = np.r_[breadth_first_order(graph, n)[1][:n], n]
    d, children = np.ones(n + 1), np.flatnonzero(parents < n)
    if len(children):
        d[children] = np.sqrt(G[children, parents[children]] / G[parents[children], children])
    while (parents < n).any():  # the product of the ratios up to the root, by doubling
        d, parents = d * d[parents], parents[parents]
    return d[:n]


def _between_parts(G: Matrix, parts: Array, d: Array, drive: Array) -> Array:
    """A unit for each part, in which F and the parts before it drive it about as hard as any."""
    G = sp.coo_array(G)
    to, source, gain = parts[G.row], parts[G.col], G.data * (d[G.col] / d[G.row])
    rates, units = np.zeros((2, parts.max() + 1))
    np.maximum.at(units, parts, drive / d)
    np.maximum.at(rates, to[to == source], gain[to == source])
    rates[rates == 0] = rates.max() or 1.0
    to, source, gain = (x[to != source] for x in (to, source, gain))
    # A part that decays at the rate r, under noise of the size t, has states of the size t/√r.
    gain = gain / np.sqrt(rates[source]) / np.sqrt(np.maximum(rates[source], rates[to]))
    for _ in range(_LINKS):
        before = units.copy()
        np.maximum.at(units, to, gain * before[source])
        if np.array_equal(units, before):
            break
    return np.where(units > 0, units, units[units > 0].min(initial=np.inf))
