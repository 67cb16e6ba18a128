from pathlib import Path

from mateq.replication import script, tex

output, source, *others = map(Path, script.arguments())
tex.compile_document(output, source, others)
