from pathlib import Path

from mateq.replication import script, tex

output, title, picture, *others = script.arguments()
tex.compile_figure(Path(output), title, Path(picture), [Path(path) for path in others])
