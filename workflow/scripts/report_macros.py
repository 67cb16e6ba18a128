import sys
from pathlib import Path

from mateq._runtime.atomic import write_text
from mateq.replication.claims import macros, verdicts

results, ensemble, source, kept, output = sys.argv[1:]
evidence = verdicts.collect(Path(results), Path(ensemble), source == "stored", Path(kept))
write_text(output, macros.definitions(evidence))
