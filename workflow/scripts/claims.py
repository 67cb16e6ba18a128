import sys
from pathlib import Path

from mateq._runtime.atomic import write_text
from mateq.replication.claims import markdown, verdicts, wording
from mateq.replication.claims.register import Kind

results, ensemble, source, kept, output = sys.argv[1:]
evidence = verdicts.collect(Path(results), Path(ensemble), source == "stored", Path(kept))
write_text(output, markdown.claims_page(evidence))
print(f"The paper's {wording.headline(evidence, Kind.FINDING)}. See {output}.")
print(*(f"{wording.headline(evidence, kind)}." for kind in Kind if kind != Kind.FINDING))
print(wording.source(evidence))
