import json
from pathlib import Path

from mateq.replication import catalog, matrices, results, script

name, text, directory, *paths = script.arguments()
settings = json.loads(text)
given = {key: M for path in paths for key, M in matrices.load(path).items()}
outcome = catalog.experiment(name).run(given, settings)
results.save(Path(directory), name, settings, outcome)
