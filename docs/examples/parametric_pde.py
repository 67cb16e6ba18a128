"""Solve (K₀ + p K₁ + q K₂) u = f for 900 pairs (p, q) as one multiterm equation."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse as sp
import skfem
from skfem.models import laplace, unit_load

import mateq

mesh, element = skfem.MeshTri().refined(6), skfem.ElementTriP1()
inside = mesh.interior_nodes()
f = unit_load.assemble(skfem.Basis(mesh, element))[inside]

# The conductivity is p in a large disc, q in a small one and 1 elsewhere.
x, y = mesh.p[:, mesh.t].mean(axis=1)  # the centres of the elements
large, small = np.hypot(x - 0.3, y - 0.35) < 0.2, np.hypot(x - 0.7, y - 0.7) < 0.15
regions = [np.flatnonzero(mask) for mask in (~(large | small), large, small)]
bases = [skfem.Basis(mesh, element, elements=region) for region in regions]
Ks = [laplace.assemble(basis)[inside][:, inside] for basis in bases]

# Column j of X is the solution for (p[j], q[j]), so that
# K₀ X + K₁ X diag(p) + K₂ X diag(q) = f 1ᵀ.
values = np.geomspace(0.1, 10, 30)
p, q = (grid.ravel() for grid in np.meshgrid(values, values))
ones = np.ones(len(p))
equation = mateq.Multiterm(Ks, [sp.diags_array(d) for d in (ones, p, q)], f, ones)
uniform = sum(Ks), sp.eye_array(len(p))  # the operator for p = q = 1
solution = mateq.solve(equation, tol=1e-6, preconditioner=uniform)

# One column of X, and one number for every column, without forming X.
V, Y, W = solution.left, solution.core, solution.right
u = np.zeros(mesh.nvertices)
u[inside] = V @ (Y @ W[29])
means = f @ V @ Y @ W.T

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
figure.colorbar(left.tricontourf(*mesh.p, mesh.t.T, u, levels=14, cmap="magma"))
left.set(title=f"$u$ for $p$ = {p[29]:g}, $q$ = {q[29]:g}", aspect="equal")
figure.colorbar(right.contourf(values, values, means.reshape(30, 30), levels=12))
right.set(title=f"Mean of $u$, from rank {solution.rank}", xlabel="$p$", ylabel="$q$")
right.set(xscale="log", yscale="log")
plt.show()
