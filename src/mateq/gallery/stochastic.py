"""The stochastic Galerkin discretisation of a diffusion problem with a random coefficient."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from mateq._linalg import Array, checks
from mateq.equations import Multiterm
from mateq.gallery import _size, chaos, karhunen_loeve


def stochastic_diffusion(
    grid: int = 16,
    variables: int = 5,
    degree: int = 3,
    sigma: float = 0.3,
    correlation_length: float = 2.0,
) -> Multiterm:
    """K₀X + Σ KⱼXGⱼ = f e₁ᵀ, for −∇·(a∇u) = (2 − x₁² − x₂²)/8 on (−1, 1)², u = 0 on the boundary.

    The coefficient is a = 1 + √3·σ·Σ √λⱼ φⱼ(x) yⱼ. Its `variables` yⱼ are uniform on [−1, 1], and
    (λⱼ, φⱼ) are the Karhunen-Loève pairs of exp(−‖x − x′‖₁/correlation_length).

    The rows of X belong to the (grid − 1)² interior nodes of a uniform Q1 mesh, with x₁ varying
    fastest. Its columns belong to the orthonormal Legendre polynomials of total degree at most
    `degree`: the first is the mean of u, and the squares of the others sum to its variance.

    S is symmetric. It is positive definite if a > 0, and need not be for a large `sigma`.

    The defaults give the sizes of the paper's Example 2.4, test problem 2 of S-IFISS. The paper
    does not state σ, the correlation length, the source or the quadrature (here 2×2 Gauss), so
    these four are assumptions. Needs scikit-fem.

    Args:
        grid: the number of elements along each side.
        variables: the number of random variables.
        degree: the largest total degree of the polynomials.
        sigma: the standard deviation σ of the untruncated random field.
        correlation_length: the correlation length of that field.

    Returns:
        The equation, with `variables + 1` sparse terms.

    Raises:
        InputError: if an argument is out of range, or the problem does not fit in memory.

    Example:
        >>> from mateq.gallery import stochastic_diffusion
        >>> equation = stochastic_diffusion()
        >>> len(equation.As), equation.As[0].shape, equation.Bs[0].shape
        (6, (225, 225), (56, 56))
    """
    grid = checks.count(grid, "grid", least=2)
    variables = checks.count(variables, "variables")
    degree = checks.count(degree, "degree", least=0)
    sigma = checks.positive(sigma, "sigma")
    correlation_length = checks.positive(correlation_length, "correlation_length")
    p = math.comb(variables + degree, degree)
    _size.require((2000 + 250 * variables) * grid**2, "grid and variables")
    _size.require((200 + 50 * variables) * p, "variables and degree")

    Ks, f = _finite_elements(grid, karhunen_loeve.modes(variables, correlation_length), sigma)
    Gs = [sp.eye_array(p, format="csr"), *chaos.multiplication_matrices(variables, degree)]
    return Multiterm(Ks, Gs, f, np.eye(p, 1))


def _finite_elements(
    grid: int, modes: Sequence[karhunen_loeve.Mode], sigma: float
) -> tuple[list[sp.csr_array], Array]:
    """The stiffness matrices of the mean and of each mode, and the load, on the interior nodes."""
    try:
        import skfem
        from skfem.helpers import dot, grad
    except ImportError as error:
        raise ImportError("stochastic_diffusion needs: pip install scikit-fem") from error

    ticks = np.linspace(-1, 1, grid + 1)
    mesh = skfem.MeshQuad.init_tensor(ticks, ticks)
    basis = skfem.Basis(mesh, skfem.ElementQuad1(), intorder=3)  # 2×2 Gauss points
    interior = mesh.interior_nodes()
    interior = interior[np.lexsort(mesh.p[:, interior])]
    x1, x2 = np.asarray(basis.global_coordinates())

    diffusion = skfem.BilinearForm(lambda u, v, w: w.a * dot(grad(u), grad(v)))
    coefficients = [np.ones_like(x1)]
    coefficients += [sigma * math.sqrt(3 * mode.eigenvalue) * mode(x1, x2) for mode in modes]
    Ks = [sp.csr_array(diffusion.assemble(basis, a=a))[interior][:, interior] for a in coefficients]
    load = skfem.LinearForm(lambda v, w: w.f * v).assemble(basis, f=(2 - x1**2 - x2**2) / 8)
    # The order of summation in the assembly can differ between entries (i, j) and (j, i).
    return [(K + K.T) / 2 for K in Ks], load[interior]
