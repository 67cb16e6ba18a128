"""One module per example: `generate(settings)` makes its matrices, `run(matrices, settings)` its
tables. Neither touches a file.
"""
