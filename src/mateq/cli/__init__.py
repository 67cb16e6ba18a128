"""The `mateq` command. A subcommand is a module whose `add_parser` sets `run`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version

from mateq.cli import replicate
from mateq.errors import InputError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status, which is 2 for bad input."""
    parser = argparse.ArgumentParser(
        prog="mateq", description="Projection solvers for linear matrix equations."
    )
    parser.add_argument("--version", action="version", version=f"mateq {version('mateq')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    replicate.add_parser(commands)

    # A subcommand that hands options on to another program declares the default `forwarded`.
    args, unknown = parser.parse_known_args(argv)
    if unknown and "forwarded" not in args:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    args.forwarded = unknown
    try:
        return int(args.run(args))
    except InputError as error:
        print(f"mateq: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
