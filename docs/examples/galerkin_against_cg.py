"""Follow Galerkin and CG step by step on A X + X A = b bᵀ."""

from itertools import islice

import matplotlib.pyplot as plt
import numpy as np

import mateq
from mateq import bounds, gallery, kronecker

n, kappa, steps = 300, 100.0, np.arange(1, 61)
A = gallery.spd(np.geomspace(1, kappa, n))  # positive definite, with these eigenvalues
b = gallery.unit_vector(n, seed=1)
equation = mateq.Lyapunov(-A, b)
exact = mateq.linalg.solve_continuous_lyapunov(A, np.outer(b, b))


def errors(approximations):
    """The relative error of each approximation, in the energy norm."""
    first = islice(approximations, len(steps))
    return np.array([equation.norm(X - exact) for X in first]) / equation.norm(exact)


# Both are generators that take one step at a time, so stopping is up to us.
iterates = mateq.iterate(equation, method="galerkin", space="polynomial")
galerkin = errors(step.to_dense() for step in iterates)
cg = errors(step.X for step in kronecker.cg(equation))
bound = bounds.cg_energy(steps, kappa)

figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
axes.semilogy(steps, bound, "--", color="gray", label="a priori bound for CG")
axes.semilogy(steps, cg, color="C1", label="CG")
axes.semilogy(steps, galerkin, color="C0", label="Galerkin")
axes.set(xlabel="step", ylabel="relative error in the energy norm")
axes.legend()
plt.show()
