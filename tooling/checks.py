"""Everything that must pass before a change is merged."""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tooling import ROOT, TaskError, environment, site
from tooling.browser import ADVICE, find_chromium
from tooling.environment import run, run_module

_NOT_OF_THE_PACKAGE = ["tests/book", "tests/browser", "tests/packaging", "tests/tooling"]


def _browser_tests() -> None:
    if find_chromium() is None and not os.environ.get("CI"):
        print(f"Skipped. {ADVICE}")
    else:
        run_module("pytest", "tests/browser")


def test() -> None:
    """Run every check, even after one has failed, and name those that did."""
    steps: dict[str, Callable[[], None]] = {
        "lint": partial(run_module, "ruff", "check"),
        "format": partial(run_module, "ruff", "format", "--check"),
        "types": partial(run_module, "mypy"),
        "tests": partial(run_module, "pytest", "--ignore=tests/browser"),
        "stored outputs": partial(run_module, "pytest", "--nbval", "--nbval-current-env", "book"),
        "strict build": partial(site.build, clean=True),
        "browser": _browser_tests,
    }
    failed = []
    for name, step in steps.items():
        print(f"\n=== {name} ===", flush=True)
        try:
            step()
        except TaskError as error:
            print(error, flush=True)
            failed.append(name)
    if failed:
        raise TaskError(f"These checks failed: {', '.join(failed)}.")
    print("\nNo check failed.")


def lower_bounds() -> list[str]:
    """Each dependency of the package, pinned to the oldest version that it allows."""
    project = environment.project()
    wanted = project["dependencies"] + project["optional-dependencies"]["explorers"]
    return [requirement.replace(">=", "==") for requirement in wanted]


def lowest() -> None:
    """Run the package's tests in a throw-away environment that has the lower bounds."""
    with tempfile.TemporaryDirectory() as scratch:
        python = environment.create(Path(scratch))
        tools = ["pytest", "statsmodels", "sympy"]
        environment.install(python, "--quiet", *lower_bounds(), *tools, ROOT)
        run(python, "-m", "pytest", *(f"--ignore={folder}" for folder in _NOT_OF_THE_PACKAGE))
