"""The Python side of live.js: run a cell, and move the sliders of the explorer that it ends in."""

import json
import sys
from types import ModuleType
from typing import Any

from pyodide.code import eval_code

_explorers: list[Any] = []


def stand_in_for_ipython() -> None:
    """Let ipywidgets be imported without IPython, which would double the wait and go unused."""
    imported = {
        "IPython": ["get_ipython"],
        "IPython.display": ["display", "clear_output"],
        "IPython.core.interactiveshell": ["InteractiveShell"],
    }
    for name, attributes in imported.items():
        sys.modules[name] = ModuleType(name)
        for attribute in attributes:
            setattr(sys.modules[name], attribute, lambda *args, **kwargs: None)


def _picture(explorer: Any) -> str:
    return explorer.children[-1].value


def open_explorer(code: str) -> str:
    """Run a cell. Returns, as JSON, its explorer's key, the sliders' options and the picture."""
    explorer = eval_code(code, {})
    _explorers.append(explorer)
    options = [[str(option) for option in slider.options] for slider in explorer.sliders]
    return json.dumps({"key": len(_explorers) - 1, "options": options, "html": _picture(explorer)})


def move(key: int, positions: str) -> str:
    """Set sliders, given as JSON from index to position, and return the new picture."""
    explorer = _explorers[key]
    for index, position in json.loads(positions).items():
        slider = explorer.sliders[int(index)]
        value = slider.options[position] if slider.options else position
        explorer.controls[slider.name].value = value
    return _picture(explorer)
