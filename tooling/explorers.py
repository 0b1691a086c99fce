"""Work the book's explorers from outside, on the site and in JupyterLab."""

import ast
import contextlib
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from tooling import TaskError, notebooks
from tooling.environment import activated


def live_cells() -> dict[str, list[str]]:
    """For each page that has explorers, the code of their cells."""
    found = {}
    for path in notebooks.notebooks():
        cells = [cell for cell in notebooks.read(path).cells if "live" in notebooks.tags(cell)]
        if cells:
            found[notebooks.page_name(path)] = [cell.source for cell in cells]
    return found


def run_natively(code: str) -> Any:
    """The explorer that a live cell ends in, made in this Python and with nothing else defined."""
    *body, last = map(ast.unparse, ast.parse(code).body)
    namespace: dict[str, Any] = {}
    exec("\n".join(body), namespace)
    return eval(last, namespace)


@contextlib.contextmanager
def jupyterlab(notebook: Path) -> Iterator[str]:
    """Run JupyterLab on the loopback address with fresh settings. Yields the notebook's address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    with tempfile.TemporaryDirectory() as home:
        log = Path(home, "log")
        variables = activated(JUPYTER_TOKEN=token, JUPYTER_CONFIG_DIR=home, JUPYTER_DATA_DIR=home)
        with log.open("w") as stream:
            command = [sys.executable, "-m", "jupyterlab", *options]
            server = subprocess.Popen(command, cwd=notebook.parent, env=variables, stderr=stream)
        try:
            deadline = time.monotonic() + 180
            while "is running at" not in log.read_text():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise TaskError(f"JupyterLab did not start.\n{log.read_text()}")
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/{notebook.name}?token={token}"
        finally:
            server.terminate()
            server.wait()


def run_all_cells(page: Page) -> list[dict[str, Any]]:
    """Run the notebook that JupyterLab or JupyterLite is opening, and return its code cells."""
    panel = "window.jupyterapp?.shell.currentWidget"
    page.wait_for_function(f"{panel}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate(f"{panel}.model.toJSON().cells")
    return [cell for cell in cells if cell["cell_type"] == "code"]
