"""Legendre chaos: orthonormal polynomials in independent variables, uniform on [−1, 1]."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np
import scipy.sparse as sp


def multi_indices(variables: int, degree: int) -> list[tuple[int, ...]]:
    """The degrees α of the polynomials ψ_α with |α| ≤ degree: 1, y₁, y₂, …, y₁², y₁y₂, …"""
    return [
        tuple(factors.count(j) for j in range(variables))
        for total in range(degree + 1)
        for factors in combinations_with_replacement(range(variables), total)
    ]


def multiplication_matrices(variables: int, degree: int) -> list[sp.csr_array]:
    """G₁, G₂, … with Gⱼ[α, β] = E[yⱼ ψ_α ψ_β], in the order of `multi_indices`."""
    indices = multi_indices(variables, degree)
    position = {alpha: i for i, alpha in enumerate(indices)}
    # The polynomials below the top degree lead the list, and each has one successor per variable.
    raisable = [alpha for alpha in indices if sum(alpha) < degree]
    rows = np.arange(len(raisable))
    matrices = []
    for j in range(variables):
        columns = np.array([position[(*a[:j], a[j] + 1, *a[j + 1 :])] for a in raisable], int)
        # The three-term recurrence gives E[y ψₖ₋₁ ψₖ] = k/√(4k² − 1).
        k = np.array([alpha[j] + 1.0 for alpha in raisable])
        upper = sp.csr_array((k / np.sqrt(4 * k**2 - 1), (rows, columns)), (len(indices),) * 2)
        matrices.append(upper + upper.T)
    return matrices
