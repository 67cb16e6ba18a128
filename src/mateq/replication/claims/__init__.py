"""Which of the paper's statements hold. `register` lists them, and `verdicts` judges them.

In all text of this package, mathematics is Unicode between dollar signs. See `notation`.
"""
