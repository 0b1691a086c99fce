"""Python in the reader's browser: live explorers, and each chapter to edit or download.

REGREG_PYODIDE carries the --pyodide option of tasks.py. REGREG_LITE=no leaves out JupyterLite.
"""

import os
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from tooling import lite, notebooks, pyodide
from tooling.copies import readers_copy
from tooling.downloads import Unavailable


def _chapters(app: Sphinx) -> dict[str, Path]:
    paths = {name: Path(app.env.doc2path(name)) for name in sorted(app.env.found_docs)}
    return {name: path for name, path in paths.items() if path.suffix == ".ipynb"}


def _install(app: Sphinx) -> None:
    """Set up Python, and record how far that got: pages offer only what will work."""
    source = os.environ.get("REGREG_PYODIDE", "")
    for folder in ("_static/python", "lite"):
        shutil.rmtree(app.outdir / folder, ignore_errors=True)
    if app.builder.format != "html" or source == "none":
        return
    try:
        pyodide.install(app.outdir / "_static/python", source)
        app.config.regreg_live = True
        if os.environ.get("REGREG_LITE") != "no":
            lite.fetch_kernel()
            app.config.regreg_lite = True
    except Unavailable as reason:
        app.config.regreg_missing = str(reason)


def _add_links(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    path = Path(app.env.doc2path(docname))
    title = doctree.next_node(nodes.title)
    if path.suffix != ".ipynb" or title is None:
        return
    links = f'<a href="{path.name}" download>Download the notebook</a>'
    if app.config.regreg_lite:
        address = "../" * docname.count("/") + f"lite/lab/index.html?path={path.name}"
        links += f'<a href="{address}" target="_blank">Edit in your browser</a>'
    title.parent.insert(1, nodes.raw("", f'<p class="chapter-links">{links}</p>', format="html"))


def _add_script(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    cells = doctree.findall(nodes.container) if doctree else []
    if any("tag_live" in cell["classes"] for cell in cells):
        data: dict[str, Any] = {"data-python": "yes" if app.config.regreg_live else "no"}
        app.add_js_file("live.js", priority=100, loading_method="async", **data)


def _publish_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    chapters = _chapters(app)
    for name, path in chapters.items():
        notebooks.write(readers_copy(notebooks.read(path)), app.outdir / f"{name}.ipynb")
    if app.config.regreg_lite:
        lite.build(app.outdir / "lite", list(chapters.values()))
    if app.config.regreg_missing:
        lost = "in-browser editing" if app.config.regreg_live else "live sliders or editing"
        logging.getLogger(__name__).info(
            f"NOTE: the book is complete to read, but has no {lost}, because "
            f"{app.config.regreg_missing}\nBuild again with a network. If Pyodide is what is "
            "missing, `python tasks.py book --pyodide DIR|URL` takes it from elsewhere.",
            color="red",
        )


def setup(app: Sphinx) -> None:
    app.add_config_value("regreg_live", False, "html")
    app.add_config_value("regreg_lite", False, "html")
    app.add_config_value("regreg_missing", "", "")
    app.connect("builder-inited", _install)
    # With no page to write, Sphinx would leave the site's scripts out of step with its Python.
    app.connect("env-updated", lambda app, env: [app.config.root_doc])
    app.connect("doctree-resolved", _add_links)
    app.connect("html-page-context", _add_script)
    app.connect("build-finished", _publish_notebooks)
