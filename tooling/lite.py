"""Build JupyterLite, in which a reader edits a chapter with nothing installed."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tooling import TaskError, notebooks
from tooling.copies import readers_copy
from tooling.downloads import cached, download_wheels
from tooling.environment import activated

# Installed, the kernel's extension would also be loaded by JupyterLab, where it cannot work.
_KERNEL = "jupyterlite-pyodide-kernel==0.6.1"
# JupyterLite takes these keys for itself before a slider can see them.
_ARROWS = {"ArrowLeft": "above-or-collapse", "ArrowRight": "below-or-expand"}
_SHORTCUTS = [
    {
        "command": f"notebook:move-cursor-heading-{action}",
        "keys": [key],
        "selector": ".jp-Notebook.jp-mod-commandMode:not(.jp-mod-readWrite) :focus",
        "disabled": True,
    }
    for key, action in _ARROWS.items()
]
_SETTINGS = {
    "appName": "regreg",
    "exposeAppInBrowser": True,
    "disabledExtensions": ["jupyterlab-myst"],  # the copies are plain Markdown
    "settingsOverrides": {"@jupyterlab/shortcuts-extension:shortcuts": {"shortcuts": _SHORTCUTS}},
    "litePluginSettings": {
        "@jupyterlite/pyodide-kernel-extension:kernel": {
            "pyodideUrl": "./../_static/lite-loader.js",
            "disablePyPIFallback": True,
        }
    },
}


def fetch_kernel() -> Path:
    """The wheel that holds the kernel. Raises Unavailable if it cannot be had."""
    folder = cached(_KERNEL.replace("==", "-"), lambda to: download_wheels(to, _KERNEL))
    return next(folder.glob("*.whl"))


def build(folder: Path, chapters: list[Path]) -> None:
    """Write JupyterLite, holding these notebooks, into a folder beside the site's _static."""
    shutil.rmtree(folder, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        for path in chapters:
            notebook = readers_copy(notebooks.read(path))
            notebook.metadata.kernelspec.name = "python"
            notebooks.write(notebook, source / "files" / path.name)
        settings = {"jupyter-lite-schema-version": 0, "jupyter-config-data": _SETTINGS}
        (source / "jupyter-lite.json").write_text(json.dumps(settings))
        options = ["--apps=lab", "--no-sourcemaps", "--no-unused-shared-packages"]
        options += [f"--output-dir={folder}"]
        options += [f"--LiteBuildConfig.federated_extensions={fetch_kernel()}"]
        done = subprocess.run(
            [sys.executable, "-m", "jupyterlite_core", "build", *options],
            cwd=source,
            env=activated(),
            capture_output=True,
            errors="replace",
        )
    if done.returncode:
        raise TaskError(f"JupyterLite did not build.\n{done.stderr}")
