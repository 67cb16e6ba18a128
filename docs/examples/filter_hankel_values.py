"""The Hankel singular values of three narrow digital low-pass filters of order 12."""

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

import mateq

# Ask for zeros, poles and gain, as rounding a polynomial would change the filter.
order, cutoff = 12, 0.02
filters = {
    "Butterworth": signal.butter(order, cutoff, output="zpk"),
    "Chebyshev": signal.cheby1(order, 1, cutoff, output="zpk"),
    "elliptic": signal.ellip(order, 1, 60, cutoff, output="zpk"),
}
systems = {name: mateq.System(signal.dlti(*zpk)) for name, zpk in filters.items()}

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
frequencies = np.linspace(0, 2 * cutoff, 1000)
for name, system in systems.items():
    gain = np.abs(signal.freqz_zpk(*filters[name], frequencies, fs=2)[1])
    left.plot(frequencies, 20 * np.log10(gain))
    label = f"{name}, H2 norm {system.h2_norm():.4f}"
    values = system.hankel_singular_values()
    right.semilogy(np.arange(1, order + 1), values, "o-", label=label)
left.set(xlabel="frequency / Nyquist frequency", ylabel="gain in dB", ylim=(-90, 5))
left.set_xticks(np.linspace(0, 2 * cutoff, 5))
right.set(xlabel="$j$", ylabel=r"Hankel singular value $\sigma_j$")
right.legend()
plt.show()
