"""The cost of a step, as the number of k×k Lyapunov equations that the library solves in it.

Unlike a time, this count is the same on every machine. It leaves out what all methods share: the
step of Arnoldi's process, and one Schur form.
"""

from collections.abc import Iterator

import mateq
from mateq._runtime import counters


def counted(iterates: Iterator[mateq.Solution]) -> Iterator[tuple[mateq.Solution, int]]:
    """Each iterate, with the solves that it took."""
    while True:
        with counters.counting() as counts:
            sol = next(iterates, None)
        if sol is None:
            return
        yield sol, counts[counters.DENSE_SOLVES]
