"""The subcommands `mateq replicate` and `mateq compare`."""
