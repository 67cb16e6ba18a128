import json
import sys
from pathlib import Path

verdict = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
print(*verdict["lines"], sep="\n")
sys.exit(verdict["failed"])
