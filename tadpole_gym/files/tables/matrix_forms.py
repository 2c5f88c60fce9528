"""The ways in which a table could be a matrix: under how many titles, and with the vertices' names where.

A matrix is `stated` if the user's `format` says that the table is one. It then need not look like one.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from tadpole_gym.files.tables.rows import SAMPLE_ROWS, Row
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.spellings import plain_name

_NO_EDGE = ("", "-", "\u2013", "\u2014", "na", "n/a", "null", "nan", "inf", "infinity", "∞")
_ZERO = re.compile(r"[+-]?(0+[.,]?|[.,]0)0*([eE][+-]?[0-9]+)?")
_MAX_TITLES = 10  # rows above a matrix


class MatrixForm(NamedTuple):
    """Where a matrix stands in a table."""

    titles: int
    """How many rows stand above it."""
    header: list[str] | None
    """The row that names the columns, if there is one. It has a cell above the `name_column` too."""
    name_column: int | None
    """The column that names the rows, if there is one."""

    @property
    def first_row(self) -> int:
        """The index of the first row with entries."""
        return self.titles if self.header is None else self.titles + 1

    @property
    def has_both_names(self) -> bool:
        """Whether both the columns and the rows are named."""
        return self.header is not None and self.name_column is not None

    @property
    def is_named(self) -> bool:
        return self.header is not None or self.name_column is not None


def is_edge(cell: str) -> bool:
    """Whether an entry stands for an edge: it is not empty, zero, infinite or a mark for none."""
    return cell.lower() not in _NO_EDGE and not _ZERO.fullmatch(cell)


def is_entry(cell: str) -> bool:
    """Whether a cell can be an entry of a matrix: a number, or a mark for no edge."""
    return cell.lower() in _NO_EDGE or is_numeral(cell)


def cell_at(cells: Sequence[str], column: int) -> str:
    """A row's cell in this column, which is empty if the row ends before it."""
    return cells[column] if column < len(cells) else ""


def named_columns(header: list[str], name_column: int | None) -> dict[int, str]:
    """The names of the vertices, by column. A column without a heading is no vertex."""
    return {column: name for column, name in enumerate(header) if name and column != name_column}


def _r_headings(name: str) -> list[str]:
    """The headings that R gives to the column of a row with this name."""
    if name.isdecimal():
        return [f"V{name}", f"X{name}"]
    return [re.sub(r"\W", ".", name)]


def columns_of_rows(columns: dict[int, str], row_names: list[str]) -> list[int | None]:
    """The column that has each row's name: as it is spelled, in another case or spacing, or as R heads it."""
    exactly = {name: column for column, name in columns.items()}
    if all(name in exactly for name in row_names):
        return [exactly[name] for name in row_names]
    loosely = {plain_name(name): column for column, name in columns.items()}
    if len(loosely) < len(exactly):  # two names differ only in case or spacing
        loosely = {}

    def column_of(name: str) -> int | None:
        found = [exactly.get(name), loosely.get(plain_name(name)), *map(exactly.get, _r_headings(name))]
        return next((column for column in found if column is not None), None)

    return list(map(column_of, row_names))


class _Square(NamedTuple):
    """The first rows of a matrix, with their own columns in the same order."""

    entries: list[list[str]]

    @classmethod
    def of(cls, body: list[list[str]], columns: Sequence[int]) -> "_Square":
        return cls([[cell_at(cells, column) for column in columns] for cells in body])

    @property
    def diagonal(self) -> list[str]:
        return [row[vertex] for vertex, row in enumerate(self.entries)]

    @property
    def has_no_loops(self) -> bool:
        return not any(map(is_edge, self.diagonal))

    @property
    def is_symmetric(self) -> bool:
        pairs = combinations(range(len(self.entries)), 2)
        return all(self.entries[a][b] == self.entries[b][a] for a, b in pairs)

    @property
    def is_numeric(self) -> bool:
        return all(is_entry(cell) for row in self.entries for cell in row)


def _fits_both_names(form: MatrixForm, body: list[list[str]], stated: bool) -> bool:
    """Whether each row is named like a column of its own, and the entries look like a matrix's."""
    assert form.header is not None
    assert form.name_column is not None
    row_names = [cell_at(cells, form.name_column) for cells in body]
    if len(set(row_names)) < len(body):
        return False
    found = columns_of_rows(named_columns(form.header, form.name_column), row_names)
    columns = [column for column in found if column is not None]
    if len(set(columns)) < len(body):
        return False

    square = _Square.of(body, columns)
    if stated or (square.is_numeric and not any(map(is_numeral, row_names))):
        return True

    # Numbers as names could be an edge list's vertices, so more must speak for a matrix.
    if len(body) <= 2:
        return False
    has_no_corner = not cell_at(form.header, form.name_column)
    is_numbered_above = any(map(is_numeral, form.header))
    return square.has_no_loops or (square.is_symmetric and has_no_corner and is_numbered_above)


def _has_a_stray_row(form: MatrixForm, body: list[list[str]]) -> bool:
    """Whether the form fits but for a few rows, such as a total. `read_matrix`'s error then names one."""
    assert form.header is not None
    row_names = [cells[0] for cells in body]
    fitting = set(columns_of_rows(named_columns(form.header, name_column=0), row_names)) - {None}
    most_rows_fit = 2 * len(fitting) > len(body) and not any(map(is_numeral, row_names))
    return most_rows_fit and all(is_entry(cell) for cells in body for cell in cells[1:])


def _forms_with_both_names(titles: int, header: list[str], body: list[list[str]]) -> Iterator[MatrixForm]:
    """The forms with named columns and rows. The rows' names are usually first; R puts no cell above."""
    yield MatrixForm(titles, header, name_column=0)
    yield MatrixForm(titles, ["", *header], name_column=0)
    spellings = set(map(plain_name, header))
    for name_column in range(1, len(header) + 1):
        # Above the rows' names stands no vertex, so a row of a matrix without names is ruled out.
        is_under_a_number = is_numeral(cell_at(header, name_column))
        if not is_under_a_number and plain_name(cell_at(body[0], name_column)) in spellings:
            yield MatrixForm(titles, header, name_column)


def filled_columns(body: list[list[str]], name_column: int | None) -> list[int]:
    """The columns that hold the entries of a matrix without a header."""
    filled = {column for cells in body for column, cell in enumerate(cells) if cell and column != name_column}
    first = 0 if name_column is None else 1
    of_a_square = range(first, first + len(body))
    # An empty column within the square is a vertex. If the entries reach beyond it, empty columns are gaps.
    return list(of_a_square) if filled.issubset(of_a_square) else sorted(filled)


def _fits_by_position(form: MatrixForm, body: list[list[str]], is_whole: bool, stated: bool) -> bool:
    """Whether row i belongs to column i. Unless the `body` `is_whole`, more rows may follow."""
    needed = len(body) if form.name_column is None else len(body) + 1
    if max(map(len, body)) < needed:  # else a narrow edge list would pass for a sparse matrix
        return False
    if form.header:
        columns = list(named_columns(form.header, name_column=None))
    else:
        columns = filled_columns(body, form.name_column)
    if len(columns) < len(body) or (is_whole and len(columns) > len(body)):
        return False

    square = _Square.of(body[:SAMPLE_ROWS], columns[: min(len(body), SAMPLE_ROWS)])
    if len(body) == 2 and not stated:  # an edge list of a two-edge path passes one of these tests too
        return square.has_no_loops and square.is_symmetric and square.is_numeric
    marks_its_diagonal = len(body) > 3 and len(set(square.diagonal)) == 1  # one filler, such as 9999
    return square.is_numeric and (stated or square.has_no_loops or square.is_symmetric or marks_its_diagonal)


def _are_names(cells: list[str]) -> bool:
    """Whether the cells are words, or numbers that count up from 0 or 1."""
    counting = [str(number) for number in range(len(cells) + 1)]
    return cells in (counting[:-1], counting[1:]) or not any(map(is_entry, cells))


def _forms_by_position(titles: int, rows: list[list[str]]) -> Iterator[MatrixForm]:
    """The forms in which row i belongs to column i: with no names, or names only above or at the side."""
    yield MatrixForm(titles, header=None, name_column=None)
    if len(rows) > 2 and _are_names([cell for cell in rows[0] if cell]):
        yield MatrixForm(titles, header=rows[0], name_column=None)
    if len(rows) > 2 and _are_names([cell_at(cells, 0) for cells in rows]):
        yield MatrixForm(titles, header=None, name_column=0)


def _is_a_title(cells: list[str]) -> bool:
    """Whether a row cannot belong to a matrix, or only gives the matrix's size, once or twice."""
    filled = [cell for cell in cells if cell]
    is_a_size = len(filled) <= 2 and len(set(filled)) == 1
    has_numbers = any(map(is_numeral, filled))
    has_words_after_the_first = not all(map(is_entry, filled[1:]))
    return is_a_size or not has_numbers or has_words_after_the_first


def _skips_a_header(form: MatrixForm, rows: list[list[str]]) -> bool:
    """Whether the form's last title is as wide as the matrix, and so a header that the rows do not match."""
    if form.name_column is None or not form.titles:
        return False
    entries_in_a_row = len(rows[form.titles]) - 1
    return entries_in_a_row > 1 and len(rows[form.titles - 1]) >= entries_in_a_row


def matrix_forms(table: list[Row], is_whole: bool, stated: bool) -> list[MatrixForm]:
    """The forms that fit with the fewest titles, the likeliest first.

    Unless the table `is_whole`, these are only its first rows.
    """
    rows = [cells for _, cells in table]
    only_titles_above = True
    for titles in range(min(_MAX_TITLES + 1, len(rows) - 1)):
        header = rows[titles]
        sample = rows[titles + 1 : titles + SAMPLE_ROWS]
        forms = []

        # Names in words, above and at the side, show a matrix whatever stands above it.
        if len(sample) > 1 and (only_titles_above or not any(map(is_numeral, header))):
            candidates = _forms_with_both_names(titles, header, sample)
            fitting = [form for form in candidates if _fits_both_names(form, sample, stated)]
            usual = MatrixForm(titles, header, name_column=0)
            if fitting:
                forms.append(fitting[0])
            elif _has_a_stray_row(usual, sample):
                return [usual]

        if only_titles_above:
            for form in _forms_by_position(titles, [header, *sample]):
                body = rows[form.first_row :]
                if not _skips_a_header(form, rows) and _fits_by_position(
                    form, body, is_whole=is_whole, stated=stated
                ):
                    forms.append(form)

        if forms:
            return forms
        only_titles_above = only_titles_above and _is_a_title(header)
    return []
