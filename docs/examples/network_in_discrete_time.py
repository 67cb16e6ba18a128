"""How far noise spreads in a network x[k + 1] = A x[k] + B u[k]."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse as sp
from matplotlib.colors import LogNorm
from scipy.spatial import KDTree

import mateq

# Each node takes 98% of the mean of its eight nearest neighbours.
# So the spectral radius of A is 0.98.
n, neighbours = 5000, 8
points = np.random.default_rng(0).random((n, 2))
tree = KDTree(points)
columns = tree.query(points, neighbours + 1)[1][:, 1:].ravel()
rows = np.repeat(np.arange(n), neighbours)
weights = np.full(len(rows), 0.98 / neighbours)
A = sp.csr_array((weights, (rows, columns)), shape=(n, n))

# White noise enters at three nodes.
sources = tree.query([(0.25, 0.3), (0.75, 0.35), (0.5, 0.75)])[1]
B = np.zeros((n, len(sources)))
B[sources, np.arange(len(sources))] = 1

# The stationary covariance solves A X Aᵀ − X + B Bᵀ = 0.
solution = mateq.solve(mateq.Stein(A, B), tol=1e-10)
variance = np.sum(solution.factor() ** 2, axis=1)

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
dots = left.scatter(*points.T, c=np.maximum(variance, 1e-9), s=5, norm=LogNorm())
figure.colorbar(dots, extend="min")
left.set(title="Variance of each node", aspect="equal", xticks=[], yticks=[])
right.semilogy(solution.history_steps, solution.history, "o-")
right.set_title(f"Rank {solution.rank}, {solution.space} space")
right.set(xlabel="step", ylabel="residual")
plt.show()
