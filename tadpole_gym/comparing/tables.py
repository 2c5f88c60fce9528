"""A table as plain text, Markdown, HTML and LaTeX. Whatever a user wrote stays plain text in each."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TextIO

from tadpole_gym.comparing.formatting import printable

_MINUS = re.compile(r"^-(?=\d)")
_LATEX_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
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
_LATEX_TRANSLATION = str.maketrans(_LATEX_ESCAPES)

_UNWRAPPED_WIDTH = 400  # characters; in a file or a pipe, a table's lines should not wrap


def _escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text)


def _escape_html(text: str) -> str:
    return html.escape(text).replace("$", "<span>$</span>")  # else a notebook reads a formula


def _escape_latex(text: str) -> str:
    return text.translate(_LATEX_TRANSLATION)


@dataclass
class Table:
    """A table of text with a title and notes. The first `labels` columns are text, and the others numbers."""

    title: str
    columns: Sequence[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    labels: int = 1

    def print(self, file: TextIO | None = None) -> None:
        """Print the table to `file`, or to standard output."""
        from rich import box
        from rich.console import Console
        from rich.table import Table as RichTable
        from rich.text import Text

        table = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
        for index, column in enumerate(self.columns):
            table.add_column(Text(column), justify=self._alignment(index), overflow="fold")
        for row in self.rows:
            table.add_row(*(Text(printable(cell)) for cell in row))

        console = Console(file=file, force_jupyter=False)
        if not console.is_terminal:
            console.width = _UNWRAPPED_WIDTH
        title = Text(printable(self.title), "bold")
        notes = [Text(printable(note)) for note in self.notes]
        console.print(title, table, *notes, sep="\n")
        console.print()

    def markdown(self) -> str:
        """Returns the title, the table and the notes as paragraphs of Markdown."""
        header, *rows = self._escaped_lines(_escape_markdown)
        rule = ["---" if index < self.labels else "---:" for index in range(len(header))]
        lines = ["| " + " | ".join(cells) + " |" for cells in (header, rule, *rows)]

        title = _escape_markdown(printable(self.title))
        notes = [_escape_markdown(printable(note)) for note in self.notes]
        return "\n\n".join([title, "\n".join(lines), *notes]) + "\n"

    def html(self) -> str:
        """Returns an HTML table with the title as its caption, and a paragraph for each note."""
        header, *rows = self._escaped_lines(_escape_html)
        lines = self._html_line("th", header) + "".join(self._html_line("td", row) for row in rows)
        notes = "".join(f"<p>{_escape_html(note)}</p>" for note in self.notes)
        return f"<table><caption>{_escape_html(self.title)}</caption>{lines}</table>{notes}"

    def latex(self) -> str:
        """Returns a `tabular` for the package booktabs, with the title and the notes as comments."""
        header, *rows = map(self._latex_line, self._escaped_lines(_escape_latex))
        alignments = "l" * self.labels + "r" * (len(self.columns) - self.labels)
        comments = [f"% {printable(line)}" for line in (self.title, *self.notes)]
        body = [
            rf"\begin{{tabular}}{{{alignments}}}",
            r"\toprule",
            header,
            r"\midrule",
            *rows,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join([*comments, *body]) + "\n"

    def _alignment(self, column: int) -> Literal["left", "right"]:
        return "left" if column < self.labels else "right"

    def _escaped_lines(self, escape: Callable[[str], str]) -> list[list[str]]:
        """The cells of the header, and then those of each row."""
        return [[escape(printable(cell)) for cell in line] for line in (self.columns, *self.rows)]

    def _html_line(self, tag: str, cells: list[str]) -> str:
        elements = [
            f'<{tag} style="text-align: {self._alignment(index)}">{cell}</{tag}>'
            for index, cell in enumerate(cells)
        ]
        return f"<tr>{''.join(elements)}</tr>"

    def _latex_line(self, cells: list[str]) -> str:
        labels = cells[: self.labels]
        numbers = [_MINUS.sub("$-$", cell) for cell in cells[self.labels :]]
        return " & ".join([*labels, *numbers]) + r" \\"
