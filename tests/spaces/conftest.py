import pytest

from mateq._linalg import factorization


@pytest.fixture
def lus(monkeypatch):
    """The orders of the sparse factorisations."""
    orders, original = [], factorization._sparse_lu
    monkeypatch.setattr(
        factorization, "_sparse_lu", lambda A: orders.append(A.shape[0]) or original(A)
    )
    return orders
