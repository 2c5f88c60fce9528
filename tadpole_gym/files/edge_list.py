"""Edge lists as people, spreadsheets and data frames save them. The columns follow from the file's form."""

import re
from collections import Counter
from itertools import chain, islice
from typing import NamedTuple

from tadpole_gym.checks import label, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.listing import ASK, WEIGHT_WORDS, Listing, Weight, is_identifier, word
from tadpole_gym.files.matrix import matrix_names, read_matrix
from tadpole_gym.files.numerals import is_numeral
from tadpole_gym.files.rows import SAMPLE, SEPARATORS, Row, rows_of, samples, usual_width

_END_WORDS = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination")),
    *(("origin", "destination"), ("start", "end"), ("tail", "head"), ("fromnode", "tonode")),
    *((f"{word}{one}", f"{word}{two}") for word in ("node", "vertex") for one, two in ("12", "ab")),
)
_LETTER_ENDS = (("u", "v"), ("i", "j"), ("v1", "v2"))  # these may as well be vertices


class _Layout(NamedTuple):
    skip: int  # rows above the first edge
    ends: tuple[int, int]
    others: dict[int, str]  # the other columns that matter, and their names
    width: int
    declared: str | None = None


def _named(headings: list[str], columns: list[int]) -> dict[int, str]:
    """Headings that are used twice get their column's number added."""
    counts = Counter(headings[column] for column in columns)
    return {c: headings[c] + f" ({c + 1})" * (counts[headings[c]] > 1) for c in columns}


def _by_headings(rows: list[Row]) -> _Layout | None:
    """The layout, if one of the first rows has headings that we know."""
    for index, (_, cells) in enumerate(rows):
        words, later = [word(cell) for cell in cells], [others for _, others in rows[index + 1 :]]
        for one, two in _END_WORDS + _LETTER_ENDS:
            if one not in words or two not in words:
                continue
            ends = words.index(one), words.index(two)
            if cells not in later and any(cells[end] in others for end in ends for others in later):
                continue  # vertices with such names
            weighted = not WEIGHT_WORDS.isdisjoint(words)
            if (one, two) in _LETTER_ENDS and (index or any(map(is_numeral, cells))) and not weighted:
                continue
            if later and all(len(row) > len(cells) for row in later) and _count_up([row[0] for row in later]):
                cells, ends = ["", *cells], (ends[0] + 1, ends[1] + 1)  # R gives its row names no heading
            others = [column for column in range(len(cells)) if column not in ends]
            return _Layout(index + 1, ends, _named(cells, others), len(cells))
    return None


def _count_up(cells: list[str], firsts: tuple[int, ...] = (0, 1)) -> bool:
    return any(cells == [str(number) for number in range(first, first + len(cells))] for first in firsts)


def _header(rows: list[Row], width: int) -> int | None:
    """Which row has headings that we do not know, if one has."""
    wide = [index for index, (_, cells) in enumerate(rows) if len(cells) == width]
    head, *body = (rows[index][1] for index in wide)
    named = {cell for cells in body for cell in cells[: 2 + (not head[0])]}
    if not head[0] and body and body[0][0]:  # a data frame's index
        return wide[0]
    if _count_up(head, (0,)) and body and named.isdisjoint(head[:2]):  # a data frame's default headings
        return wide[0]
    numeric = [
        c for c in range(width) if body and 2 * sum(is_numeral(cells[c]) for cells in body) >= len(body)
    ]
    recurs = any(cell in cells for cell in filter(None, head) for cells in body)
    return wide[0] if any(not is_numeral(head[c]) for c in numeric) and not recurs else None


def _without_row_numbers(table: list[list[str]], columns: list[int], weight: Weight) -> list[int]:
    """With no header, a first column that counts the rows is no weight, and may be no vertex."""
    first, *rest = columns
    if len(rest) < 2 or not _count_up([cells[first] for cells in table]):
        return columns
    pairs = {frozenset((cells[rest[0]], cells[rest[1]])) for cells in table}
    vertices = {vertex for pair in pairs for vertex in pair}
    by_name = not all(map(is_numeral, vertices))
    if weight == str(first + 1) or (len(rest) == 2 and weight == str(rest[1] + 1)):
        return columns
    if len(rest) > 2 or (by_name and (weight is False or table[0][first] == "0")):
        return rest
    is_graph = len(pairs) == len(table) >= len(vertices) and all(len(pair) == 2 for pair in pairs)
    no_gaps = _count_up(sorted(vertices, key=lambda name: (len(name), name)))
    others_known = {cells[rest[0]] for cells in table} <= {cells[first] for cells in table}
    if (by_name and not is_numeral(table[0][rest[1]])) or (is_graph and no_gaps and not others_known):
        raise TadpoleError(f"column {first + 1} may be row numbers; add a header, or {ASK}")
    return columns


def _by_content(rows: list[Row], weight: Weight) -> _Layout:
    """The layout of two columns of vertices, and perhaps one of numbers."""
    width = usual_width(rows)[0]
    header = _header(rows, width)
    headings = [str(column + 1) for column in range(width)] if header is None else rows[header][1]
    body = rows if header is None else rows[header + 1 :]
    table = [cells for _, cells in body if len(cells) == width]
    columns = [c for c in range(width) if any(cells[c] for cells in table)]
    if header is None:
        columns = _without_row_numbers(table, columns, weight)
    else:
        for column in [*columns[:1], *columns[:0:-1]]:
            alone = len({cells[column] for cells in table}) == len(table) or column != columns[0]
            if len(columns) > 2 and alone and is_identifier(headings[column]) and headings[column] != weight:
                columns.remove(column)
    named = [c for c in columns if headings[c] == weight]
    if len(columns) < 2 or (len(columns) > 3 and not (named or weight is False)):
        raise TadpoleError(
            f"the rows have {len(columns)} columns; add a header that names source, target and weight. "
            "If it is a matrix, its rows need the names of its columns, and its diagonal zeros"
        )
    chosen = None
    if len(columns) > 2:
        numeric = [c for c in columns if 2 * sum(is_numeral(cells[c]) for cells in table) >= len(table)]
        chosen = (named or [c for c in numeric if word(headings[c]) in WEIGHT_WORDS] or numeric or columns)[
            -1
        ]
        if not (numeric or named) and weight is None:
            raise TadpoleError(
                f"the third column has no numbers, but {show(table[0][columns[2]])}; add a header that names "
                "source and target, or ignore that column with weight=False or --unweighted"
            )
    one, two, *_ = (column for column in columns if column != chosen)
    mentions = Counter(cells[c] for _, cells in body for c in (one, two) if c < len(cells))
    skip = len(rows) - len(body)
    for _, cells in body:  # an edge has the table's width, or shares a vertex with another; a title does not
        if len(cells) == width or any(mentions[cells[c]] > 1 for c in (one, two) if c < len(cells)):
            break
        skip += 1
    others = {} if chosen is None else {chosen: headings[chosen]}
    return _Layout(skip, (one, two), others, width, next(iter(others.values()), None))


def _edges_among(doubtful: list[Row], rows: list[Row], layout: _Layout) -> list[Row]:
    """The lines that begin like comments, and are edges. One that may be either is refused."""
    vertices = {cells[end] for _, cells in rows for end in layout.ends if end < len(cells)}
    edges = []
    for line, cells in doubtful:
        if len(cells) <= max(layout.ends) or len(cells) > layout.width:
            continue
        if cells[0] in vertices:
            edges.append((line, cells))
        elif (
            0 in layout.ends
            and cells[0].lstrip("#%/") not in vertices
            and cells[max(layout.ends)] in vertices
        ):
            raise TadpoleError(
                f"line {line} may be a comment, or an edge of {label(cells[0])}; "
                "put the name in quotes, or a space after the comment's sign"
            )
    return edges


def read_table(text: str, weight: Weight) -> Listing:
    """An edge list, or an adjacency matrix."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[,;]*\s*', lines[0], re.IGNORECASE)  # as Excel writes it
    if declared:
        lines[0] = ""
    if declared and declared[1] in SEPARATORS:
        candidates = {declared[1]: list(islice(rows_of(lines, declared[1]), SAMPLE))}
    else:
        candidates = samples(lines, matrix_names)
    separator = next((s for s, sample in candidates.items() if _by_headings(sample)), next(iter(candidates)))
    sample, doubtful = candidates[separator], list[Row]()
    if names := matrix_names(sample):
        listing = read_matrix(names, islice(rows_of(lines, separator), 1, None))
        listing.point_is_decimal = separator != ";"
        return listing
    if not usual_width(sample)[0]:
        raise TadpoleError("no line gives an edge; write one a line, like: A,B,2.5")
    layout = _by_headings(sample) or _by_content(sample, weight)
    header = sample[layout.skip - 1][1] if layout.skip else None
    rows = list(islice(rows_of(lines, separator, doubtful), layout.skip, None))
    if doubtful:
        rows = sorted(chain(rows, _edges_among(doubtful, rows, layout)))

    listing = Listing(
        "column", point_is_decimal=separator != ";", declared={*filter(None, [layout.declared])}
    )
    listing.multigraph = "key" in map(word, layout.others.values())
    listing.columns = {name: {} for name in layout.others.values() if word(name) in WEIGHT_WORDS}
    for line, cells in rows:
        if cells == header:
            continue
        if len(cells) > layout.width:
            raise TadpoleError(
                f"line {line} has {len(cells)} columns, not {layout.width}; "
                f"quote a cell that holds {separator!r}"
            )
        if len(cells) <= max(layout.ends) or not all(ends := (cells[layout.ends[0]], cells[layout.ends[1]])):
            raise TadpoleError(f"line {line} does not name two vertices: {show(lines[line - 1].strip())}")
        listing.edges.append(ends)
        listing.lines.append(line)
        listing.carry((layout.others[c], cell) for c, cell in enumerate(cells) if c in layout.others)
    return listing
