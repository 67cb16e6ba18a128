"""What is solved: the four kinds of linear matrix equation S(X) = F."""

from __future__ import annotations

import math
import warnings
from typing import Any, Self

import numpy as np

from mateq._linalg import EPS, Array, Matrix, checks, inner, norm, sliced
from mateq._linalg.lowrank import Stack, product_norm
from mateq._linalg.symmetry import is_symmetric
from mateq._linalg.terms import Terms, combination
from mateq.errors import InputError
from mateq.scaling import DiagonalScaling

#: The decades that the entries of F may lie from 1, short of what float64 holds.
_RANGE = 305


class Equation:
    """The base class of the equations S(X) = F, with S(X) = Σ Aⱼ X Bⱼ and F = F₁F₂ᵀ.

    Make one as a `Lyapunov`, `Stein`, `Sylvester` or `Multiterm`. An equation is real and
    immutable, and owns copies of its arrays.

    Example:
        >>> import mateq
        >>> eq = mateq.Sylvester([[1, 0], [0, 2]], [[3]], [3, 4], [1])
        >>> eq.shape, eq.rhs_norm
        ((2, 1), 5.0)
    """

    #: The shape of X.
    shape: tuple[int, int]
    #: The left factor of F, with few columns.
    F1: Array
    #: The right factor of F, with as many columns.
    F2: Array
    #: ‖F‖_F.
    rhs_norm: float
    #: S(X) = sign·terms(X). Unless the equation is multiterm, the terms are A X Dᵀ + E X Bᵀ.
    terms: Terms
    sign = 1
    is_multiterm = False
    #: Whether the two sides are the same, so that X is symmetric.
    symmetric = False

    def _define(self, terms: Terms, F1: Array, F2: Array, names: str, **fields: Any) -> None:
        if F1.shape[1] != F2.shape[1]:
            raise InputError(
                f"F1 and F2 must have equally many columns, not {F1.shape[1]} and {F2.shape[1]}"
            )
        size = _rhs_norm(F1, F2, names)
        shape = (len(F1), len(F2))
        vars(self).update(fields, shape=shape, F1=F1, F2=F2, terms=terms, rhs_norm=size)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"an equation is immutable: make a new one to change {name}")

    def __repr__(self) -> str:
        n, p = self.shape
        return f"<{type(self).__name__}: X is {n}×{p}, F has {self.F1.shape[1]} column(s)>"

    def apply(self, X: Any) -> Array:
        """Apply the operator S.

        Args:
            X: a dense matrix of the equation's `shape`.

        Returns:
            The dense matrix S(X).

        Raises:
            InputError: if X has another shape, or is not real.

        Example:
            >>> import mateq
            >>> eq = mateq.Sylvester([[1, 0], [0, 2]], [[3]], [4, 5], [1])
            >>> eq.apply([[1], [1]]).tolist()
            [[4.0], [5.0]]
        """
        image = self.terms.apply(self._unknown(X, "X"))
        return image if self.sign > 0 else -image

    def inner(self, X: Any, Y: Any) -> float:
        """The energy inner product, if S is symmetric positive definite.

        Args:
            X: a dense matrix of the equation's `shape`.
            Y: another such matrix.

        Returns:
            ⟨X, Y⟩_S = trace(Xᵀ S(Y)).

        Raises:
            InputError: if X or Y has another shape, or is not real.

        Example:
            >>> import mateq
            >>> eq = mateq.Sylvester([[1, 0], [0, 2]], [[3]], [4, 5], [1])
            >>> eq.inner([[1], [1]], [[0], [2]])
            10.0
        """
        return self.sign * inner(self._unknown(X, "X"), self.terms.apply(self._unknown(Y, "Y")))

    def norm(self, X: Any) -> float:
        """The energy norm, in which the Galerkin method minimises the error.

        Args:
            X: a dense matrix of the equation's `shape`.

        Returns:
            ‖X‖_S = √⟨X, X⟩_S.

        Raises:
            InputError: if X does not fit, or shows that S is not positive definite.

        Example:
            >>> import mateq
            >>> eq = mateq.Sylvester([[1, 0], [0, 2]], [[3]], [4, 5], [1])
            >>> eq.norm([[1], [1]])
            3.0
        """
        square = self.inner(X, X)
        if square < 0:
            raise InputError(f"S is not positive definite: ⟨X, S(X)⟩ = {square:.3g}")
        return math.sqrt(square)

    def residual(self, left: Any, core: Any, right: Any) -> float:
        """The relative residual of X = left·core·rightᵀ, without forming a large X.

        Args:
            left: n×k, where X is n×p.
            core: k×m.
            right: p×m.

        Returns:
            ‖S(X) − F‖_F / ‖F‖_F, or ‖S(X)‖_F where F = 0.

        Raises:
            InputError: if the factors do not multiply to the equation's `shape`.

        Example:
            >>> import mateq
            >>> eq = mateq.Sylvester([[1, 0], [0, 2]], [[3]], [4, 5], [1])
            >>> round(eq.residual([[1], [1]], [[0.75]], [[1]]), 12)
            0.25
        """
        left, core, right = (np.asarray(M, dtype=float) for M in (left, core, right))
        expected = tuple(zip(self.shape, core.shape, strict=False))
        if core.ndim != 2 or (left.shape, right.shape) != expected:
            raise InputError(
                f"left, core and right have shapes {left.shape}, {core.shape} and {right.shape}, "
                f"which do not multiply to {self.shape}"
            )
        return self.residual_norm(left, core, right) / (self.rhs_norm or 1.0)

    def residual_norm(self, left: Array, core: Array, right: Array) -> float:
        """‖S(X) − F‖_F, for factors that are known to fit."""
        terms, k = self.terms, len(core)
        if math.prod(self.shape) <= 2 * (left.size + right.size):  # X is no larger than they are
            return norm(self.apply(left @ core @ right.T) - self.F1 @ self.F2.T)
        if self.symmetric and left is right:
            # With [A V, E V, B] = Q [R₁, R₂, R₃] the residual is Q (R₁YR₂ᵀ + R₂YR₁ᵀ + R₃R₃ᵀ) Qᵀ.
            R1, R2, R3 = np.hsplit(Stack(terms.left, left, self.F1).triangle(), [k, 2 * k])
            return norm(R1 @ core @ R2.T + R2 @ core @ R1.T + R3 @ R3.T)
        if k <= core.shape[1]:
            right = right @ core.T
        else:
            left = left @ core
        F2 = self.sign * self.F2
        if (size := sliced.residual_norm(terms, left, right, self.F1, F2)) is not None:
            return size
        return product_norm(Stack(terms.left, left, self.F1), Stack(terms.right, right, -F2))

    def _unknown(self, X: Any, name: str) -> Array:
        array = np.asarray(X)
        if array.shape != self.shape:
            raise InputError(f"{name} must have shape {self.shape}, not {array.shape}")
        return array if array.dtype == float else checks.real_values(array, name)

    def scaled(self, left: DiagonalScaling, right: DiagonalScaling) -> Self:
        """The equation for D₁⁻¹ X D₂⁻¹, for the solvers: it has only the fields above."""
        terms = Terms([*map(left.matrix, self.terms.left)], [*map(right.matrix, self.terms.right)])
        scaled = object.__new__(type(self))
        scaled._define(terms, left.block(self.F1), right.block(self.F2), "F")
        return scaled


def require_equation(eq: object) -> None:
    if not isinstance(eq, Equation):
        kinds = "Lyapunov, Stein, Sylvester or Multiterm"
        raise InputError(f"eq must be a {kinds} equation, not {type(eq).__name__}")


def _rhs_norm(F1: Array, F2: Array, names: str) -> float:
    """‖F₁F₂ᵀ‖_F, or zero where the columns cancel to rounding."""
    size1, size2 = float(np.abs(F1).max()), float(np.abs(F2).max())
    if size1 == 0 or size2 == 0:
        return 0.0
    if not abs(math.log10(size1) + math.log10(size2)) < _RANGE:
        raise InputError(f"{names}: entries this far from 1 overflow or underflow; rescale")
    # Division by a power of two is exact, and keeps the squares in range.
    scale1, scale2 = (2.0 ** round(math.log2(size)) for size in (size1, size2))
    F1, F2 = F1 / scale1, F2 / scale2
    size = product_norm(Stack([], F1[:, :0], F1), Stack([], F2[:, :0], F2))
    summands = np.linalg.norm(F1, axis=0) @ np.linalg.norm(F2, axis=0)
    return size * (scale1 * scale2) if size > 4 * EPS * summands else 0.0


class _Gramian(Equation):
    """An equation of the system (A, B, E), with F = B Bᵀ."""

    A: Matrix
    B: Array
    E: Matrix
    # The terms are those of −S, which spares a negated copy of A.
    sign, symmetric = -1, True

    def __init__(self, A: Any, B: Any, E: Any = None) -> None:
        A = checks.square(A, "A")
        B = checks.block(B, "B", A.shape[0], "A")
        E = None if E is None else checks.square(E, "E", A.shape[0], "A")
        if 1 < len(B) == B.shape[1] and is_symmetric(B):
            warnings.warn(
                "B is square and symmetric, and the right-hand side is B Bᵀ. For a full "
                "right-hand side Q, as in SciPy, use the solvers in mateq.linalg",
                stacklevel=2,
            )
        self._set(A, B, E)

    @classmethod
    def of_checked(cls, A: Matrix, B: Array, E: Matrix) -> Self:
        """From matrices that have passed the checks, and that nobody will change."""
        equation = object.__new__(cls)
        equation._set(A, B, E)
        return equation

    def _set(self, A: Matrix, B: Array, E: Matrix) -> None:
        N, M = self._pencil(A, E)
        self._define(Terms([N, M], [M, N]), B, B, "B", A=A, B=B, E=E)

    def _pencil(self, A: Matrix, E: Matrix) -> tuple[Matrix, Matrix]:
        return A, E

    def scaled(self, left: DiagonalScaling, right: DiagonalScaling) -> Self:
        return self.of_checked(left.matrix(self.A), left.block(self.B), left.matrix(self.E))


class Lyapunov(_Gramian):
    """The Lyapunov equation A X Eᵀ + E X Aᵀ + B Bᵀ = 0.

    So S(X) = −(A X Eᵀ + E X Aᵀ) and F = B Bᵀ. The solution is unique if E is nonsingular and no two
    eigenvalues of (A, E) sum to zero. It is positive semidefinite if they all lie in the left
    half-plane, and negative semidefinite if they all lie in the right one.

    Args:
        A: n×n, as an array, a SciPy sparse matrix or a `LinearOperator`.
        B: n×m with few columns, or a vector. A square symmetric B gives a warning, as it may be
            meant as the whole right-hand side; `mateq.linalg` takes that.
        E: the n×n mass matrix, in any form that A may have. By default the identity.

    Raises:
        InputError: if a matrix is empty, complex, not finite or of the wrong shape, or if the
            entries of F overflow or underflow.

    Example:
        >>> import mateq
        >>> eq = mateq.Lyapunov([[-1, 0], [0, -3]], [2, 2])
        >>> mateq.solve(eq).to_dense().round(3).tolist()
        [[2.0, 1.0], [1.0, 0.667]]
    """


class Stein(_Gramian):
    """The Stein, or discrete-time Lyapunov, equation A X Aᵀ − E X Eᵀ + B Bᵀ = 0.

    So S(X) = E X Eᵀ − A X Aᵀ and F = B Bᵀ. The solution is unique if E is nonsingular and no two
    eigenvalues of (A, E) have the product one. It is positive semidefinite if they all lie inside
    the unit circle, and negative semidefinite if they all lie outside.

    Args:
        A: n×n, as an array, a SciPy sparse matrix or a `LinearOperator`.
        B: n×m with few columns, or a vector, as for `Lyapunov`.
        E: n×n, in any form that A may have. By default the identity.

    Raises:
        InputError: if a matrix is empty, complex, not finite or of the wrong shape, or if the
            entries of F overflow or underflow.

    Example:
        >>> import mateq
        >>> eq = mateq.Stein([[0.5, 0], [0, 0]], [3, 1])
        >>> mateq.solve(eq).to_dense().round(3).tolist()
        [[12.0, 3.0], [3.0, 1.0]]
    """

    def _pencil(self, A: Matrix, E: Matrix) -> tuple[Matrix, Matrix]:
        """With N = A − E and M = (A + E)/2, N X Mᵀ + M X Nᵀ = A X Aᵀ − E X Eᵀ."""
        return combination(1, A, -1, E), combination(0.5, A, 0.5, E)


class Sylvester(Equation):
    """The Sylvester equation A X + X B = F₁F₂ᵀ.

    The solution is unique if A and −B share no eigenvalue.

    Args:
        A: n×n, as an array, a SciPy sparse matrix or a `LinearOperator`.
        B: p×p, likewise. A `LinearOperator` needs `rmatvec`, as it multiplies from the right.
        F1: n×m with few columns, or a vector.
        F2: p×m, or a vector.

    Raises:
        InputError: if a matrix is empty, complex, not finite or of the wrong shape, or if the
            entries of F overflow or underflow.

    Example:
        >>> import mateq
        >>> eq = mateq.Sylvester([[1, 0], [0, 2]], [[3]], [4, 5], [1])
        >>> mateq.solve(eq).to_dense().round(3).tolist()
        [[1.0], [1.0]]
    """

    A: Matrix
    B: Matrix

    def __init__(self, A: Any, B: Any, F1: Any, F2: Any) -> None:
        A, B = checks.square(A, "A"), checks.square(B, "B")
        F1 = checks.block(F1, "F1", A.shape[0], "A")
        F2 = checks.block(F2, "F2", B.shape[0], "B")
        self._define(Terms([A, None], [None, _by_rows(B.T)]), F1, F2, "F1 and F2", A=A, B=B)


class Multiterm(Equation):
    """The multiterm equation A₁ X B₁ + A₂ X B₂ + … = F₁F₂ᵀ.

    The solution is unique if Σ Bⱼᵀ ⊗ Aⱼ is nonsingular.

    Args:
        As: the n×n matrices Aⱼ, each an array, a SciPy sparse matrix or a `LinearOperator`.
        Bs: as many p×p matrices Bⱼ. A `LinearOperator` among them needs `rmatvec`.
        F1: n×m with few columns, or a vector.
        F2: p×m, or a vector.

    Raises:
        InputError: if a matrix is empty, complex, not finite or of the wrong shape, or if the
            entries of F overflow or underflow.

    Example:
        >>> import mateq, numpy as np
        >>> A, I = np.diag([1.0, 2.0]), np.eye(2)
        >>> eq = mateq.Multiterm([A, I, A], [I, A, A], [3, 5], [1, 1])
        >>> mateq.solve(eq).to_dense().round(3).tolist()
        [[1.0, 0.6], [1.0, 0.625]]
    """

    As: tuple[Matrix, ...]
    Bs: tuple[Matrix, ...]
    is_multiterm = True

    def __init__(self, As: Any, Bs: Any, F1: Any, F2: Any) -> None:
        As, Bs = checks.matrix_list(As, "As"), checks.matrix_list(Bs, "Bs")
        if len(As) != len(Bs):
            raise InputError(f"As and Bs must have equal lengths, not {len(As)} and {len(Bs)}")
        F1 = checks.block(F1, "F1", As[0].shape[0], "As[0]")
        F2 = checks.block(F2, "F2", Bs[0].shape[0], "Bs[0]")
        terms = Terms(As, [_by_rows(B.T) for B in Bs])
        self._define(terms, F1, F2, "F1 and F2", As=tuple(As), Bs=tuple(Bs))


def _by_rows(A: Matrix) -> Matrix:
    return A.tocsr() if hasattr(A, "tocsr") else A
