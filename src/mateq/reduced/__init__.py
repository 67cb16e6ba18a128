"""How Y is chosen on given bases, so that X = V Y Wᵀ."""
