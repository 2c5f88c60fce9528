"""Which row of an edge list is its header, and which columns its headings or the user name as the ends.

Where neither names them, `guessed_layout.py` goes by the content.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tadpole_gym.checks import label, with_alternatives
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.tables.headings import ColumnPair, ambiguous_ends, ends_in, is_measure, rival_ends
from tadpole_gym.files.tables.rows import Row, usual_width
from tadpole_gym.graphs.column_names import WEIGHT_WORDS, plain_heading
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution

AS_HEADER = "header=True or --header makes it that"

_LISTED_HEADINGS = 8  # in an error


class Layout(NamedTuple):
    """Where an edge list has its edges, their ends and their attributes."""

    skip: int
    """How many rows stand above the first edge."""
    ends: ColumnPair
    headings: list[str]
    """Without a header, these are the columns' numbers from 1."""
    attributes: dict[int, str]
    """The other columns that matter, and their names."""
    weight_column: str | None = None
    """The name of the column that was guessed to have the weights."""

    @property
    def width(self) -> int:
        return len(self.headings)


def column_numbers(width: int) -> list[str]:
    """The names of the columns of a table without a header."""
    return [str(column + 1) for column in range(width)]


def count_up(cells: list[str], firsts: tuple[int, ...] = (0, 1)) -> bool:
    """Whether the cells are consecutive numbers that begin with one of `firsts`."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in firsts)


def is_mostly_numeric(body: list[list[str]], column: int) -> bool:
    """Whether at least half of the rows have a number in this column."""
    return 2 * sum(is_numeral(cells[column]) for cells in body) >= len(body)


def _attribute_names(headings: list[str], ends: ColumnPair) -> dict[int, str]:
    """The name of each column but the ends. A heading that is used twice gets its column's number added."""
    names = {column: heading for column, heading in enumerate(headings) if column not in ends}
    uses = Counter(names.values())
    return {column: name if uses[name] == 1 else f"{name} ({column + 1})" for column, name in names.items()}


def layout_under(rows: list[Row], header: int, ends: ColumnPair) -> Layout:
    """The layout of a table whose header is `rows[header]`."""
    _, headings = rows[header]
    body = [cells for _, cells in rows[header + 1 :]]
    is_wider_than_header = bool(body) and all(len(cells) > len(headings) for cells in body)
    if is_wider_than_header and count_up([cells[0] for cells in body]):  # R gives its row names no heading
        headings = ["", *headings]
        ends = (ends[0] + 1, ends[1] + 1)
    return Layout(skip=header + 1, ends=ends, headings=headings, attributes=_attribute_names(headings, ends))


def _heads_numbers(cells: list[str], body: list[list[str]], end_names: list[str]) -> bool:
    """Whether a cell beside the ends is a word above a column of numbers, which no edge has."""
    if any(map(is_numeral, cells)):
        return False
    other_columns = [column for column, cell in enumerate(cells) if cell and cell not in end_names]
    return any(all(column < len(row) and is_numeral(row[column]) for row in body) for column in other_columns)


def _are_vertices(end_names: list[str], cells: list[str], body: list[list[str]]) -> bool:
    """Whether what look like the ends' headings in a row are vertices, which recur in the `body` below it."""
    if cells in body:  # a header that is repeated
        return False
    recurs = any(name in row for name in end_names if name for row in body)
    return recurs and not _heads_numbers(cells, body, end_names)


def _by_known_headings(rows: list[Row]) -> Layout | None:
    for index, (_, cells) in enumerate(rows):
        body = [later for _, later in rows[index + 1 :]]
        for ends in ends_in(cells):
            if isinstance(ends, TadpoleError):
                if _are_vertices(end_names=cells, cells=cells, body=body):
                    continue
                raise ends
            if _are_vertices([cells[column] for column in ends.columns], cells, body):
                continue

            may_be_an_edge = ends.are_letters and (index > 0 or any(map(is_numeral, cells)))
            names_a_weight = not WEIGHT_WORDS.isdisjoint(map(plain_heading, cells))
            if names_a_weight or not may_be_an_edge:
                return layout_under(rows, index, ends.columns)
    return None


def _columns_called(names: Sequence[str], cells: list[str]) -> ColumnPair | None:
    """The two columns that have these names in a row, if it has both."""
    source, target = names
    if source != target and all(name and name in cells for name in names):
        return cells.index(source), cells.index(target)
    return None


def _by_asked_headings(rows: list[Row], asked: Sequence[str]) -> Layout | None:
    asked_words = [plain_heading(name) for name in asked]
    for index, (_, cells) in enumerate(rows):
        ends = _columns_called(asked, cells) or _columns_called(
            asked_words, [plain_heading(cell) for cell in cells]
        )
        if ends:
            return layout_under(rows, index, ends)
    return None


def layout_by_headings(rows: list[Row], asked: Sequence[str] = ()) -> Layout | None:
    """The layout, if one of the rows has the headings of the ends: those `asked` for, or else known ones."""
    return _by_asked_headings(rows, asked) if asked else _by_known_headings(rows)


def unknown_header(rows: list[Row], width: int) -> int | None:
    """The index of the first row of this `width`, if it looks like a header, whatever its headings."""
    full_rows = {index: cells for index, (_, cells) in enumerate(rows) if len(cells) == width}
    head, *body = full_rows.values()
    index = min(full_rows)
    if not body:
        return None
    if not head[0] and body[0][0]:  # a data frame's index
        return index

    if count_up(head, firsts=(0,)):  # a data frame's default headings, unless they are vertices
        filled = [column for column in range(width) if any(cells[column] for cells in body)]
        vertices = {cells[column] for cells in body for column in filled[:2]}
        if vertices.isdisjoint(head[:2]):
            return index

    has_word_above_numbers = any(
        not is_numeral(heading) and is_mostly_numeric(body, column) for column, heading in enumerate(head)
    )
    recurs = any(heading in cells for heading in head if heading for cells in body)
    return index if has_word_above_numbers and not recurs else None


def find_header(rows: list[Row], width: int, has_header: bool | None) -> int | None:
    """The index of the header's row, if there is one. `has_header` is what the user has said."""
    if has_header is False:
        return None
    found = unknown_header(rows, width)
    if found is None and has_header:
        return next(index for index, (_, cells) in enumerate(rows) if len(cells) == width)
    return found


def layout_as_asked(rows: list[Row], asked: list[str], has_header: bool | None) -> Layout:
    """The layout whose ends the user has `asked` for, by their headings or their columns' numbers."""
    width = usual_width(rows)
    header = find_header(rows, width, has_header)

    if has_header is not False:
        if header in (None, 0):
            known = layout_by_headings(rows)
            if known and (header is None or has_header):
                header = known.skip - 1

        layout = None
        if not all(name.isdecimal() for name in asked):
            layout = layout_by_headings(rows, asked)
        elif header is not None:  # numbers may be headings too, but not in the rows of edges
            layout = layout_by_headings(rows[: header + 1], asked)
        if layout:
            return layout

    numbers = column_numbers(width)
    if missing := [name for name in asked if name not in numbers]:
        headings = numbers
        if header is not None:
            _, headings = rows[header]
        wrong = next((name for name in missing if name not in headings), missing[0])
        alternatives = [label(heading) for heading in headings[:_LISTED_HEADINGS]]
        raise TadpoleError(f"the table has no column {with_alternatives(wrong, alternatives)}")

    ends = numbers.index(asked[0]), numbers.index(asked[1])
    if header is not None:
        return layout_under(rows, header, ends)
    return Layout(skip=0, ends=ends, headings=numbers, attributes=_attribute_names(numbers, ends))


def doubts_on_layout(rows: list[Row], layout: Layout) -> list[Caution]:
    """Cautions about a layout that was inferred, if its header or its ends could be read another way."""
    if not layout.skip:
        line, cells = rows[0]
        if any(isinstance(ends, TadpoleError) or not ends.are_letters for ends in ends_in(cells)):
            return [Caution(f"line {line} read as an edge, though it may be the header ({AS_HEADER})")]
        return []

    source, target = layout.ends
    rival = None
    if plain_heading(layout.headings[source]) == "start":
        rival = rival_ends(layout.headings, layout.ends)
    elif layout.weight_column and not (is_measure(layout.weight_column) or is_numeral(layout.weight_column)):
        (column,) = layout.attributes
        body = [cells for _, cells in rows[layout.skip :] if len(cells) == layout.width]
        vertices = {cells[end] for cells in body for end in layout.ends}
        weights_look_like_vertices = 2 * sum(cells[column] in vertices for cells in body) > len(body)
        if weights_look_like_vertices:
            rival = (target, column)
    return [Caution(ambiguous_ends(layout.headings, [layout.ends, rival]))] if rival else []
