"""The subcommands that solve equations and analyse systems. `mateq.__main__` assembles them."""

from __future__ import annotations

from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `mateq` command for a script installed from version 0.1.0, which calls this name."""
    from mateq.__main__ import main

    return main(argv)
