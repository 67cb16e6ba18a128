import json
from pathlib import Path

from mateq.replication import script
from mateq.replication.problems import sources, study, summary

text, directory = script.arguments()
settings = json.loads(text)
summary.save(Path(directory), settings, study.run(sources.equation(settings), settings))
