"""The paper's four examples. workflow/rules/example_5_1.smk, and so on, has the rules of each.

example_5_1.py          The computation, and EXPERIMENT: its settings, tables and columns
example_5_1_figure.py   The figure, from the tables
example_5_1_claims.py   The numbers that are read off the tables, and the paper's claims on them
"""
