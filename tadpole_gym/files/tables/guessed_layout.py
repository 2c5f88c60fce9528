"""Guessing the columns of an edge list's ends and weights from its content, where no heading names the ends.

In this file `body` is the sample's rows below the header, as far as they have the table's usual width.
"""

from collections import Counter

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.options import how_to_state
from tadpole_gym.files.tables.headings import ASK_FOR_ENDS, ColumnPair, ambiguous_ends, is_measure
from tadpole_gym.files.tables.layouts import (
    Layout,
    column_numbers,
    count_up,
    find_header,
    is_mostly_numeric,
    layout_under,
)
from tadpole_gym.files.tables.rows import Row, usual_width
from tadpole_gym.graphs.column_names import WEIGHT_WORDS, is_identifier, is_row_identifier, plain_heading
from tadpole_gym.graphs.listing import ASK_FOR_WEIGHTS, Weight
from tadpole_gym.graphs.numerals import is_numeral

_MAX_COLUMNS = 1000


def _without_row_numbers(body: list[list[str]], columns: list[int], weight: Weight) -> list[int]:
    """The columns of a table without a header, less the first if it numbers the rows and is not an end."""
    first, *rest = columns
    first_cells = [cells[first] for cells in body]
    if len(rest) < 2 or not count_up(first_cells):
        return columns
    second, third = rest[:2]
    if weight == str(first + 1) or (len(rest) == 2 and weight == str(third + 1)):
        return columns

    # The graph that it would be without the first column.
    edges = {frozenset((cells[second], cells[third])) for cells in body}
    vertices = {vertex for edge in edges for vertex in edge}
    has_names = not all(map(is_numeral, vertices))
    is_simple = len(edges) == len(body) and all(len(edge) == 2 for edge in edges)

    if len(rest) > 2:
        if not (has_names or is_simple):
            raise TadpoleError(f"column {first + 1} may be row numbers or an end; {ASK_FOR_ENDS}")
        return rest
    if has_names and (weight is False or first_cells[0] == "0"):
        return rest

    third_is_no_weight = has_names and not is_numeral(body[0][third])
    has_no_gaps = count_up(sorted(vertices, key=lambda name: (len(name), name)))  # in numeric order
    is_a_likely_graph = is_simple and len(edges) >= len(vertices) and has_no_gaps
    first_has_all_of_second = {cells[second] for cells in body} <= set(first_cells)
    if third_is_no_weight or (is_a_likely_graph and not first_has_all_of_second):
        raise TadpoleError(f"column {first + 1} may be row numbers; add a header, or {ASK_FOR_WEIGHTS}")
    return columns


def _ids_are_the_ends(names: list[str], ids: list[int], plain: list[int]) -> bool:
    """Whether the ends are two columns of `ids`, such as user_id and movie_id, and not two `plain` ones."""
    if len(ids) < 2 or (len(plain) > 1 and plain[1] <= ids[0]):
        return False
    if len(ids) > 2:
        raise ambiguous_ends(names, [(ids[0], ids[1]), (ids[1], ids[2])])
    if len(plain) > 1 and plain[0] < ids[1]:
        raise ambiguous_ends(names, [(ids[0], ids[1]), (plain[0], plain[1])])
    return True


def _without_ids(body: list[list[str]], names: list[str], columns: list[int], weight: Weight) -> list[int]:
    """The columns of a table whose header names no ends, less the columns of IDs that are not ends."""
    weights = {
        column
        for column in columns
        if plain_heading(names[column]) in WEIGHT_WORDS or names[column] == weight
    }
    weights |= {column for column in columns[2:] if is_measure(names[column])}
    candidates = [column for column in columns if column not in weights]
    plain = [column for column in candidates if not is_identifier(names[column])]
    ids_of_things = [
        column for column in candidates if column not in plain and not is_row_identifier(names[column])
    ]
    if _ids_are_the_ends(names, ids_of_things, plain):
        return ids_of_things

    # Drop IDs while two columns remain for the ends: the first column, and then the others from the right.
    values = {column: {cells[column] for cells in body} for column in columns}
    kept = list(columns)
    for column in [*columns[:1], *reversed(columns[1:])]:
        if not is_identifier(names[column]) or names[column] == weight:
            continue
        others = [other for other in kept if other != column and other not in weights]
        is_first_and_repeats = column == kept[0] and len(values[column]) != len(body)
        if len(others) < 2 or is_first_and_repeats:
            continue

        is_between = len(kept) == 3 and column == kept[1] and column in ids_of_things
        sources = values[others[0]]
        shares_more_vertices = len(values[column] & sources) > len(values[others[1]] & sources)
        if not (is_between and shares_more_vertices):  # in "child, parent_id, km" the ID is an end
            kept.remove(column)
    return kept


def _weight_column(body: list[list[str]], names: list[str], columns: list[int], weight: Weight) -> int | None:
    """Which of the columns has the weights, or None if there are only the two for the ends."""
    asked = [column for column in columns if names[column] == weight]
    if len(columns) < 2 or (len(columns) > 3 and not asked and weight is not False):
        raise TadpoleError(
            f"the rows have {len(columns)} columns; add a header that names source, target and weight, or "
            f"name the ends with ends=(A, B) or --ends A,B. If it is a matrix, give {how_to_state('matrix')}"
        )
    if len(columns) == 2:
        return None
    if asked:
        return asked[-1]

    numeric = [column for column in columns if is_mostly_numeric(body, column)]
    if not numeric and weight is None:
        raise TadpoleError(
            f"the third column has no numbers, but {show(body[0][columns[2]])}; add a header that names "
            "source and target, or ignore that column with weight=False or --unweighted"
        )
    called_weights = [column for column in numeric if plain_heading(names[column]) in WEIGHT_WORDS]
    return (called_weights or numeric or columns)[-1]  # the last column of the first list that has any


def _count_titles(rows: list[Row], ends: ColumnPair, width: int) -> int:
    """How many of the first rows are no edges. An edge has the table's width, or shares a vertex."""
    mentions = Counter(cells[end] for _, cells in rows for end in ends if end < len(cells))
    for index, (_, cells) in enumerate(rows):
        shares_a_vertex = any(mentions[cells[end]] > 1 for end in ends if end < len(cells))
        if len(cells) == width or shares_a_vertex:
            return index
    return len(rows)


def layout_by_content(rows: list[Row], weight: Weight, has_header: bool | None) -> Layout:
    """The layout of two columns of vertices, and perhaps one of numbers."""
    width = usual_width(rows)
    if width > _MAX_COLUMNS:
        raise TadpoleError(f"the rows have {width:,} columns, and no heading names the ends; {ASK_FOR_ENDS}")

    header = find_header(rows, width, has_header)
    below_header = 0 if header is None else header + 1
    body = [cells for _, cells in rows[below_header:] if len(cells) == width]
    columns = [column for column in range(width) if any(cells[column] for cells in body)]
    if header is None:
        names = column_numbers(width)
        columns = _without_row_numbers(body, columns, weight)
    else:
        _, names = rows[header]
        columns = _without_ids(body, names=names, columns=columns, weight=weight)
        if len(columns) == 2 and all(is_identifier(names[column]) for column in columns):
            return layout_under(rows, header, (columns[0], columns[1]))

    weight_column = _weight_column(body, names=names, columns=columns, weight=weight)
    source, target, *_ = (column for column in columns if column != weight_column)
    ends = (source, target)
    skip = below_header + _count_titles(rows[below_header:], ends, width)
    if weight_column is None:
        return Layout(skip=skip, ends=ends, headings=names, attributes={})
    weight_name = names[weight_column]
    return Layout(
        skip=skip,
        ends=ends,
        headings=names,
        attributes={weight_column: weight_name},
        weight_column=weight_name,
    )
