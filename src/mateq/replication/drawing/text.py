"""Markdown and TeX from the Jinja2 templates in replication/templates/."""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_MARKDOWN = Environment(
    loader=FileSystemLoader(Path(__file__).parents[1] / "templates"),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
# Text that Markdown does not take for markup. An underscore inside a word is none.
_MARKDOWN.filters["literal"] = lambda text: re.sub(r"[\\`*<>|\[\]&]|\b_|_\b", r"\\\g<0>", text)
# TeX needs the braces for itself.
_TEX = _MARKDOWN.overlay("<%", "%>", "<<", ">>", "<#", "#>")


def render(name: str, **context: Any) -> str:
    """The text of templates/<name>.j2, where `name` ends in .md or .tex."""
    environment = _TEX if name.endswith(".tex") else _MARKDOWN
    return environment.get_template(f"{name}.j2").render(context)
