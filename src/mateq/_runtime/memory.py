"""Refuse an allocation that would get the process killed."""

import contextlib
import sys
from pathlib import Path

#: Smaller requests are granted without asking the system, which takes a few system calls.
_NEGLIGIBLE = 2**23
_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
#: The files with a group's limit and usage, and the entries of memory.stat that count the caches
#: which the kernel drops before it kills. Shared memory and tmpfs are in none of those.
_V1 = "memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
_V2 = "memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")


def available() -> int:
    """Bytes this process can still use: the least of free memory, cgroup and address limits."""
    import psutil

    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            room.append(limit - used.vms)
        room += _cgroup_room(used.rss)
    return max(0, int(min(room)))


def _cgroup_room(own: int) -> list[int]:
    """What is left under the limits of containers and batch systems, on our group or a parent.

    `own` is the size of this process, which stands in where a group does not show its usage.
    """
    room = []
    with contextlib.suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            limit, usage, caches = _V1 if controllers else _V2
            group = Path(path.lstrip("/"))
            for folder in (_CGROUPS / controllers / part for part in (group, *group.parents)):
                with contextlib.suppress(OSError, ValueError):  # absent, or "max"
                    most = int((folder / limit).read_text())
                    room.append(most - (_in_use(folder / usage, caches) or own))
    return room


def _in_use(usage: Path, caches: tuple[str, ...]) -> int:
    """The bytes that all processes of a group hold and that cannot be reclaimed, or else 0."""
    used = 0
    with contextlib.suppress(OSError, ValueError):
        used = int(usage.read_text())
        entries = map(str.split, usage.with_name("memory.stat").read_text().splitlines())
        used -= sum(int(size) for name, size in entries if name in caches)
    return max(0, used)


def fits(size: float) -> bool:
    """Whether `size` bytes fit in half of what is free.

    The other half is for temporaries, and for handing back what has been computed so far.
    """
    return size <= _NEGLIGIBLE or size <= available() / 2


def require(size: float, purpose: str) -> None:
    """Raise MemoryError unless `size` bytes fit."""
    if not fits(size):
        raise MemoryError(
            f"{purpose} needs {size / 1e9:.3g} GB of memory, "
            f"and the limit is {available() / 2e9:.3g} GB (half of what is free)"
        )
