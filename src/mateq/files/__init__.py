"""Users' files: matrices and models in, solutions out. Public names are exported by `mateq`."""
