"""Work the book's explorers from outside, on the site and in JupyterLab."""

import ast
from typing import Any

from playwright.sync_api import Page

from tooling import notebooks
from tooling.browser import PATIENCE_MS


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


def run_all_cells(page: Page) -> list[dict[str, Any]]:
    """Run the notebook that JupyterLab or JupyterLite is opening, and return its code cells."""
    panel = "window.jupyterapp?.shell.currentWidget"
    page.wait_for_function(f"{panel}?.sessionContext?.session?.kernel?.status === 'idle'")
    # Awaited by polling, since evaluate() would wait for a stuck kernel for ever.
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells').then(() => ran = 1)")
    page.wait_for_function("window.ran", polling=200, timeout=3 * PATIENCE_MS)
    cells = page.evaluate(f"{panel}.model.toJSON().cells")
    return [cell for cell in cells if cell["cell_type"] == "code"]
