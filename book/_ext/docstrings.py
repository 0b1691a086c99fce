"""Turn a plain-text, NumPy-style docstring into document nodes.

Docstrings here are written for help(), with formulas such as |x| and a*b that
reStructuredText would take for markup. Only their layout and `backticks` are interpreted.
"""

import re
from textwrap import dedent

from docutils import nodes

_LISTS = {"Parameters", "Other Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns"}


def inline(text: str) -> list[nodes.Node]:
    """Running text, with what is in backticks as code."""
    pieces = re.split(r"(?::\w+:)?`+([^`]+)`+", " ".join(text.split()))
    return [nodes.literal("", p) if i % 2 else nodes.Text(p) for i, p in enumerate(pieces)]


def _prose(text: str) -> list[nodes.Node]:
    blocks: list[nodes.Node] = []
    for block in re.split(r"\n\s*\n", text.strip("\n").rstrip()):
        if block.startswith(("- ", "* ")):
            items = re.split(r"^[-*] ", block, flags=re.MULTILINE)[1:]
            paragraphs = [nodes.paragraph("", "", *inline(item)) for item in items]
            blocks.append(nodes.bullet_list("", *(nodes.list_item("", p) for p in paragraphs)))
        elif block.startswith((" ", ">>>")):
            language = "pycon" if block.startswith(">>>") else "text"
            blocks.append(nodes.literal_block(dedent(block), dedent(block), language=language))
        elif block:
            blocks.append(nodes.paragraph("", "", *inline(re.sub("::$", ":", block))))
    return blocks


def _definitions(text: str) -> nodes.definition_list:
    definitions = nodes.definition_list()
    for entry in re.split(r"\n(?=\S)", text.strip()):
        head, _, body = entry.partition("\n")
        name, colon, kind = head.partition(" : ")
        term = nodes.term("", "", nodes.strong("", "", *inline(name)))
        if colon:
            term.extend([nodes.Text(" : "), *inline(kind)])
        definition = nodes.definition("", *_prose(dedent(body)))
        definitions += nodes.definition_list_item("", term, definition)
    return definitions


def render(docstring: str) -> list[nodes.Node]:
    """Paragraphs, indented formulas, examples, and the lists under Parameters and its like."""
    opening, *sections = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.MULTILINE)
    rendered = _prose(opening)
    for heading, text in zip(sections[::2], sections[1::2], strict=True):
        rendered.append(nodes.rubric("", heading))
        rendered += [_definitions(text)] if heading in _LISTS else _prose(text)
    return rendered
