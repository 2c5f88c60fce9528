"""Reading edge lists as people, spreadsheets and data frames save them."""

import re
from collections.abc import Iterator
from itertools import chain

from tadpole_gym.checks import label, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import miscounted
from tadpole_gym.files.options import LoadOptions
from tadpole_gym.files.tables.counts import judge_counts
from tadpole_gym.files.tables.default_header import judge_default_header
from tadpole_gym.files.tables.guessed_layout import layout_by_content
from tadpole_gym.files.tables.layouts import (
    Layout,
    doubts_on_layout,
    layout_as_asked,
    layout_by_headings,
    unknown_header,
)
from tadpole_gym.files.tables.reverse_costs import apply_reverse_costs
from tadpole_gym.files.tables.rows import NO_EDGES, SAMPLE_ROWS, Row, Table, split_rows, usual_width
from tadpole_gym.graphs.column_names import WEIGHT_WORDS, plain_heading
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution, counted

_MISSING_VALUES = frozenset({"NA", "NULL", "NaN", "nan", "None", "\\N", "#N/A"})
_MARKS_OF_DIRECTED = {"type": {"directed"}, "directed": {"true", "1", "yes"}}
"""By a column's heading, the values that mark an edge as directed."""


def _commented_header(table: Table, sample: list[Row], asked: list[str]) -> Row | None:
    """The last comment above the rows, if that names the ends, as SNAP and NumPy write it."""
    first_line, _ = sample[0]
    lines_above = reversed(range(1, first_line))
    line = next((number for number in lines_above if table.lines[number - 1].strip()), None)
    if line is None:
        return None

    comment = table.lines[line - 1]
    width = usual_width(sample)
    if '"' in comment or unknown_header(sample, width) is not None or layout_by_headings(sample):
        return None

    _, cells = next(split_rows([comment.lstrip("#%/ \t")], table.separator, cuts={}), (0, []))
    if len(cells) != width:
        return None
    header = (line, cells)
    layout = layout_by_headings([header, *sample], asked)
    return header if layout and layout.skip == 1 else None


def _layout(sample: list[Row], options: LoadOptions, has_header: bool | None) -> Layout:
    """The layout by the options, else by known headings, else by the content.

    `has_header` is None where the rows must show it.
    """
    if asked := options.names_of_ends:
        return layout_as_asked(sample, asked, has_header)
    known = None if has_header is False else layout_by_headings(sample)
    return known or layout_by_content(sample, options.weight, has_header)


def _edges_among(comment_like_rows: list[Row], rows: list[Row], layout: Layout) -> list[Row]:
    """The rows that begin like comments, but are edges. One that may be either is refused."""
    vertices = {cells[end] for _, cells in rows for end in layout.ends if end < len(cells)}
    last_end = max(layout.ends)
    edges = []
    for line, cells in comment_like_rows:
        if not last_end < len(cells) <= layout.width:
            continue
        if cells[0] in vertices:
            edges.append((line, cells))
            continue
        is_commented_out = cells[0].lstrip("#%/") in vertices
        if 0 in layout.ends and not is_commented_out and cells[last_end] in vertices:
            raise TadpoleError(
                f"line {line} may be a comment, or an edge of {label(cells[0])}; "
                "put the name in quotes, or a space after the comment's sign"
            )
    return edges


def _empty_listing(layout: Layout, separator: str) -> Listing:
    listing = Listing(noun="column", point_is_decimal=separator != ";")
    listing.columns = {name: {} for name in layout.attributes.values() if plain_heading(name) in WEIGHT_WORDS}
    if layout.weight_column:
        listing.declared.add(layout.weight_column)
    listing.remark_on_ends(*(layout.headings[end] for end in layout.ends))
    return listing


def _add_edges(
    listing: Listing, rows: list[Row], layout: Layout, header: list[str] | None, table: Table
) -> None:
    """Add each row's edge to the listing. A row that repeats the `header` is skipped."""
    width = layout.width
    attributes = layout.attributes
    source, target = layout.ends
    last_end = max(source, target)
    for line, cells in rows:
        if cells == header:
            continue
        if len(cells) > width:
            raise TadpoleError(
                f"line {line} has {len(cells)} columns, not {width}; "
                f"quote a cell that holds {table.separator!r}"
            )
        if len(cells) <= last_end or not (cells[source] and cells[target]):
            text = table.lines[line - 1].strip()
            raise TadpoleError(f"line {line} does not name two vertices: {show(text)}")
        listing.edges.append((cells[source], cells[target]))
        listing.lines.append(line)
        listing.add_attributes(
            (attributes[column], cell) for column, cell in enumerate(cells) if column in attributes
        )


def _remarks_on_titles(sample: list[Row], layout: Layout) -> list[str]:
    """What to say of the rows above the table, apart from its header."""
    titles = [cells for _, cells in sample[: layout.skip] if cells[-1:] != layout.headings[-1:]]
    if not titles:
        return []
    skipped = f"{counted(len(titles), 'line')} above the table skipped"
    if any(len(cells) > 1 and all(map(is_numeral, cells)) for cells in titles):
        return [Caution(f"{skipped}, though not all look like titles")]
    return [skipped]


def _doubts_on_edges(table: Table, listing: Listing) -> Iterator[Caution]:
    for missing in sorted(_MISSING_VALUES.intersection(chain.from_iterable(listing.edges))):
        yield Caution(f"{missing!r} is read as a vertex, though it may stand for a missing value")

    head = "\n".join(table.lines[:SAMPLE_ROWS])
    declared = re.search(r"(?m)^# Nodes: [0-9]+ Edges: ([0-9]{1,18})\b", head)  # as SNAP writes it
    if declared and int(declared[1]) > len(listing.edges):
        yield Caution(miscounted(int(declared[1]), len(listing.edges), "edges"))


def _remarks_on_directions(table: Table, listing: Listing) -> list[str]:
    """A table says that it is directed in a comment, as SNAP does, or in a column, as Gephi and GMNS do."""
    if any(line.startswith("# Directed graph") for line in table.lines[:SAMPLE_ROWS]):
        return direction_remarks(listing.edges)

    for name, cells in listing.columns.items():
        marks = _MARKS_OF_DIRECTED.get(plain_heading(name))
        if not marks:
            continue
        arcs = []
        two_way = []
        for edge, ends in enumerate(listing.edges):
            if cells.get(edge, "").lower() in marks:
                arcs.append(ends)
            else:
                two_way.append(ends)
        return direction_remarks(arcs, two_way)
    return []


def read_edge_list(table: Table, options: LoadOptions) -> Listing:
    """Read a table in which a row is an edge. Counts, titles and a header may stand above the edges."""
    asked = options.names_of_ends

    # A row of counts. With header=True, there is none unless the user also gives counts=True.
    counts = judge_counts(table.rows, False if options.header and not options.counts else options.counts)
    rows = table.rows[1:] if counts.is_counts else table.rows.copy()
    remarks = list(counts.remarks)
    if table.comments.ambiguity:
        raise TadpoleError(table.comments.ambiguity)
    if not usual_width(rows[:SAMPLE_ROWS]):
        raise TadpoleError(NO_EDGES)

    # The header. One in a comment is ignored if the user names the weights' column by its number.
    has_header = options.header
    if has_header is not False and not str(options.weight).isdecimal():
        commented_header = _commented_header(table, rows[:SAMPLE_ROWS], asked)
        if commented_header:
            rows.insert(0, commented_header)
    if has_header is None and (not asked or "0" in asked):
        is_default_header, doubts = judge_default_header(rows, table.separator, stated="0" in asked)
        remarks += doubts
        if is_default_header:  # if not, it may still have another header
            has_header = True

    # The columns, and the rows that are edges.
    sample = rows[:SAMPLE_ROWS]
    layout = _layout(sample, options, has_header)
    header = None
    if layout.skip:
        _, header = sample[layout.skip - 1]
    del rows[: layout.skip]
    first_line, _ = sample[0]
    comment_like_rows = [(line, cells) for line, cells in table.comment_like_rows if line != first_line]
    if comment_like_rows:
        rows = sorted(rows + _edges_among(comment_like_rows, rows, layout))

    listing = _empty_listing(layout, table.separator)
    listing.remarks += remarks + _remarks_on_titles(sample, layout)
    if table.comments.cuts:
        listing.remarks.append(f"a comment cut off {counted(len(table.comments.cuts), 'line')}")
    if not asked and options.header is None:
        listing.remarks += doubts_on_layout(sample, layout)

    _add_edges(listing, rows, layout=layout, header=header, table=table)
    listing.remarks += _doubts_on_edges(table, listing)
    listing.is_guessed = not asked and not layout_by_headings(sample)
    has_reverse_costs = apply_reverse_costs(listing, options.weight)
    if not has_reverse_costs:
        listing.remarks += _remarks_on_directions(table, listing)
    return listing
