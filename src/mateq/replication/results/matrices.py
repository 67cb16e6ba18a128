"""The test matrices of an experiment, dense or sparse, as one .npz file."""

from pathlib import Path

import numpy as np
from scipy import sparse

from mateq._runtime.atomic import replacing
from mateq.replication.results import Matrices

#: A sparse matrix M is stored by rows, as the arrays M.data, M.indices, M.indptr and M.shape.
_PARTS = ("data", "indices", "indptr", "shape")


def save(path: Path, matrices: Matrices) -> None:
    arrays = {}
    for name, M in matrices.items():
        if sparse.issparse(M):
            M = M.tocsr()
            arrays.update({f"{name}.{part}": getattr(M, part) for part in _PARTS})
        else:
            arrays[name] = M
    with replacing(path) as stream:
        np.savez(stream, **arrays)


def load(path: Path) -> Matrices:
    with np.load(path) as arrays:
        matrices = {name: arrays[name] for name in arrays if "." not in name}
        for name in (key.removesuffix(".data") for key in arrays if key.endswith(".data")):
            *parts, shape = (arrays[f"{name}.{part}"] for part in _PARTS)
            matrices[name] = sparse.csr_array(tuple(parts), shape=tuple(shape))
    return matrices
