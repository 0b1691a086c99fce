"""The reference appendix: the package from each module's `__all__`, the commands from Click."""

import importlib
import inspect
import pkgutil
import pprint
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

import click
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import regreg

from . import docstrings
from .chapters import depend_on_package


def public_modules(package: ModuleType = regreg) -> Iterator[ModuleType]:
    """The package and, depth first, each module in it whose name has no leading underscore."""
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def _members(module: ModuleType) -> dict[str, Any]:
    """By dotted name, what a module makes public."""
    names = [name for name in getattr(module, "__all__", []) if not name.startswith("_")]
    members = {f"{module.__name__}.{name}": getattr(module, name) for name in names}
    return {name: member for name, member in members.items() if not inspect.ismodule(member)}


def homes() -> dict[str, str]:
    """For each public dotted name, the name under which its object is documented."""
    members = {n: member for module in public_modules() for n, member in _members(module).items()}
    # An object that packages hand on is documented once, in the deepest module that lists it.
    deepest = {id(members[name]): name for name in sorted(members, key=lambda n: n.count("."))}
    return {n: deepest[id(member)] if callable(member) else n for n, member in members.items()}


def _parameters(member: Any) -> str:
    """The signature without annotations, since the docstring gives types and shapes."""
    if not callable(member) or (inspect.isclass(member) and issubclass(member, Exception | str)):
        return ""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(member).parameters.values()
        if parameter.name not in ("self", "cls") and not parameter.name.startswith("_")
    ]
    return str(inspect.Signature(parameters))


def _entry(name: str, member: Any) -> nodes.container:
    entry = nodes.container(classes=["api-entry"], ids=[name], support_smartquotes=False)
    signature = nodes.paragraph(classes=["api-signature"])
    signature += nodes.Text("class " if inspect.isclass(member) else "")
    signature.extend([nodes.strong("", name.rpartition(".")[2]), nodes.Text(_parameters(member))])
    entry += signature
    if callable(member) or isinstance(member, property | cached_property):
        entry.extend(docstrings.render(inspect.getdoc(member) or ""))
    elif len(text := pprint.pformat(member, compact=True, sort_dicts=False)) < 600:
        entry += nodes.literal_block(text, text, language="text")
    else:
        entry += nodes.paragraph("", f"A constant of type {type(member).__name__}.")
    if inspect.isclass(member):
        for attribute, value in vars(member).items():
            described = inspect.isroutine(value) or isinstance(value, property | cached_property)
            if described and value.__doc__ and not attribute.startswith("_"):
                entry += _entry(f"{name}.{attribute}", getattr(member, attribute))
    return entry


def link(text: str, home: str, page: str = "") -> nodes.reference:
    """A link to the entry of the dotted name `home`."""
    code = nodes.literal("", text)
    return nodes.reference("", "", code, refuri=f"{page}#{home}", internal=True, reftitle=home)


def _section(title: str, identifier: str) -> nodes.section:
    return nodes.section("", nodes.title("", title), ids=[identifier])


def _describe(module: ModuleType, home: dict[str, str]) -> list[nodes.Node]:
    """A module's docstring, a line for each name that it hands on, and its own entries."""
    members = _members(module)
    described = docstrings.render(inspect.getdoc(module) or "")
    handed_on = nodes.bullet_list(classes=["api-summary"])
    for name, member in members.items():
        if home[name] != name:
            summary = (inspect.getdoc(member) or "").partition("\n\n")[0]
            line = nodes.paragraph("", "", link(name, home[name]), *docstrings.inline(summary))
            handed_on += nodes.list_item("", line)
    if handed_on.children:
        described.append(handed_on)
    return described + [_entry(n, member) for n, member in members.items() if home[n] == n]


class ApiReference(SphinxDirective):
    """A section for the package and each of its parts, with a subsection for each module."""

    def run(self) -> list[nodes.Node]:
        depend_on_package(self.env.app)
        home = homes()
        sections: dict[str, nodes.section] = {}
        for module in public_modules():
            name = module.__name__
            if name == "regreg.cli" or not (_members(module) or hasattr(module, "__path__")):
                continue
            parent, _, last = name.rpartition(".")
            nested = "." in parent
            section = sections[name] = _section(last if nested else name, f"module-{name}")
            if nested:
                section += nodes.paragraph("", "", nodes.literal("", name), classes=["api-module"])
                sections[parent] += section
            section.extend(_describe(module, home))
        return [section for section in sections.values() if section.parent is None]


class CommandReference(SphinxDirective):
    """A section for each command, holding its --help."""

    def run(self) -> list[nodes.Node]:
        from regreg.cli import main

        group = click.Context(main, info_name="regreg", terminal_width=78)
        commands = _section("The command line", "commands")
        for name in main.list_commands(group):
            command = main.get_command(group, name)
            assert command is not None
            text = command.get_help(click.Context(command, parent=group, info_name=name))
            section = _section(f"regreg {name}", f"command-{name}")
            section += nodes.literal_block(text, text, language="text")
            commands += section
        return [commands]


def setup(app: Sphinx) -> None:
    app.add_directive("api-reference", ApiReference)
    app.add_directive("command-reference", CommandReference)
