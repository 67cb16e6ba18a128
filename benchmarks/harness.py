"""Run contestants and trials in processes of their own, and measure them."""

from __future__ import annotations

import ctypes
import multiprocessing
import statistics
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

Result = dict[str, Any]
#: A short run is repeated, up to this often and within this many seconds.
REPEATS, BUDGET = 25, 10.0


def timed(work: Callable[[], Any]) -> tuple[Any, Result]:
    """The work's output, its median time, and the peak memory of the process after one run."""
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < BUDGET:
        output = None  # frees the previous one
        start = time.perf_counter()
        output = work()
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            peak = _peak_bytes()
    return output, {"seconds": statistics.median(times), "memory": peak / 1e9}


def _peak_bytes() -> int:
    """The largest size of this process. On Linux, `ru_maxrss` would count its parent's too."""
    if sys.platform == "darwin":
        import resource  # which Windows lacks, where the tests import this module too

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


@contextmanager
def growth() -> Iterator[Callable[[], float]]:
    """The most gigabytes by which the process outgrows its size at the start, sampled every 20 ms.

    The peak of the whole process can be that of the assembly instead.
    """
    with suppress(OSError, AttributeError):  # glibc would reuse, unseen, what the assembly freed
        ctypes.CDLL("libc.so.6").malloc_trim(0)
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield lambda: (max(sizes) - sizes[0]) / 1e9
    finally:
        done.set()


def isolated(
    job: Callable[..., Result], *arguments: Any, cap: float | None = None
) -> Result | None:
    """The job's result, or None if it runs out of memory or takes longer than `cap` seconds."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, job, arguments))
    process.start()
    sender.close()
    try:
        result: Result | None = receiver.recv() if receiver.poll(cap) else None
    except EOFError:
        process.join()
        if cap is None or process.exitcode == 1:
            raise RuntimeError(f"{job.__name__}{arguments} failed") from None
        result = None
    finally:
        process.kill()
        process.join()
    print(job.__name__, *arguments, result, flush=True)
    return result


def measured(job: Callable[..., Result], *arguments: Any) -> Result:
    result = isolated(job, *arguments)
    assert result is not None
    return result


def _serve(sender: Connection, job: Callable[..., Result], arguments: tuple[Any, ...]) -> None:
    sender.send(job(*arguments))


def campaign(
    trial: Callable[[int], tuple[str, str, str]],
    seeds: range,
    header: Sequence[str],
    kinds: Sequence[str],
    quiet: Sequence[str],
) -> str:
    """A table of how often each outcome occurs for each kind of trial, on all cores.

    A trial returns its kind, its outcome and a report, which is printed unless the outcome is one
    of `quiet`. The header has a title for the kinds, and then the outcomes.
    """
    counts: Counter[tuple[str, str]] = Counter()
    with multiprocessing.get_context("spawn").Pool(None, _one_thread) as pool:
        for kind, outcome, report in pool.imap_unordered(trial, seeds, 10):
            counts[kind, outcome] += 1
            if outcome not in quiet:
                print(report, flush=True)
    rows = [[k[0].upper() + k[1:], *(str(counts[k, o]) for o in header[1:])] for k in kinds]
    return table("|".join(header), rows)


def _one_thread() -> None:
    import scipy.linalg  # noqa: F401  # a limit reaches only the libraries that are loaded

    threadpool_limits(1)


def table(header: str, rows: list[list[str]]) -> str:
    """A Markdown table. The header's cells are separated by "|"."""
    cells = header.split("|")
    return "\n".join(f"| {' | '.join(row)} |" for row in [cells, ["---"] * len(cells), *rows])
