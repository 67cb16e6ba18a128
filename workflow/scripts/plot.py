from pathlib import Path

from mateq.replication import catalog, plots, results, script
from mateq.replication.problems import chart, drawing

name, title, directory, *outputs = script.arguments()
if name in catalog.FIGURES:
    figure = plots.draw(name, title, results.load_tables(Path(directory), name))
else:
    figure = drawing.draw(title, chart.load(Path(directory, name)))
plots.save(figure, *outputs)
