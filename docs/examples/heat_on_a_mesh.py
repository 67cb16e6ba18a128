"""The Gramian of heat conduction in an L-shaped plate, M x′ = −K x + b u."""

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
B = M @ np.column_stack([np.hypot(x - a, y - b) < 0.2 for a, b in [(-0.5, 0.5), (0.5, -0.5)]])

solution = mateq.solve(mateq.Lyapunov(-K, B, M), tol=1e-10)  # M is never inverted
Z = solution.factor()  # X = Z Zᵀ

# The diagonal of X and its eigenvalues follow from Z alone.
deviation = np.zeros(mesh.nvertices)
deviation[inside] = np.linalg.norm(Z, axis=1)
eigenvalues = np.linalg.svd(Z, compute_uv=False) ** 2

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
figure.colorbar(left.tripcolor(*mesh.p, mesh.t.T, deviation, shading="gouraud", cmap="magma"))
left.set(title="Standard deviation", aspect="equal")
right.semilogy(np.arange(1, solution.rank + 1), eigenvalues, ".")
right.set(title=f"Order {len(Z):,}, rank {solution.rank}", xlabel="$j$", ylabel=r"$\lambda_j(X)$")
plt.show()
