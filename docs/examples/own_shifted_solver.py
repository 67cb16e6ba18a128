"""A Lyapunov equation without a matrix, solved by way of a fast Poisson solver."""

import matplotlib.pyplot as plt
import numpy as np
from scipy import fft, ndimage
from scipy.sparse.linalg import LinearOperator

import mateq

# A u = Δu − c u on an m×m grid, with zero boundary values. The coefficient c varies.
m = 99
h, t = 1 / (m + 1), np.arange(1, m + 1) / (m + 1)
c = 100 * np.outer(t, t)


def product(u):
    U = u.reshape(m, m)
    return (ndimage.laplace(U, mode="constant") / h**2 - c * U).ravel()


# The sine transform diagonalises Δ.
# With the mean of c in place of c, it roughly inverts A − s I.
along = -((2 / h * np.sin(np.pi * t / 2)) ** 2)
eigenvalues = np.add.outer(along, along) - c.mean()


def shifted_solver(s):
    diagonal = eigenvalues - s  # any set-up for the pole s belongs here
    return lambda b: fft.idstn(fft.dstn(b.reshape(m, m), 1) / diagonal, 1).ravel()


A = LinearOperator((m * m, m * m), matvec=product, rmatvec=product, dtype=float)
b = np.outer(t < 0.5, t < 0.5).ravel().astype(float)
equation = mateq.Lyapunov(A, b)
with_solver = mateq.solve(equation, shifted_solver=shifted_solver)
without = mateq.solve(equation)

figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
for solution, label in (with_solver, "shifted solver"), (without, "products alone"):
    label += f": {solution.step} steps"
    axes.semilogy(solution.history_steps, solution.history, ".-", label=label)
axes.set(xlabel="step", ylabel="relative residual")
axes.legend()
plt.show()
