"""How a basis grows."""
