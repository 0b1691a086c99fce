"""Serve MathJax from the site itself, so that the book can be read with no network."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

from tooling.downloads import Unavailable, cached, unpack_npm

_SHA256 = "1b9c0a1c44df864e915690558e72adb9cc5203360daefd385084ced3b6c64c09"
_FILES = ("LICENSE", "es5/tex-chtml-full.js", "es5/output/chtml/fonts/woff-v2/")


def _fetch(folder: Path) -> None:
    unpack_npm("mathjax@3.2.2", _SHA256, _FILES, folder)


def _install(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    try:
        folder = cached("mathjax-3.2.2", _fetch)
    except Unavailable as reason:
        logging.getLogger(__name__).info(
            f"NOTE: readers will need a network to see the equations, because {reason}", color="red"
        )
        return
    shutil.copytree(folder, app.outdir / "_static/mathjax", dirs_exist_ok=True)
    app.config.mathjax_path = "mathjax/es5/tex-chtml-full.js"
    # The menu's other renderers and its speech engine are not among the files that we serve.
    app.config.mathjax3_config["options"]["enableMenu"] = False


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _install, priority=900)  # after MyST has configured MathJax
    app.add_js_file("fit-equations.js", loading_method="defer")
