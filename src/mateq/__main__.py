"""The `mateq` command. The parser of each subcommand sets `run`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version

from mateq.cli import hsv, options, solve_parsers, terminal
from mateq.errors import InputError
from mateq.replication.commands import compare, replicate


def build_parser() -> argparse.ArgumentParser:
    """The parser of all subcommands. The manual's tables of options are written from it."""
    parser = argparse.ArgumentParser(
        prog="mateq",
        description="Projection solvers for linear matrix equations.",
        epilog="Example: mateq lyapunov model.mat -o gramian.mat. Each command has a --help.",
    )
    parser.add_argument("--version", action="version", version=f"mateq {version('mateq')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    solve_parsers.add_parsers(commands)
    hsv.add_parser(commands)
    # The commands above only: `replicate` passes -v and --verbose on to Snakemake.
    for command in commands.choices.values():
        options.add_verbose(command)
    replicate.add_parser(commands)
    compare.add_parser(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status, which is 2 for bad input."""
    parser = build_parser()
    # A subcommand that hands options on to another program declares the default `forwarded`.
    args, unknown = parser.parse_known_args(argv)
    if unknown and "forwarded" not in args:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    args.forwarded = unknown
    try:
        with terminal.plain_warnings(), terminal.showing_log(getattr(args, "verbose", 0)):
            return int(args.run(args))
    except (InputError, MemoryError, Warning) as error:  # a Warning is raised under -W error
        terminal.complain(str(error) or "out of memory")
        return 2
    except KeyboardInterrupt:
        terminal.complain("interrupted")
        return 130


if __name__ == "__main__":
    sys.exit(main())
