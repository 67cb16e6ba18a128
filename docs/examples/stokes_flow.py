"""Stokes flow in a square, M v′ = −K v + Gᵀp + b u with G v = 0."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.sparse as sp
import skfem
from skfem.helpers import dot
from skfem.models.general import divergence
from skfem.models.poisson import vector_laplace

import mateq

# Taylor-Hood elements, with v = 0 on the walls and p = 0 at the first node.
mesh = skfem.MeshTri.init_tensor(*[np.linspace(0, 1, 13)] * 2)
velocity = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
pressure = velocity.with_element(skfem.ElementTriP1())
inside = velocity.complement_dofs(velocity.get_dofs())
mass = skfem.BilinearForm(lambda u, v, _: dot(u, v))
K, M = (form.assemble(velocity)[inside][:, inside] for form in (vector_laplace, mass))
G = divergence.assemble(velocity, pressure)[1:, inside]

# The input pushes the top quarter sideways.
# The output is the upward flow in the right quarter.
b = skfem.LinearForm(lambda v, w: v[0] * (w.x[1] > 0.75)).assemble(velocity)[inside]
c = skfem.LinearForm(lambda v, w: v[1] * (w.x[0] > 0.75)).assemble(velocity)[inside]

# The state is (v, p). System finds the constraints from the zeros in E and A.
pressures = G.shape[0]
A = sp.block_array([[-K, G.T], [G, None]])
E = sp.block_diag([M, sp.csr_array((pressures, pressures))])
system = mateq.System(A, np.pad(b, (0, pressures)), np.pad(c, (0, pressures)), E=E)
values = system.hankel_singular_values()

# The flow that is easiest to excite is the leading eigenvector of the Gramian's
# block for the velocities.
Z = system.gramian("controllability").factor()
flow = np.zeros(velocity.N)
flow[inside] = np.linalg.svd(Z[: len(inside)], full_matrices=False)[0][:, 0]
flow *= np.sign(b @ flow[inside])

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.6), layout="constrained")
left.quiver(*mesh.p, *flow[velocity.nodal_dofs], color="C0", pivot="middle")
left.set(title="The flow that is easiest to excite", aspect="equal")
values = values[values > 1e-6 * values[0]]
right.semilogy(np.arange(1, len(values) + 1), values, "o-")
right.set_title(f"Order {system.order:,}")
right.set(xlabel="$j$", ylabel=r"Hankel singular value $\sigma_j$")
plt.show()
