"""Tables that are written from the code as the site is built, so that they cannot go stale.

In a page, a block "```{generated} NAME ARGUMENT" holds the Markdown that the function NAME returns.
"""

import argparse
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from mateq.__main__ import build_parser
from mateq.replication import catalog
from mateq.replication.claims import verdicts, wording
from mateq.replication.claims.notation import as_markdown
from mateq.replication.claims.register import Kind
from mateq.replication.config import settings
from mateq.replication.config.keys import Key
from mateq.replication.problems.definition import GALLERY

ROOT = Path(__file__).resolve().parents[2]
NBSP = "\N{NO-BREAK SPACE}"
SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |\n" for row in lines)


def listed(values: Iterable[Any]) -> str:
    return ", ".join(f"`{value}`" for value in values)


def options(command: str) -> str:
    """The arguments of a subcommand of `mateq`."""
    (commands,) = build_parser()._subparsers._group_actions
    actions = [action for action in commands.choices[command]._actions if action.dest != "help"]
    return table(["Argument", "Meaning"], map(option, actions))


def option(action: argparse.Action) -> tuple[str, str]:
    names = ", ".join(action.option_strings)
    value = "" if action.nargs == 0 else action.metavar or action.dest.upper()
    meaning = re.sub(r"(?<= )--?\w+", r"`\g<0>`", action.help % vars(action))
    choices = f"one of {listed(action.choices)}; " if action.choices else ""
    return f"`{f'{names} {value}'.strip()}`", choices + meaning + " (required)" * action.required


def config_keys(block: str) -> str:
    """The keys of a block of config.yaml. The schema or a comment there says what each means."""
    schema = settings.schema_of(SCHEMA)["properties"][block]
    keys = schema.get("additionalProperties", schema)["properties"]
    text = (ROOT / "config.yaml").read_text(encoding="utf-8")
    own = re.search(rf"^{block}:\n((?:  .*\n)*)", text, re.MULTILINE)[1]
    comments = dict(re.findall(r"^  (\w+):.*? # (.*)", own, re.MULTILINE))

    def meaning(name: str, key: Key) -> str:
        text = comments.get(name) or key.get("description") or key.get("title", "")
        return text[:1].upper() + text[1:]

    rows = [
        (f"`{name}`", default(key), values(key), meaning(name, key))
        for name, key in keys.items()
        if name != "title"  # the page explains it once for all blocks
    ]
    return table(["Key", "Default", "Values", "Meaning"], rows)


def default(key: Key) -> str:
    if "default" not in key:
        return ""
    return f"`{yaml.safe_dump([key['default']], default_flow_style=True).strip()[1:-1]}`"


def values(key: Key) -> str:
    if "enum" in key:
        return listed(key["enum"])
    if key.get("exists"):
        return "file"
    if key.get("type") == "array":
        return f"list: {values(key['items'])}" if "items" in key else "list"
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "exclusiveMaximum": "<", "above": ">"}
    limits = " and ".join(f"{sign}{NBSP}{key[word]}" for word, sign in signs.items() if word in key)
    kind = {"string": "text", "object": "mapping"}.get(key.get("type"), key.get("type", ""))
    return f"{kind} {limits}".strip()


def experiment_keys(which: str) -> str:
    """A section with the keys of each of the "examples", or of each of the "studies"."""
    return "\n".join(
        f"### `{name}`\n\n{experiment.summary}.\n\n{config_keys(name)}"
        for name, experiment in catalog.EXPERIMENTS.items()
        if experiment.settings.keys() - {"title"}
        and bool(experiment.example) == (which == "examples")
    )


def gallery() -> str:
    rows = [
        (f"`{name}`", f"`{kind}`", ", ".join(f"`{k}: {default(v)[1:]}" for k, v in keys.items()))
        for name, (kind, keys) in GALLERY.items()
    ]
    return table(["`gallery`", "Equation", "`parameters` and their defaults"], rows)


def experiment_targets() -> str:
    rows = [(f"`{name}`", experiment.summary) for name, experiment in catalog.EXPERIMENTS.items()]
    return table(["Target", "What it computes"], rows)


@cache
def evidence() -> verdicts.Evidence:
    return verdicts.collect(ROOT / "data/reference", ROOT / "data/reference/ensemble", stored=True)


def findings(place: str) -> str:
    """The verdicts on the findings at a place in the paper, by the reference tables."""
    rows = [row for j in verdicts.judge_all(evidence(), Kind.FINDING) for row in finding(j, place)]
    if not rows:
        raise ValueError(f"there is no finding at {place}")
    return as_markdown(table(["The paper's statement", "What we measure", "Verdict"], rows))


def finding(judgement: verdicts.Judgement, place: str) -> Iterator[tuple[str, str, str]]:
    claim = judgement.claim
    if claim.where != place:
        return
    measured = []
    for condition in claim.conditions:
        label, value, criterion = wording.quantity(condition, evidence())
        needed = "" if claim.undeterminable else f" (needs{NBSP}{criterion.replace(' ', NBSP)})"
        measured.append(f"{label}: **{as_markdown(value)}**{needed}")
    printed = any(condition.printed is not None for condition in claim.conditions)
    verdict = f"**{wording.verdict(judgement)}**{wording.MARK * claim.chosen}"
    yield (
        claim.statement + f": {claim.paper}" * printed,
        "<br>".join(measured),
        verdict + wording.remark(judgement, evidence()),
    )


TABLES = (options, config_keys, experiment_keys, gallery, experiment_targets, findings)


class Generated(SphinxDirective):
    required_arguments, optional_arguments, final_argument_whitespace = 1, 1, True

    def run(self) -> list[nodes.Node]:
        name, *arguments = self.arguments
        text = {function.__name__: function for function in TABLES}[name](*arguments)
        return self.parse_text_to_nodes(text, allow_section_headings=True)


def setup(app: Sphinx) -> None:
    app.add_directive("generated", Generated)
