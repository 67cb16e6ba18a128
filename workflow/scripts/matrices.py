import json

from mateq.replication import catalog, matrices, script

name, settings, path = script.arguments()
matrices.save(path, catalog.experiment(name).generate(json.loads(settings)))
