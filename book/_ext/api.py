"""The reference appendix: the package from each module's `__all__`, the commands from Click."""

import importlib
import inspect
import pkgutil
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
    entry = nodes.container(classes=["api-entry"], ids=[name])
    signature = nodes.paragraph(classes=["api-signature"], support_smartquotes=False)
    signature += nodes.Text("class " if inspect.isclass(member) else "")
    signature.extend([nodes.strong("", name.rpartition(".")[2]), nodes.Text(_parameters(member))])
    entry += signature
    if callable(member) or isinstance(member, property | cached_property):
        entry.extend(docstrings.render(inspect.getdoc(member) or ""))
    else:
        entry += nodes.paragraph("", f"A constant of type {type(member).__name__}.")
    if inspect.isclass(member):
        for attribute, value in vars(member).items():
            described = inspect.isroutine(value) or isinstance(value, property | cached_property)
            if described and value.__doc__ and not attribute.startswith("_"):
                entry += _entry(f"{name}.{attribute}", getattr(member, attribute))
    return entry


def link(name: str, home: str, page: str = "") -> nodes.reference:
    """A link to the entry of `home`, reading as the last part of `name`."""
    text = nodes.literal("", name.rpartition(".")[2])
    return nodes.reference("", "", text, refuri=f"{page}#{home}", internal=True, reftitle=home)


def _section(title: str, identifier: str) -> nodes.section:
    return nodes.section("", nodes.title("", title), ids=[identifier])


class ApiReference(SphinxDirective):
    """A section for each public module."""

    def run(self) -> list[nodes.Node]:
        depend_on_package(self.env.app)
        home = homes()
        sections: list[nodes.Node] = []
        for module in public_modules():
            members = _members(module)
            if not members or module.__name__ == "regreg.cli":
                continue
            section = _section(module.__name__, f"module-{module.__name__}")
            section.extend(docstrings.render(inspect.getdoc(module) or ""))
            if handed_on := [name for name in members if home[name] != name]:
                paragraph = nodes.paragraph("", "Import from here:")
                for name in handed_on:
                    paragraph.extend([nodes.Text(" "), link(name, home[name])])
                section += paragraph
            section.extend([_entry(n, member) for n, member in members.items() if home[n] == n])
            sections.append(section)
        return sections


class CommandReference(SphinxDirective):
    """A section for each command, holding its --help."""

    def run(self) -> list[nodes.Node]:
        from regreg.cli import main

        group = click.Context(main, info_name="regreg", terminal_width=78)
        sections: list[nodes.Node] = []
        for name in main.list_commands(group):
            command = main.get_command(group, name)
            assert command is not None
            text = command.get_help(click.Context(command, parent=group, info_name=name))
            section = _section(f"regreg {name}", f"command-{name}")
            section += nodes.literal_block(text, text, language="text")
            sections.append(section)
        return sections


def setup(app: Sphinx) -> None:
    app.add_directive("api-reference", ApiReference)
    app.add_directive("command-reference", CommandReference)
