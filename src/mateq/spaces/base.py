"""What every space offers."""

from __future__ import annotations

from abc import ABC, abstractmethod

from mateq._linalg import Array
from mateq.equations import Equation
from mateq.reduced.problem import Problem


class Space(ABC):
    """Nested orthonormal bases V and W. How they grow never depends on the method that picks Y."""

    #: The name that a solution reports.
    name: str
    #: An approximate Galerkin Y on the current bases, if the space needed one to grow.
    guess: Array | None = None

    def __init__(self, equation: Equation) -> None:
        self.equation = equation

    @abstractmethod
    def expand(self) -> bool:
        """Take one step. Return False, with the bases as they were, if they cannot grow."""

    @abstractmethod
    def bases(self) -> tuple[Array, Array]:
        """V and W, which later steps leave untouched."""

    @abstractmethod
    def square(self) -> Problem:
        """The Galerkin equation."""

    @abstractmethod
    def tall(self) -> Problem:
        """The least-squares problem."""

    def residual_norm(self, Y: Array) -> float:
        """‖S(V Y Wᵀ) − F‖_F, up to rounding."""
        return self.tall().residual_norm(Y)

    def estimate(self, Y: Array) -> float:
        """The same within some per cent, where that is much cheaper."""
        return self.residual_norm(Y)
