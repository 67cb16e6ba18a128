import sys
from pathlib import Path

from mateq._runtime.atomic import write_text
from mateq.replication.problems import chart, picture
from mateq.replication.results import records

output, *inputs = map(Path, sys.argv[1:])
write_text(output, picture.source(chart.of(records.by_name(inputs))))
