"""Counts of work, which unlike times are the same on every machine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: A dense Lyapunov or Sylvester equation is solved with existing factors.
DENSE_SOLVES = "dense solves"

_counts: ContextVar[Counter[str] | None] = ContextVar("counts", default=None)


def count(event: str, times: int = 1) -> None:
    if (counts := _counts.get()) is not None:
        counts[event] += times


@contextmanager
def counting() -> Iterator[Counter[str]]:
    """The events of the calling thread while the block runs."""
    token = _counts.set(counts := Counter[str]())
    try:
        yield counts
    finally:
        _counts.reset(token)
