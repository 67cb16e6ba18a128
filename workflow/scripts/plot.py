from pathlib import Path

from mateq.replication import plots, results, script

name, title, directory, *outputs = script.arguments()
plots.save(plots.draw(name, title, results.load_tables(Path(directory), name)), *outputs)
