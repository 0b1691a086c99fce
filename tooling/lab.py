"""Start JupyterLab: for a reader, or in the background for a browser to drive."""

import contextlib
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tooling import TaskError
from tooling.environment import activated, run


def _command(*options: str) -> list[str]:
    """JupyterLab on the loopback address, asking nothing of the network."""
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    offline += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    # --allow-root changes nothing for other users, and containers often have no other.
    local = ["--ip=127.0.0.1", "--allow-root"]
    return [sys.executable, "-m", "jupyterlab", *local, *offline, *options]


def lab(folder: Path) -> None:
    """Open the first notebook of a folder in JupyterLab."""
    first = min(folder.glob("*.ipynb"), default=None)
    if first is None:
        raise TaskError(f"{folder} is not a folder of notebooks. Name none to open the chapters.")
    run(*_command(first.name), cwd=folder)


@contextlib.contextmanager
def jupyterlab(notebook: Path) -> Iterator[str]:
    """Run JupyterLab with fresh settings and no window. Yields the notebook's address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    command = _command("--no-browser", f"--port={port}", "--expose-app-in-browser")
    with tempfile.TemporaryDirectory() as home:
        log = Path(home, "log")
        variables = activated(JUPYTER_TOKEN=token, JUPYTER_CONFIG_DIR=home, JUPYTER_DATA_DIR=home)
        with log.open("w") as stream:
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
