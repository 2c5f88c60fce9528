"""A table is an edge list, or a matrix with or without names. This decides which.

Where only one reading fits, it is taken. Where two fit equally, the one that earlier releases took is kept,
with a warning. If they took neither, the user is asked.
"""

import re
from itertools import pairwise

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.comments import trailing_comments
from tadpole_gym.files.edge_list import Text, read_edge_list
from tadpole_gym.files.headings import ends_in
from tadpole_gym.files.layouts import by_headings, by_names
from tadpole_gym.files.matrix import read_matrix
from tadpole_gym.files.matrix_forms import Form, cell_at, matrix_forms
from tadpole_gym.files.options import Reading, how_to_state
from tadpole_gym.files.rows import SAMPLE, SEPARATORS, Row, rows_of, samples
from tadpole_gym.files.triangle import with_any_diagonal_restored
from tadpole_gym.graphs.building import how_it_builds
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution

_IN_WORDS = {
    "edge-list": "an edge list",
    "named-matrix": "a matrix with names",
    "bare-matrix": "a matrix without names",
}


def _kind(form: Form) -> str:
    return "named-matrix" if form.is_named else "bare-matrix"


def _forms(rows: list[Row], options: Reading, is_whole: bool) -> list[Form]:
    if options.format == "edge-list" or options.ends:
        return []
    forms = matrix_forms(rows, is_whole, stated=options.format is not None)
    if options.format in _IN_WORDS:
        return [form for form in forms if _kind(form) == options.format]
    names_a_column = isinstance(options.weight, str) and options.weight.casefold() != "cells"
    if options.format is None and (names_a_column or options.counts or options.header is not None):
        return [form for form in forms if form.header is not None and form.side is not None]
    return forms


def _separator(lines: list[str], options: Reading) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?[,;]*\s*', lines[0], re.IGNORECASE):  # as Excel writes it
        lines[0] = ""
        if declared[1] in SEPARATORS:
            return declared[1]
    candidates = samples(lines, lambda sample: _forms(sample, options, is_whole=len(sample) < SAMPLE))
    asked = options.names_of_ends
    headed = (s for s, rows in candidates.items() if (by_names(rows, asked) if asked else by_headings(rows)))
    return next(headed, next(iter(candidates)))


def _doubt(taken: str, other: str) -> Caution:
    return Caution(f"read as {_IN_WORDS[taken]}, though it may be {_IN_WORDS[other]} ({how_to_state(other)})")


def _has_decimals(names: list[str]) -> bool:
    return any(re.fullmatch(r"[0-9]*[.,][0-9]*[1-9][0-9]*", name) for name in names)


def _named_or_bare(named: Form, bare: Form, rows: list[Row]) -> tuple[Form, list[str]]:
    """One of the two, and the doubts about it.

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
    return bare, [_doubt("bare-matrix", "named-matrix")] if names_rise else []


def _between_matrices(forms: list[Form], rows: list[Row]) -> tuple[Form, list[str]]:
    """One of the forms, of which the likeliest is first; and the doubts about it."""
    first = forms[0]
    bare = next((form for form in forms if not form.is_named), None)
    if first.is_named and bare is not None:
        return _named_or_bare(first, bare, rows)
    return first, [_doubt("named-matrix", "bare-matrix")] if _has_decimals(first.header or []) else []


def _heads_the_ends(form: Form, rows: list[Row]) -> bool:
    """Whether the row above the matrix has words like "source" and "target"."""
    if form.side is not None or not form.first_row:
        return False
    _, above = rows[form.first_row - 1]
    pairs = [ends for ends in ends_in(above) if not isinstance(ends, TadpoleError) and not ends.are_letters]
    # City1 and City2 may head the ends, but they may as well be vertices.
    return any(not above[ends.columns[0]][-1].isdigit() for ends in pairs)


def _is_named_twice(form: Form) -> bool:
    """Above and at the side. Under a title, only names in words are sure."""
    if form.header is None or form.side is None:
        return False
    return not form.titles or not any(map(is_numeral, form.header))


def _as_an_edge_list(text: Text, options: Reading, form: Form) -> Listing | None:
    """The table as an edge list, unless more speaks against that than against the matrix."""
    try:
        listing = read_edge_list(text, options)
        is_connected, drops_edges = how_it_builds(listing, options.weight, options.decimal)
        if is_connected and drops_edges:
            _, matrix_drops_edges = how_it_builds(read_matrix(form, text.rows), None, options.decimal)
            return listing if matrix_drops_edges else None
    except TadpoleError:
        return None
    return listing if is_connected else None


def _split(content: str, options: Reading) -> Text:
    lines = content.split("\n")
    separator = _separator(lines, options)
    comments = trailing_comments(lines, separator)
    rows = list(rows_of(lines, separator, comments.cuts, doubtful := list[Row]()))
    return Text(lines, separator, comments, rows, doubtful)


def _only_an_edge_list(text: Text, options: Reading) -> Listing:
    if options.format not in (None, "edge-list"):
        options.only("a matrix")
        raise TadpoleError(
            f"it is not {_IN_WORDS.get(options.format, 'a matrix')}. That has as many rows as columns, "
            "and numbers in them; if both have names, those must be the same"
        )
    options.only("an edge list", "ends", "counts", "header")
    return read_edge_list(text, options)


def read_table(content: str, options: Reading) -> Listing:
    text = _split(content, options)
    rows = with_any_diagonal_restored(text)
    forms = _forms(rows, options, is_whole=True)
    if options.format is None:
        forms = [form for form in forms if not _heads_the_ends(form, rows)]
    if not forms:
        return _only_an_edge_list(text, options)

    form, doubts = _between_matrices(forms, rows)
    is_beyond_doubt = options.format is not None or _is_named_twice(form) or rows is not text.rows
    if not is_beyond_doubt and (edges := _as_an_edge_list(text, options, form)):
        options.only("an edge list", "counts", "header")
        edges.remarks.append(_doubt("edge-list", _kind(form)))
        return edges
    options.only("a matrix")
    listing = read_matrix(form, rows)
    listing.point_is_decimal = text.separator != ";"
    if options.format != _kind(form):
        listing.remarks += doubts
    return listing
