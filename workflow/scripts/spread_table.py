from pathlib import Path

from mateq.replication import script, tables
from mateq.replication.ensemble import histograms, summary

directory, output = script.arguments()
tables.write(output, histograms.table(summary.load(Path(directory))))
