"""Sphinx's settings, and the parts of the manual that it generates. docs/build runs it.

The source folder is the top of the repository, so that a relative link to the README, a figure or
a table is the same on GitHub and in the site.
"""

import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import wpcn
import wpcn.explain

DOCS = Path(__file__).parent
HIDDEN_COLON = "\N{FULLWIDTH COLON}"

project = "wpcn"
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "docs/*.ipynb"]
exclude_patterns = [".*", "docs/_build", "results"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
smartquotes = False
highlight_language = "none"

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 300
nb_execution_show_tb = True
nb_output_stderr = "warn"  # so a tutorial that warns fails the build
nb_merge_streams = True

default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "wpcn"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_show_sourcelink = False
html_copy_source = False
html_theme_options = {"top_of_page_buttons": []}


def navigation(index: str) -> str:
    """Return a part of the sidebar for each heading of the start page, with the pages under it."""
    parts = []
    for part in index.split("\n## ")[1:-1]:  # the last heading lists no page
        caption = part.partition("\n")[0]
        pages = re.findall(r"(?m)^- \[([^]]+)\]\(([\w./-]+)\.(?:md|ipynb)\)", part)
        entries = "".join(f"{title} <{page}>\n" for title, page in pages)
        parts.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "\n".join(parts)


def api_entry(name: str) -> str:
    """Return the directive that documents a name within `wpcn`."""
    thing = pkgutil.resolve_name(f"wpcn.{name}")
    if inspect.isroutine(thing):
        directive = f"autofunction:: wpcn.{name}"
    elif not inspect.isclass(thing):
        directive = f"autodata:: wpcn.{name}\n   :no-value:"
    elif issubclass(thing, Exception):
        directive = f"autoexception:: wpcn.{name}\n   :show-inheritance:"
    elif issubclass(thing, tuple):  # its signature names its fields
        directive = f"autoclass:: wpcn.{name}"
    else:
        # Link's docstring lists its many parameters, so its signature does not.
        signature = "(**parameters)" if thing is wpcn.Link else ""
        base = "show-inheritance:" if thing is wpcn.Design else "inherited-members:"
        directive = f"autoclass:: wpcn.{name}{signature}\n   :members:\n   :{base}"
    return f"```{{eval-rst}}\n.. {directive}\n```\n"


def api() -> str:
    """Return the reference of all that `wpcn` exports and all that equations.md names."""
    exported = {name: getattr(wpcn, name) for name in wpcn.__all__}
    classes = [name for name, each in exported.items() if inspect.isclass(each)]
    errors = [name for name in classes if issubclass(exported[name], Exception)]
    formulas = re.findall(r"`(\w+(?:\.\w+)+)`", (DOCS / "equations.md").read_text("utf-8"))
    sections = {
        "Functions": [name for name in exported if name not in classes],
        "Classes": [name for name in classes if name not in errors],
        "The energy budget": ["exact.budget.Budget", "exact.budget.SensorBudget"],
        "Errors and warnings": errors,
        "Answers in words": [
            f"explain.{name}"
            for name, each in inspect.getmembers(wpcn.explain, callable)
            if not name.startswith("_")
        ],
        "The paper's formulas": sorted({name for name in formulas if ".Link." not in name}),
    }
    return "\n".join(
        f"## {heading}\n\n" + "\n".join(map(api_entry, names))
        for heading, names in sections.items()
    )


def commands() -> str:
    """Return Typer's own reference of the commands, from the first of them."""
    command = [sys.executable, "-m", "typer", "wpcn.cli.app", "utils", "docs", "--name", "wpcn"]
    page = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    return page[page.index("\n## ") :]


def add_generated(app: Sphinx, name: str, source: list[str]) -> None:
    """Append its generated part to a page that has one."""
    generators = {
        root_doc: lambda: navigation(source[0]),
        "docs/api": api,
        "docs/commands": commands,
    }
    if name in generators:
        source[0] += "\n" + generators[name]()


def hide_colons(app: Sphinx, what: str, *details: Any) -> None:
    """Keep Napoleon from taking a field's words before a colon for its type."""
    if what in ("attribute", "data", "property"):
        lines = details[-1]
        lines[:] = [line.replace(":", HIDDEN_COLON) for line in lines]


def show_colons(app: Sphinx, what: str, *details: Any) -> None:
    lines = details[-1]
    lines[:] = [line.replace(HIDDEN_COLON, ":") for line in lines]


def add_entrance(app: Sphinx, error: Exception | None) -> None:
    """Lead from the site's top folder to the start page."""
    page = f'<!doctype html><meta http-equiv="refresh" content="0; url={root_doc}.html">\n'
    (app.outdir / "index.html").write_text(page, "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_generated)
    app.connect("autodoc-process-docstring", hide_colons, priority=100)
    app.connect("autodoc-process-docstring", show_colons, priority=900)
    app.connect("build-finished", add_entrance)
