"""A table is an edge list, or a matrix with or without names. This decides which.

Where only one reading fits, it is taken. Where two fit, the one that earlier releases took is kept, with a
warning. If they took neither, the user is asked.
"""

import re
from itertools import pairwise

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.comments import trailing_comments
from tadpole_gym.files.edge_list import Text, read_edge_list
from tadpole_gym.files.layouts import by_headings, by_names
from tadpole_gym.files.matrix import read_matrix
from tadpole_gym.files.matrix_forms import Form, cell_at, matrix_forms
from tadpole_gym.files.options import Reading, how_to_state
from tadpole_gym.files.rows import SAMPLE, SEPARATORS, Row, rows_of, samples
from tadpole_gym.graphs.building import is_a_plain_graph
from tadpole_gym.graphs.listing import Listing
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


def _between_matrices(forms: list[Form], rows: list[Row]) -> tuple[Form, list[str]]:
    """One of the forms, and the doubts about it.

    A symmetric matrix without names also fits as one with names, since its first row equals its first column.
    Its would-be names are then distances, and its would-be corner is like the rest of the diagonal.
    """
    named, bare = forms[0], next((form for form in forms if not form.is_named), None)
    if bare is None or named is bare:
        has_distances_as_names = any(
            re.fullmatch(r"[0-9]*[.,][0-9]*[1-9][0-9]*", name) for name in named.header or ()
        )
        return named, [_doubt("named-matrix", "bare-matrix")] if has_distances_as_names else []
    (_, (corner, *names)), (_, next_row) = rows[bare.titles : bare.titles + 2]
    lacks_its_corner = named.header == ["", corner, *names]  # as R writes it
    if lacks_its_corner or (not corner and cell_at(next_row, 1)):
        return named, []
    if not all(re.fullmatch(r"[0-9]{1,18}", name) for name in names):
        return bare, []
    steps = [after - before for before, after in pairwise(map(int, names))]
    if all(step == 1 for step in steps) or (not corner and named.titles == 0):
        if named.titles:
            raise TadpoleError(
                f"it may be a matrix with names ({how_to_state('named-matrix')}), "
                f"or one without ({how_to_state('bare-matrix')})"
            )
        return named, [_doubt("named-matrix", "bare-matrix")]
    return bare, [_doubt("bare-matrix", "named-matrix")] if min(steps) > 0 else []


def _as_a_plain_edge_list(text: Text, options: Reading) -> Listing | None:
    """The table as an edge list, if nothing speaks against that."""
    try:
        listing = read_edge_list(text, options)
        return listing if is_a_plain_graph(listing, options.weight, options.decimal) else None
    except TadpoleError:
        return None


def _split(content: str, options: Reading) -> Text:
    lines = content.split("\n")
    separator = _separator(lines, options)
    comments = trailing_comments(lines, separator)
    rows = list(rows_of(lines, separator, comments.cuts, doubtful := list[Row]()))
    return Text(lines, separator, comments, rows, doubtful)


def read_table(content: str, options: Reading) -> Listing:
    text = _split(content, options)
    if not (forms := _forms(text.rows, options, is_whole=True)):
        if options.format not in (None, "edge-list"):
            options.only("a matrix")
            raise TadpoleError(
                f"it is not {_IN_WORDS.get(options.format, 'a matrix')}. That has as many rows as columns, "
                "and numbers in them; if both have names, those must be the same"
            )
        options.only("an edge list", "ends", "counts", "header")
        return read_edge_list(text, options)

    form, doubts = _between_matrices(forms, text.rows)
    if options.format == _kind(form):
        doubts = []
    is_beyond_doubt = form.header is not None and form.side is not None and not form.titles
    if options.format is None and not is_beyond_doubt and (edges := _as_a_plain_edge_list(text, options)):
        options.only("an edge list", "counts", "header")
        edges.remarks.append(_doubt("edge-list", _kind(form)))
        return edges
    options.only("a matrix")
    listing = read_matrix(form, text.rows)
    listing.point_is_decimal = text.separator != ";"
    listing.remarks += doubts
    return listing
