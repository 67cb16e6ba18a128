"""Projection solvers for large linear matrix equations."""

from mateq.equations import Lyapunov, Multiterm, Sylvester
from mateq.errors import InputError, NotConverged
from mateq.solution import Solution
from mateq.solver import iterate, solve

__all__ = [
    "InputError",
    "Lyapunov",
    "Multiterm",
    "NotConverged",
    "Solution",
    "Sylvester",
    "iterate",
    "solve",
]
