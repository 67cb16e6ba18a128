"""Sparse factorisation libraries, on the two-dimensional Laplacian with n = 90,000."""

from __future__ import annotations

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from benchmarks.harness import Result, measured, table, timed
from mateq import gallery
from mateq._linalg.factorization import Factorization

Solve = Callable[[Any], Any]


def _superlu_tuned(A: Any) -> Solve:
    factors = Factorization(A)
    return lambda b: factors.solve(b[:, None])


def _superlu(A: Any) -> Solve:
    return splu(A.tocsc()).solve


def _qdldl(A: Any) -> Solve:
    import qdldl

    return qdldl.Solver(A.tocsc()).solve


def _cholmod(A: Any) -> Solve:
    from cvxopt import cholmod, matrix, spmatrix

    A = A.tocoo()
    M = spmatrix(matrix(A.data), *(matrix(index.astype(np.int64)) for index in A.coords))
    factors = cholmod.symbolic(M)
    cholmod.numeric(M, factors)

    def solve(b: Any) -> Any:
        cholmod.solve(factors, x := matrix(b))
        return np.array(x)

    return solve


def _pardiso(A: Any) -> Solve:
    from pypardiso import PyPardisoSolver
    from scipy.sparse import csr_matrix

    solver, A = PyPardisoSolver(), csr_matrix(A)
    solver.factorize(A)
    return lambda b: solver.solve(A, b)


#: The module that each needs, how to call it, and what it can factorise.
LIBRARIES = {
    "SuperLU as mateq calls it": ("scipy", _superlu_tuned, "any matrix"),
    "SuperLU with SciPy's defaults": ("scipy", _superlu, "any matrix"),
    "QDLDL": ("qdldl", _qdldl, "quasi-definite"),
    "CHOLMOD through CVXOPT": ("cvxopt", _cholmod, "symmetric definite"),
    "PARDISO through pypardiso": ("pypardiso", _pardiso, "real matrices"),
}


def library(name: str) -> Result:
    A, b = gallery.laplacian(300), gallery.unit_vector(90_000)
    solve, factor = timed(lambda: LIBRARIES[name][1](A))
    x, result = timed(lambda: solve(b))
    return {
        "factor": factor["seconds"],
        "solve": result["seconds"],
        "residual": np.linalg.norm(A @ x.ravel() - b),
    }


def libraries() -> str:
    rows = []
    for name, (module, _, scope) in LIBRARIES.items():
        if find_spec(module) is None:
            print(f"skipping {name}: pip install {module}")
            continue
        r = measured(library, name)
        numbers = f"{r['factor']:.2f} s", f"{1e3 * r['solve']:.0f} ms", f"{r['residual']:.0e}"
        rows.append([name, scope, *numbers])
    return table("Library|Takes|Factorisation|Solve|Residual", rows)
