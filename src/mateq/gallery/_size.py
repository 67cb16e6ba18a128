"""Refuse a test problem that would not fit in memory."""

from mateq._runtime import memory
from mateq.errors import InputError


def require(size: int, arguments: str) -> None:
    """Raise InputError, naming the `arguments` that set the size, unless `size` bytes fit."""
    try:
        # The cap keeps an integer of any length within the range of a float.
        memory.require(min(size, 10**300), "the problem")
    except MemoryError as error:
        raise InputError(f"{arguments}: {error}") from None
