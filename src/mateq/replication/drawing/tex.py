"""Text made safe for TeX, and the figures and the report compiled by pdflatex."""

import os
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

from mateq._runtime.atomic import replacing
from mateq.replication.jobs import JobFailed

# The typewriter font has every ASCII sign in its ASCII place. The roman font has not.
_ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "#%&_{}"},
        **{sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '\\^~"'},
        **{sign: f"${sign}$" for sign in "<>|"},
        "$": r"{\char36}",
    }
)

HOW_TO_INSTALL = "install TeX Live (Debian: apt install texlive-latex-base texlive-pictures)"


def escape(text: str) -> str:
    """TeX that prints `text`, on one line."""
    return " ".join(unicodedata.normalize("NFC", text).split()).translate(_ESCAPES)


def compile_figure(output: Path, title: str, picture: Path, others: Iterable[Path]) -> None:
    """Compile `picture`. `others` are figure.tex, its style file and the tables to be read."""
    files = {path.name: path.read_bytes() for path in others}
    files |= {"picture.tex": picture.read_bytes(), "title.tex": escape(title).encode()}
    _compile(output, "figure", files, picture.name, passes=1)


def compile_document(output: Path, source: Path, others: Iterable[Path]) -> None:
    """Compile `source`, which reads `others` by their bare names, with its cross-references."""
    files = {path.name: path.read_bytes() for path in [source, *others]}
    _compile(output, source.stem, files, source.name, passes=2)


def _compile(output: Path, job: str, files: Mapping[str, bytes], label: str, passes: int) -> None:
    """TeX sees copies in a scratch folder, so no path with a space or an accent reaches it."""
    if shutil.which("pdflatex") is None:
        raise JobFailed(f"pdflatex is not on the PATH: {HOW_TO_INSTALL}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for file, content in files.items():
            (scratch / file).write_bytes(content)
        for _ in range(passes):
            process = subprocess.run(
                ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{job}.tex"],
                cwd=scratch,
                # With a fixed date, equal tables give equal files.
                env={"SOURCE_DATE_EPOCH": "0", **os.environ},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
            )
            if process.returncode:
                lines = process.stdout.splitlines()[-20:]
                cause = next(
                    (line[2:] for line in lines if line.startswith("! ")), "see its output"
                )
                advice = f"If a package is missing, {HOW_TO_INSTALL}."
                raise JobFailed("\n".join([f"pdflatex failed on {label}: {cause}", *lines, advice]))
        with replacing(output) as stream:
            stream.write((scratch / f"{job}.pdf").read_bytes())
