"""The block triangular form of a dense pencil, from the strong components of its graph."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mateq._linalg import Array

#: Up to this order, squaring the pattern is quicker than setting up a graph.
_SMALL = 48


def irreducible_blocks(A: Array, E: Array | None) -> Array | None:
    """A label for each state, sorted by which A and E are block upper triangular.

    The diagonal blocks are as small as they can be. None means that there is only one.
    """
    pattern = A != 0 if E is None else (A != 0) | (E != 0)
    if pattern[0, 1:].all() and pattern.diagonal(-1).all():
        return None
    if len(A) > _SMALL:
        # The search numbers a block after all that it reaches. SciPy does not promise that.
        blocks = connected_components(sp.csr_array(pattern.T), connection="strong")[1]
        if not (pattern & (blocks[:, None] > blocks)).any():
            return blocks if blocks.any() else None
    reach = pattern + np.eye(len(A))
    for _ in range((len(A) - 1).bit_length()):
        reach = np.sign(reach @ reach)
    if reach.all():
        return None
    # A block reaches more states than those after it, and its first state settles a tie.
    keys = (reach * reach.T).argmax(axis=1) - len(A) * reach.sum(axis=1)
    return np.searchsorted(np.unique(keys), keys)
