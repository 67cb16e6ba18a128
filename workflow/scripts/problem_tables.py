import json
import logging
from pathlib import Path

from mateq.replication import script
from mateq.replication.problems import sources, study, summary

logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%X")
logging.getLogger("mateq").setLevel(logging.INFO)

text, directory = script.arguments()
settings = json.loads(text)
summary.save(Path(directory), settings, study.run(sources.equation(settings), settings))
