import json
from pathlib import Path

from mateq.replication import catalog, matrices, results, script

name, text, path, directory = script.arguments()
settings = json.loads(text)
outcome = catalog.experiment(name).run(matrices.load(path), settings)
results.save(Path(directory), name, settings, outcome)
