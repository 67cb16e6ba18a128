"""The Gramian of heat conduction in an L-shaped plate, M x′ = −K x + B u."""

import matplotlib.pyplot as plt
import numpy as np
import skfem
from skfem.models import laplace, mass

import mateq

# Linear elements, with the temperature held at zero on the boundary.
mesh = skfem.MeshTri.init_lshaped().refined(5)
basis, inside = skfem.Basis(mesh, skfem.ElementTriP1()), mesh.interior_nodes()
K, M = (form.assemble(basis)[inside][:, inside] for form in (laplace, mass))

# Each of two heaters covers a disc, and gives one column of B.
x, y = mesh.p[:, inside]
discs = [np.hypot(x - a, y - b) < 0.2 for a, b in [(-0.5, 0.5), (0.5, -0.5)]]
B = M @ np.column_stack(discs)

solution = mateq.solve(mateq.Lyapunov(-K, B, M), tol=1e-10)
Z = solution.factor()  # X = Z Zᵀ

# The diagonal of X and its eigenvalues follow from Z alone.
deviation = np.zeros(mesh.nvertices)
deviation[inside] = np.linalg.norm(Z, axis=1)
eigenvalues = np.linalg.svd(Z, compute_uv=False) ** 2

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
colours = left.tripcolor(*mesh.p, mesh.t.T, deviation, shading="gouraud", cmap="magma")
figure.colorbar(colours)
left.set(title="Standard deviation", aspect="equal")
right.semilogy(np.arange(1, solution.rank + 1), eigenvalues, ".")
right.set_title(f"Order {len(Z):,}, rank {solution.rank}")
right.set(xlabel="$j$", ylabel=r"$\lambda_j(X)$")
plt.show()
