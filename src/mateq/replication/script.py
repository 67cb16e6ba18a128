"""What the scripts of the workflow share."""

from __future__ import annotations

import sys
from types import TracebackType

from mateq.errors import InputError


class JobFailed(RuntimeError):
    """A job cannot give its result, for a reason that the message explains in full."""


def arguments() -> list[str]:
    """The script's arguments. From here on, a foreseen error is logged without a traceback."""
    sys.excepthook = _report
    return sys.argv[1:]


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    if isinstance(error, InputError | JobFailed):
        print(f"Error: {error}", file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, trace)
