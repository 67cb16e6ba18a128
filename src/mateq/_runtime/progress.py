"""One line of progress on standard error, if that is a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(tol: float, delay: float = 0.0) -> Iterator[Callable[[int, float], None] | None]:
    """A callback for `solve`, or None without a terminal. It is silent for `delay` seconds."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    start, width = time.perf_counter(), 0

    def show(line: str) -> None:
        nonlocal width
        if time.perf_counter() - start >= delay and (width := max(width, len(line))):
            print(f"\r{line:{width}}\r", end="", file=sys.stderr, flush=True)

    def report(step: int, residual: float) -> None:
        seconds = time.perf_counter() - start
        show(f"  step {step}: residual {residual:.2e}, tol {tol:g}, {seconds:.0f} s")

    show("  setting up")
    try:
        yield report
    finally:
        show("")
