"""pgfplots figures: text made safe for TeX, and one picture compiled to a PDF of its own size."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from mateq._atomic import replacing
from mateq.replication.script import JobFailed

# The typewriter font has every ASCII sign in its ASCII place. The roman font has not.
_ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "#%&_{}"},
        **{sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '\\^~"'},
        **{sign: f"${sign}$" for sign in "<>|"},
        "$": r"{\char36}",
    }
)

_HOW_TO_INSTALL = "install TeX Live (Debian: apt install texlive-latex-base texlive-pictures)"


def escape(text: str) -> str:
    """TeX that prints `text`, on one line."""
    return " ".join(unicodedata.normalize("NFC", text).split()).translate(_ESCAPES)


def compile_figure(output: Path, title: str, picture: Path, others: Iterable[Path]) -> None:
    """Compile `picture`. `others` are figure.tex, its style file and the tables to be read.

    TeX sees copies in a scratch folder, so no path with a space or an accent reaches it.
    """
    if shutil.which("pdflatex") is None:
        raise JobFailed(f"pdflatex is not on the PATH: {_HOW_TO_INSTALL}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        shutil.copyfile(picture, scratch / "picture.tex")
        for path in others:
            shutil.copyfile(path, scratch / path.name)
        (scratch / "title.tex").write_text(escape(title), encoding="utf-8")
        process = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "figure.tex"],
            cwd=scratch,
            # With a fixed date, equal tables give equal files.
            env={"SOURCE_DATE_EPOCH": "0", **os.environ},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if process.returncode:
            ending = "\n".join(process.stdout.splitlines()[-20:])
            raise JobFailed(
                f"pdflatex failed on {picture.name}:\n{ending}\n"
                f"If a package is missing, {_HOW_TO_INSTALL}."
            )
        with replacing(output) as stream:
            stream.write((scratch / "figure.pdf").read_bytes())
