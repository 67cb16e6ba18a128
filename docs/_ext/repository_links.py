"""Make a relative link to a file of the repository work inside the site too.

A link such as `[the rule](../../workflow/rules/example_4_1.smk)` leads to a highlighted copy of
that file under `_code/`. A link to a file that does not exist is left to MyST, which warns.
"""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

ROOT = Path(__file__).resolve().parents[2]
LANGUAGES = {".py": "python", ".smk": "python", ".yaml": "yaml", ".tex": "tex", ".md": "markdown"}


class RepositoryLinks(SphinxTransform):
    default_priority = 500  # before Sphinx collects the downloads

    def apply(self, **_: Any) -> None:
        page = self.env.docname
        for link in list(self.document.findall(is_file_link)):
            if isinstance(link, addnodes.download_reference):
                target = self.env.relfn2path(link["reftarget"])[1]
            else:  # MyST takes any Markdown file for a page
                target = self.env.srcdir / f"{link['reftarget']}.md"
            path = Path(target).resolve()
            if path.is_file() and not path.is_relative_to(self.env.srcdir):
                name = path.relative_to(ROOT)
                vars(self.env).setdefault("linked_files", set()).add(name)
                address = f"{'../' * page.count('/')}_code/{name.as_posix()}.html"
                link.replace_self(nodes.reference("", "", *link.children, refuri=address))


def is_file_link(node: nodes.Node) -> bool:
    return isinstance(node, addnodes.download_reference) or (
        isinstance(node, addnodes.pending_xref) and node.get("reftype") == "myst"
    )


def code_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    for name in sorted(getattr(app.env, "linked_files", ())):
        text = (ROOT / name).read_text(encoding="utf-8")
        code = app.builder.highlighter.highlight_block(
            text, LANGUAGES.get(name.suffix, "text"), force=True
        )
        title = escape(name.as_posix())
        body = f"<h1>{escape(name.name)}</h1><p><code>{title}</code></p>{code}"
        yield f"_code/{name.as_posix()}", {"title": title, "body": body}, "page.html"


def setup(app: Sphinx) -> None:
    app.add_transform(RepositoryLinks)
    app.connect("html-collect-pages", code_pages)
