"""The shipped example: heat flow in a square plate, written to files as a user's model would be."""

import numpy as np
from scipy.io import mmwrite

from mateq import gallery
from mateq._runtime.atomic import replacing

_POINTS = 20


def write(path_of_A: str, path_of_B: str) -> None:
    """ẋ = A x + B u on the unit square, with a cold edge and a heater off the centre."""
    ticks = np.arange(1, _POINTS + 1) / (_POINTS + 1)
    heater = np.outer((ticks > 0.2) & (ticks < 0.5), (ticks > 0.1) & (ticks < 0.3))
    A, B = -gallery.laplacian(_POINTS), heater.reshape(-1, 1).astype(float)
    for path, M in [(path_of_A, A), (path_of_B, B)]:
        with replacing(path) as stream:
            mmwrite(stream, M)
