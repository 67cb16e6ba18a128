"""Diagonal scalings of a model's states and equations."""

from mateq.scaling.balancing import (
    NEGLIGIBLE_RATIO,
    DiagonalScaling,
    balance,
    from_solution,
    is_graded,
    is_pairwise_dominant,
)

__all__ = [
    "NEGLIGIBLE_RATIO",
    "DiagonalScaling",
    "balance",
    "from_solution",
    "is_graded",
    "is_pairwise_dominant",
]
