import json
import sys
from pathlib import Path

from mateq._runtime.atomic import write_text
from mateq.replication.claims import markdown
from mateq.replication.ensemble import histograms, summary
from mateq.replication.results import tables

directory, seeds, table, page = sys.argv[1:]
paths = (Path(directory, f"seeds/{seed}.json") for seed in range(int(seeds)))
ensemble = summary.gather([json.loads(path.read_bytes()) for path in paths])
summary.save(Path(directory), ensemble)
tables.write(table, histograms.table(ensemble))
write_text(page, markdown.ensemble_page(ensemble))
