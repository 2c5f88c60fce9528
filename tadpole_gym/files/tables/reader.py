"""Reading a table: deciding whether it is an edge list, or a matrix with or without names.

Where only one reading fits, it is taken. Where two fit equally, the one that earlier releases took is kept,
with a warning. If they took neither, the user is asked.
"""

import re
from itertools import pairwise

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.options import LoadOptions, how_to_state
from tadpole_gym.files.tables.edge_list import read_edge_list
from tadpole_gym.files.tables.headings import ends_in
from tadpole_gym.files.tables.layouts import layout_by_headings
from tadpole_gym.files.tables.matrix import read_matrix
from tadpole_gym.files.tables.matrix_forms import MatrixForm, cell_at, matrix_forms
from tadpole_gym.files.tables.rows import (
    SAMPLE_ROWS,
    SEPARATORS,
    Row,
    Table,
    samples_by_separator,
    split_table,
)
from tadpole_gym.files.tables.triangle import restore_diagonal
from tadpole_gym.graphs.building import try_building
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution

_FORMAT_IN_WORDS = {
    "edge-list": "an edge list",
    "named-matrix": "a matrix with names",
    "bare-matrix": "a matrix without names",
}


def _format_of(form: MatrixForm) -> str:
    return "named-matrix" if form.is_named else "bare-matrix"


def _doubt(taken: str, other: str) -> Caution:
    """The warning that a table was read in one format, though it may have another."""
    return Caution(
        f"read as {_FORMAT_IN_WORDS[taken]}, though it may be {_FORMAT_IN_WORDS[other]} "
        f"({how_to_state(other)})"
    )


def _allowed_matrix_forms(rows: list[Row], options: LoadOptions, is_whole: bool) -> list[MatrixForm]:
    """The forms of a matrix that fit both the rows and the options."""
    if options.format == "edge-list" or options.ends:
        return []
    forms = matrix_forms(rows, is_whole, stated=options.format is not None)
    if options.format in _FORMAT_IN_WORDS:
        return [form for form in forms if _format_of(form) == options.format]

    names_a_column = isinstance(options.weight, str) and options.weight.casefold() != "cells"
    suggests_an_edge_list = names_a_column or options.counts or options.header is not None
    if options.format is None and suggests_an_edge_list:
        return [form for form in forms if form.has_both_names]
    return forms


def _find_separator(lines: list[str], options: LoadOptions) -> str:
    """The table's separator. A first line that declares it, as Excel writes one, is emptied in `lines`."""
    if declared := re.fullmatch(r'"?sep=(.)"?[,;]*\s*', lines[0], re.IGNORECASE):
        lines[0] = ""
        if declared[1] in SEPARATORS:
            return declared[1]

    def is_matrix(sample: list[Row]) -> bool:
        return bool(_allowed_matrix_forms(sample, options, is_whole=len(sample) < SAMPLE_ROWS))

    samples = samples_by_separator(lines, is_matrix)
    for separator, sample in samples.items():
        if layout_by_headings(sample, options.names_of_ends):
            return separator
    return next(iter(samples))


def _named_or_bare(named: MatrixForm, bare: MatrixForm, rows: list[Row]) -> tuple[MatrixForm, list[str]]:
    """Choose between a form with names and one without. Returns it, and the doubts about it.

    A symmetric matrix without names also fits as one with names, since its first row equals its first column.
    Its would-be names are then distances, and its would-be corner is like the rest of the diagonal.
    """
    (_, first_row), (_, second_row) = rows[bare.titles : bare.titles + 2]
    corner, *names = first_row
    is_short_of_a_corner = named.header == ["", *first_row]  # as R writes it
    only_the_corner_is_empty = not corner and bool(cell_at(second_row, 1))
    if is_short_of_a_corner or only_the_corner_is_empty:
        return named, []
    if not all(re.fullmatch(r"[0-9]{1,18}", name) for name in names):
        return bare, []

    steps = [after - before for before, after in pairwise(map(int, names))]
    names_count_up = all(step == 1 for step in steps)
    if names_count_up and named.titles:  # earlier releases refused a title
        raise TadpoleError(
            f"it may be a matrix with names ({how_to_state('named-matrix')}), "
            f"or one without ({how_to_state('bare-matrix')})"
        )
    if names_count_up or not (corner or named.titles):
        return named, [_doubt("named-matrix", "bare-matrix")]
    names_rise = min(steps) > 0
    if names_rise:
        return bare, [_doubt("bare-matrix", "named-matrix")]
    return bare, []


def _choose_matrix_form(forms: list[MatrixForm], rows: list[Row]) -> tuple[MatrixForm, list[str]]:
    """Choose among forms, of which the likeliest is first. Returns one, and the doubts about it."""
    likeliest = forms[0]
    bare = next((form for form in forms if not form.is_named), None)
    if likeliest.is_named and bare is not None:
        return _named_or_bare(likeliest, bare, rows)

    names = likeliest.header or []
    names_have_decimals = any(re.fullmatch(r"[0-9]*[.,][0-9]*[1-9][0-9]*", name) for name in names)
    if names_have_decimals:
        return likeliest, [_doubt("named-matrix", "bare-matrix")]
    return likeliest, []


def _has_headings_of_ends(form: MatrixForm, rows: list[Row]) -> bool:
    """Whether the row above the would-be matrix has words like "source" and "target"."""
    if form.name_column is not None or not form.first_row:
        return False
    _, above = rows[form.first_row - 1]
    for ends in ends_in(above):
        if isinstance(ends, TadpoleError) or ends.are_letters:
            continue
        source_heading = above[ends.columns[0]]
        if not source_heading[-1].isdigit():  # City1 and City2 may as well be vertices
            return True
    return False


def _is_surely_a_matrix(form: MatrixForm) -> bool:
    """Whether the vertices are named above and at the side. Under a title, only names in words are sure."""
    if form.header is None or form.name_column is None:
        return False
    return not form.titles or not any(map(is_numeral, form.header))


def _try_as_edge_list(table: Table, options: LoadOptions, form: MatrixForm) -> Listing | None:
    """The table as an edge list. None if that fails, is disconnected, or drops edges and the matrix none."""
    try:
        listing = read_edge_list(table, options)
        is_connected, drops_edges = try_building(listing, options.weight, options.decimal)
        if not is_connected:
            return None
        if not drops_edges:
            return listing
        _, matrix_drops_edges = try_building(
            read_matrix(form, table.rows), weight=None, decimal=options.decimal
        )
    except TadpoleError:
        return None
    return listing if matrix_drops_edges else None


def _read_as_edge_list(table: Table, options: LoadOptions) -> Listing:
    """Read a table that fits no form of a matrix."""
    if options.format not in (None, "edge-list"):
        options.refuse_unused("a matrix")
        raise TadpoleError(
            f"it is not {_FORMAT_IN_WORDS.get(options.format, 'a matrix')}. That has as many rows as "
            "columns, and numbers in them; if both have names, those must be the same"
        )
    options.refuse_unused("an edge list", used=("ends", "counts", "header"))
    return read_edge_list(table, options)


def read_table(text: str, options: LoadOptions) -> Listing:
    """Read an edge list or a matrix, whichever the text is."""
    lines = text.split("\n")
    separator = _find_separator(lines, options)
    table = split_table(lines, separator)
    restored_triangle = restore_diagonal(table)
    matrix_rows = restored_triangle or table.rows

    forms = _allowed_matrix_forms(matrix_rows, options, is_whole=True)
    if options.format is None:
        forms = [form for form in forms if not _has_headings_of_ends(form, matrix_rows)]
    if not forms:
        return _read_as_edge_list(table, options)

    form, doubts = _choose_matrix_form(forms, matrix_rows)
    may_be_an_edge_list = options.format is None and not _is_surely_a_matrix(form) and not restored_triangle
    if may_be_an_edge_list:
        edge_list = _try_as_edge_list(table, options, form)
        if edge_list is not None:
            options.refuse_unused("an edge list", used=("counts", "header"))
            edge_list.remarks.append(_doubt("edge-list", _format_of(form)))
            return edge_list

    options.refuse_unused("a matrix")
    listing = read_matrix(form, matrix_rows)
    listing.point_is_decimal = separator != ";"
    if options.format != _format_of(form):
        listing.remarks += doubts
    return listing
