"""Sphinx settings. `make docs` builds the manual into site/."""

import logging
import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "_ext"))
# A dependency of the theme would choose INFO, and the examples would then print every step.
logging.basicConfig(level=logging.WARNING)

project = "mateq"
release = metadata.version("mateq")

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # copies MathJax into the site, which then needs no network
    "matplotlib.sphinxext.plot_directive",
    "generated",
    "repository_links",
]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only, as the apostrophe in A' is a transpose
highlight_language = "text"

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autosummary_generate = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

plot_include_source = True
plot_html_show_formats = False
plot_formats = [("png", 150)]

html_theme = "furo"
html_title = f"mateq {release}"
html_static_path = ["_static"]
html_css_files = ["mateq.css"]
html_show_copyright = False
html_copy_source = False
# A browser does not let a page that is opened as a file fetch the summaries.
html_show_search_summary = False
