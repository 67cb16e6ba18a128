import json
import sys
from pathlib import Path

from mateq._runtime.atomic import write_text
from mateq.replication.comparison import findings, report
from mateq.replication.results import records

results, reference, dates, page, verdict, *names = sys.argv[1:]
found = findings.compare(Path(results), Path(reference), names)
notes = report.rebuilt(found, Path(results), json.loads(dates))
write_text(page, report.markdown(found, notes))
failed = report.overall(found) == findings.Status.FAILED
records.write_json(verdict, {"failed": failed, "lines": report.verdict(found, notes)})
