"""Tables as text, Markdown, LaTeX and HTML, and JSON and CSV. Whatever a user wrote stays plain text."""

import csv
import html
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context
from typing import Any, TextIO

OVERFLOW = "overflow"
"""Stands for a figure that is too large for a float, and for one that is computed from such a figure."""

_MINUS = re.compile(r"^-(?=\d)")
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
}


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


@dataclass
class Table:
    """The first `labels` columns are text, and the others are numbers."""

    title: str
    columns: Sequence[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    labels: int = 1

    def _escaped(self, escape: Any) -> list[list[str]]:
        return [[escape(printable(cell)) for cell in row] for row in (self.columns, *self.rows)]

    def print(self, file: TextIO | None = None) -> None:
        from rich import box
        from rich.console import Console
        from rich.table import Table as RichTable
        from rich.text import Text

        table = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
        for index, column in enumerate(self.columns):
            table.add_column(
                Text(column), justify="left" if index < self.labels else "right", overflow="fold"
            )
        for row in self.rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        console = Console(file=file, force_jupyter=False)
        if not console.is_terminal:
            console.width = 400
        console.print(
            Text(printable(self.title), "bold"),
            table,
            *(Text(printable(note)) for note in self.notes),
            sep="\n",
        )
        console.print()

    def markdown(self) -> str:
        def escape(text: str) -> str:
            return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text)

        head, *rows = self._escaped(escape)
        rule = ["---" if index < self.labels else "---:" for index in range(len(head))]
        lines = ["| " + " | ".join(row) + " |" for row in (head, rule, *rows)]
        return (
            "\n\n".join(
                [
                    escape(printable(self.title)),
                    "\n".join(lines),
                    *(escape(printable(note)) for note in self.notes),
                ]
            )
            + "\n"
        )

    def html(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            sides = ["left"] * self.labels + ["right"] * len(cells)
            return "".join(
                f'<{tag} style="text-align: {side}">{cell}</{tag}>'
                for side, cell in zip(sides, cells, strict=False)
            )

        def escape(text: str) -> str:
            return html.escape(text).replace("$", "<span>$</span>")  # else a notebook reads a formula

        head, *rows = self._escaped(escape)
        lines = "".join(
            f"<tr>{cells}</tr>" for cells in (line("th", head), *(line("td", row) for row in rows))
        )
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<table><caption>{escape(self.title)}</caption>{lines}</table>{notes}"

    def latex(self) -> str:
        """A `tabular` for the package booktabs."""
        head, *rows = (
            " & ".join([*row[: self.labels], *(_MINUS.sub("$-$", cell) for cell in row[self.labels :])])
            + r" \\"
            for row in self._escaped(lambda text: text.translate(str.maketrans(_LATEX)))
        )
        columns = "l" * self.labels + "r" * (len(self.columns) - self.labels)
        comments = [f"% {printable(line)}" for line in (self.title, *self.notes)]
        body = [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            head,
            r"\midrule",
            *rows,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join([*comments, *body]) + "\n"


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "-"
    if not math.isfinite(value):
        return OVERFLOW
    return f"{value:.{digits}f}" if abs(value) < 1000 else f"{value:.{digits - 1}g}"


def at_least(value: float) -> str:
    """A lower bound, rounded down so that it stays one. Rounding error in `value` is forgiven."""
    if not math.isfinite(value):
        return OVERFLOW
    digits = Context(prec=4, rounding=ROUND_FLOOR).create_decimal(value * (1 + 1e-12))
    return f"≥ {float(digits):#.4g}".rstrip(".")


def with_interval(mean: float, interval: Sequence[Any], sign: bool = False) -> str:
    """Like 1.0960 ± 0.0021. One graph alone has no interval: its ends are infinite."""
    if not math.isfinite(mean):
        return OVERFLOW
    half = (interval[1] - interval[0]) / 2
    mean = round(mean, 4) + 0.0
    return "+" * (sign and mean >= 0) + number(mean) + (f" ± {number(half)}" if 0 < half < math.inf else "")


def bound_in_words(bound: float | None, is_expected: bool, status: str | None = None) -> str:
    """Like "2", "1.314 expected" or "1.2 refuted"."""
    if bound is None:
        return "none"
    words = [f"{bound:.4g}", "expected" if is_expected else None, status]
    return " ".join(filter(None, words))


def as_json(data: Any) -> str:
    """Strict JSON: an infinite number becomes null."""
    finite = json.loads(json.dumps(data), parse_constant=lambda _: None)
    return json.dumps(finite, indent=2) + "\n"


def write_csv(rows: Iterable[Sequence[Any]], out: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    csv.writer(out).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
            for cell in row
        ]
        for row in rows
    )


def origin_notes(origins: Mapping[str, str | None]) -> list[str]:
    """A table's note for each policy that has an `origin` which its name does not tell."""
    return [f"{name} is {origin}." for name, origin in origins.items() if origin and origin not in name]
