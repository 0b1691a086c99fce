"""Small tables that read the same in a notebook, on the site and in a terminal."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

__all__ = ["Table", "table"]


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of text under a header. Build one with `table`."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""

    def __repr__(self) -> str:
        lines = (self.header, *self.rows)
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.rjust, line, widths)) for line in lines]
        return "\n".join([self.caption, *text] if self.caption else text)

    def _repr_html_(self) -> str:
        # Columns of figures go to the right, columns of words to the left.
        figures = [
            all(not row[j][:1].isalpha() and len(row[j]) < 24 for row in self.rows)
            for j in range(len(self.header))
        ]
        styles = [
            "text-align:right;white-space:nowrap" if f else "text-align:left" for f in figures
        ]

        def line(cells: Sequence[str], tag: str, styles: Sequence[str]) -> str:
            pairs = zip(cells, styles, strict=True)
            inside = "".join(f'<{tag} style="{s}">{html.escape(c)}</{tag}>' for c, s in pairs)
            return f"<tr>{inside}</tr>"

        caption = f"<caption>{html.escape(self.caption)}</caption>" if self.caption else ""
        head = line(self.header, "th", [style.partition(";")[0] for style in styles])
        body = "".join(line(row, "td", styles) for row in self.rows)
        return (
            f'<div style="overflow-x:auto"><table class="regreg-table">{caption}'
            f"<thead>{head}</thead><tbody>{body}</tbody></table></div>"
        )


def table(
    header: Sequence[object],
    rows: Iterable[Iterable[object]],
    *,
    formats: str | Sequence[str] = ".3f",
    caption: str = "",
) -> Table:
    """Make a table, with one format for every float or one format a column.

    Text and integers stand as they are. None and NaN show as a dash.
    """
    specs = [formats] * len(header) if isinstance(formats, str) else formats

    def text(value: object, spec: str) -> str:
        if value is None or value != value:
            return "–"
        is_float = isinstance(value, Real) and not isinstance(value, Integral)
        return format(value, spec) if is_float else str(value)

    cells = (tuple(text(*pair) for pair in zip(row, specs, strict=True)) for row in rows)
    return Table(tuple(map(str, header)), tuple(cells), caption)
