"""Reduce a model of convection and diffusion in pyMOR, with Gramians from mateq."""

import matplotlib.pyplot as plt
import numpy as np
from pymor.core.logger import set_log_levels
from pymor.models.iosys import LTIModel
from pymor.reductors.bt import BTReductor
from pymor.solvers.matrix_equations.default import MatrixEquationSolvers

from mateq import gallery
from mateq.pymor import LyapunovSolverLR

set_log_levels({"pymor": "WARNING"})

# Heat a strip upstream, and measure the mean temperature of a strip downstream.
m = 40
A = -gallery.convection_diffusion(m, velocity=(10, 20)).tocsc()
y = np.repeat(np.arange(1, m + 1) / (m + 1), m)
B, C = 1.0 * (y < 0.3)[:, None], (y > 0.7)[None, :] / np.sum(y > 0.7)

# This argument is all that changes in a pyMOR script.
solvers = MatrixEquationSolvers(lyapunov_lr=LyapunovSolverLR(tol=1e-10))
full = LTIModel.from_matrices(A, B, C, matrix_equation_solvers=solvers)
reductor = BTReductor(full)

frequencies = np.geomspace(0.1, 1e4, 50)
response = full.transfer_function.freq_resp(frequencies).ravel()
errors, bounds = {}, {}
for order in 2, 5, 8:
    reduced = reductor.reduce(order).transfer_function
    errors[order] = np.abs(response - reduced.freq_resp(frequencies).ravel())
    bounds[order] = 2 * full.hsv()[order:].sum()

figure, axes = plt.subplots(figsize=(8, 3.6), layout="constrained")
axes.loglog(frequencies, np.abs(response), "k", label=f"gain, {full.order:,} states")
for order, error in errors.items():
    (line,) = axes.loglog(frequencies, error, label=f"error, {order} states")
    axes.axhline(bounds[order], color=line.get_color(), linestyle=":")
axes.set(xlabel="frequency in rad/s", ylim=(1e-10, 1e-1))
figure.legend(loc="outside right upper")
plt.show()
