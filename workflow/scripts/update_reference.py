import sys
from pathlib import Path

from mateq._runtime.atomic import write_text

reference, *results = map(Path, sys.argv[1:])
for path in results:
    write_text(reference / path.name, path.read_text(encoding="utf-8"))
