"""One module per experiment: `run(matrices, settings)` makes its tables, and `generate(settings)`
its matrices if it is among `catalog.SOURCES`. Neither touches a file.
"""
