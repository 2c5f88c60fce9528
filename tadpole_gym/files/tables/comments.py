"""Finding the comments at the ends of a table's lines, and telling them from names like `Pier # 4`."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from tadpole_gym.checks import label
from tadpole_gym.graphs.numerals import is_numeral

COMMENT_SIGNS = ("#", "%", "//")
"""What a comment on a line of its own begins with."""

_TRAILING_SIGN = re.compile(r" #(?: |$)")


class Comments(NamedTuple):
    """The comments at the ends of a table's lines."""

    cuts: dict[int, int]
    """By a line's number, where its comment begins."""
    ambiguity: str | None = None
    """The message for the first line that may end in either a name or a comment."""


class _LastCell(NamedTuple):
    """A row's last cell, in which a ` # ` may begin a comment or be part of a name."""

    start: int
    """Where the cell begins in its line."""
    signs: list[int]
    """Where each ` # ` of the cell stands in the line."""
    before_sign: str
    """The cell's text up to its first sign."""
    text: str


def _cells(line: str, separator: str) -> list[str]:
    cells = None
    if '"' in line:
        with suppress(csv.Error):  # `split_rows` will say why
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells or line.split(separator)]


def _ends_a_name(text: str, separator: str) -> bool:
    """Whether text that begins with ` # ` goes on with a number or one letter, as in `Pier # 4`."""
    return bool(re.fullmatch(r" # (?:[0-9]\w*|\w)\s*(?:#.*)?", text.partition(separator)[0]))


def _table_width(plain_rows: list[list[str]], marked_lines: Collection[str], separator: str) -> int:
    """The number of columns, judged by the rows without a sign, or failing those by the lines with one."""
    widths = Counter(len(cells) for cells in plain_rows if len(cells) > 1)
    if widths:
        return max(widths, key=lambda width: (widths[width], width))

    has_plain_cells = any(map(any, plain_rows))
    signs_are_in_names = not has_plain_cells and all(
        _ends_a_name(line[line.index(" #") :], separator) for line in marked_lines
    )
    if not signs_are_in_names:
        marked_lines = [_TRAILING_SIGN.split(line)[0] for line in marked_lines]
    return min(line.count(separator) for line in marked_lines) + 1


def _settle_last_cells(
    last_cells: Mapping[int, _LastCell], lines: Sequence[str], names: set[str], separator: str, width: int
) -> Comments:
    """The comments in these cells, judged by the `names` that the rest of the table has."""
    cuts = {}
    ambiguity = None
    first_text_by_prefix: dict[str, str] = {}
    for number, (start, signs, before_sign, text) in last_cells.items():
        if text in names:
            continue
        line = lines[number - 1]
        signs_after_a_name = [sign for sign in signs if line[start:sign].strip() in names]
        if signs_after_a_name:
            cuts[number] = signs_after_a_name[-1]
        elif first_text_by_prefix.setdefault(before_sign, text) != text and width == 2:
            # An earlier cell has the same text before its sign, and another after it.
            ambiguity = ambiguity or (
                f"line {number}: {label(text)!r} may be a name, or {label(before_sign)!r} with a comment; "
                "put the name in quotes, or the comment on a line of its own"
            )
        elif not _ends_a_name(line[signs[0] :], separator):
            cuts[number] = signs[0]
        elif len(signs) > 1:
            cuts[number] = signs[1]
    return Comments(cuts, ambiguity)


def trailing_comments(lines: Sequence[str], separator: str) -> Comments:
    """Find the comments at the ends of lines.

    A ` # ` begins one if all the row's cells stand before it, unless it belongs to the last cell.
    """
    with_hash = {number: line for number, line in enumerate(lines, 1) if " #" in line and '"' not in line}
    first_signs = {}
    for number, line in with_hash.items():
        if sign := _TRAILING_SIGN.search(line):
            first_signs[number] = sign.start()
    if separator == " " or not first_signs:
        return Comments(first_signs)

    rows = {
        number: line for number, line in enumerate(lines, 1) if not line.lstrip().startswith(COMMENT_SIGNS)
    }
    marked = {number: rows[number] for number in first_signs if number in rows}
    if not marked:
        return Comments({})
    plain_rows = [_cells(line, separator) for number, line in rows.items() if number not in marked]
    width = _table_width(plain_rows, marked.values(), separator)

    names = {cell for cells in plain_rows for cell in cells}
    cuts = {}
    unsure = {}
    for number, line in marked.items():
        cells = line.split(separator)
        if len(cells) < width or width == 1:  # a short row, whose comment may hold no separator
            cuts[number] = first_signs[number]
            continue

        leading_cells = cells[: width - 1]
        names.update(map(str.strip, leading_cells))
        start = len(separator.join(leading_cells) + separator)
        signs = [found.start() for found in _TRAILING_SIGN.finditer(line, start)]
        if not signs:
            continue
        before_sign = line[start : signs[0]].strip()
        if len(cells) > width or (width > 2 and is_numeral(before_sign)) or not before_sign:
            cuts[number] = signs[0]
        else:
            unsure[number] = _LastCell(start, signs, before_sign, text=line[start:].strip())

    settled = _settle_last_cells(unsure, lines, names=names, separator=separator, width=width)
    return Comments(cuts | settled.cuts, settled.ambiguity)
