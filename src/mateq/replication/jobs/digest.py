"""Digests of files and of source code, whose changes Snakemake does not track by itself."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from mateq.replication import catalog
from mateq.replication.experiments import PARTS

PACKAGE = Path(__file__).resolve().parents[2]


def of_files(paths: Iterable[Path]) -> str:
    """A digest of the names and contents of files, wherever they are."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, paths):
        with path.open("rb") as stream:
            digest.update(path.name.encode() + hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:16]


@cache
def of_code(*patterns: str, packages: tuple[str, ...] = ()) -> str:
    """A digest of source files below src/mateq/, with the versions of Python and of packages."""
    versions = [platform.python_version(), *map(_version, packages)]
    return "-".join([of_files(sources(*patterns)), *versions])


def sources(*patterns: str) -> list[Path]:
    """The files that match. A pattern that ends in a slash stands for all the code in a folder."""
    globs = [f"{p}**/*.py" if p.endswith("/") else p for p in patterns]
    return sorted({path for pattern in globs for path in PACKAGE.glob(pattern)})


def files_of(name: str, *parts: str) -> list[str]:
    """The files that compute an experiment's tables, without the library, and its named parts."""
    experiment = catalog.EXPERIMENTS[name]
    stem = experiment.module.removeprefix("mateq.").replace(".", "/")
    own = [path for path in sources(f"{stem}.py", f"{stem}/") if path.stem not in PARTS[1:]]
    own += sources(*(f"{stem}{joint}{part}.py" for part in parts for joint in "_/"))
    called = [file for other in experiment.calls for file in files_of(other)]
    return [path.relative_to(PACKAGE).as_posix() for path in own] + called


_version = cache(metadata.version)
