"""Edge lists as people, spreadsheets and data frames save them."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from tadpole_gym.checks import label, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.comments import Comments
from tadpole_gym.files.counts import first_line
from tadpole_gym.files.default_header import default_header
from tadpole_gym.files.layouts import (
    Layout,
    as_asked,
    by_content,
    by_headings,
    by_names,
    doubts,
    unknown_header,
)
from tadpole_gym.files.numbered import miscounted
from tadpole_gym.files.options import Reading
from tadpole_gym.files.reverse_costs import both_directions
from tadpole_gym.files.rows import SAMPLE, Row, rows_of, usual_width
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import (
    WEIGHT_WORDS,
    Listing,
    word,
)
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution, counted

_MISSING = frozenset({"NA", "NULL", "NaN", "nan", "None", "\\N", "#N/A"})


class Text(NamedTuple):
    """A table's text, and its rows."""

    lines: list[str]
    separator: str
    comments: Comments
    rows: list[Row]
    doubtful: list[Row]
    """Those that begin like comments."""


def _edges_among(doubtful: list[Row], rows: list[Row], layout: Layout) -> list[Row]:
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


def _commented_header(lines: list[str], sample: list[Row], separator: str, asked: list[str]) -> list[Row]:
    """The last comment above the rows, if that names the ends, as SNAP and NumPy write it."""
    above = next((at for at in reversed(range(sample[0][0] - 1)) if lines[at].strip()), None)
    width = usual_width(sample)[0]
    if (
        above is None
        or '"' in lines[above]
        or unknown_header(sample, width) is not None
        or by_headings(sample)
    ):
        return []
    header = [(above + 1, cells) for _, cells in rows_of([lines[above].lstrip("#%/ \t")], separator, {})]
    if not header or len(header[0][1]) != width:
        return []
    layout = by_names(header + sample, asked) if asked else by_headings(header + sample)
    return header if layout and layout.skip == 1 else []


def _doubts_on_edges(lines: list[str], listing: Listing) -> Iterator[str]:
    for missing in sorted(_MISSING.intersection(chain.from_iterable(listing.edges))):
        yield f"{missing!r} is read as a vertex, though it may stand for a missing value"
    head = "\n".join(lines[:SAMPLE])
    declared = re.search(r"(?m)^# Nodes: [0-9]+ Edges: ([0-9]{1,18})\b", head)  # as SNAP writes it
    if declared and int(declared[1]) > len(listing.edges):
        yield str(miscounted(int(declared[1]), len(listing.edges), "edges"))


def _on_titles(titles: list[list[str]]) -> list[str]:
    if not titles:
        return []
    skipped = f"{counted(len(titles), 'line')} above the table skipped"
    if any(len(cells) > 1 and all(map(is_numeral, cells)) for cells in titles):
        return [Caution(f"{skipped}, though not all look like titles")]
    return [skipped]


def _layout(sample: list[Row], options: Reading, has_header: bool | None) -> Layout:
    """`has_header` is None where the rows must show it."""
    if asked := options.names_of_ends:
        return as_asked(sample, asked, has_header)
    known = None if has_header is False else by_headings(sample)
    return known or by_content(sample, options.weight, has_header)


def _on_directions(text: Text, listing: Listing) -> list[str]:
    """A table says that it is directed in a comment, as SNAP does, or in a column, as Gephi and GMNS do."""
    if any(line.startswith("# Directed graph") for line in text.lines[:SAMPLE]):
        return on_directions(listing.edges)
    marks = {"type": {"directed"}, "directed": {"true", "1", "yes"}}
    for name, cells in listing.columns.items():
        if directed := marks.get(word(name)):
            is_arc = [cells.get(edge, "").lower() in directed for edge in range(len(listing.edges))]
            return on_directions(
                [pair for pair, one_way in zip(listing.edges, is_arc, strict=True) if one_way],
                [pair for pair, one_way in zip(listing.edges, is_arc, strict=True) if not one_way],
            )
    return []


def read_edge_list(text: Text, options: Reading) -> Listing:
    lines, separator, (cuts, doubt), rows, doubtful = text
    asked = options.names_of_ends
    is_counts, remarks = first_line(rows, False if options.header and not options.counts else options.counts)
    rows = rows[is_counts:]
    if doubt or not usual_width(rows[:SAMPLE])[0]:
        raise TadpoleError(doubt or "no line gives an edge; write one a line, like: A,B,2.5")
    has_header = options.header
    # A user who names the weights' column by its number does not go by the header.
    if has_header is not False and not str(options.weight).isdecimal():
        rows[:0] = _commented_header(lines, rows[:SAMPLE], separator, asked)
    if has_header is None and (not asked or "0" in asked):
        is_the_default, on_the_header = default_header(rows, separator, stated="0" in asked)
        has_header = True if is_the_default else None  # it may still have another header
        remarks += on_the_header
    sample = rows[:SAMPLE]
    layout = _layout(sample, options, has_header)
    header = sample[layout.skip - 1][1] if layout.skip else None
    doubtful = [row for row in doubtful if row[0] != sample[0][0]]
    del rows[: layout.skip]
    if doubtful:
        rows = sorted(chain(rows, _edges_among(doubtful, rows, layout)))

    listing = Listing(
        "column", point_is_decimal=separator != ";", declared={*filter(None, [layout.declared])}
    )
    listing.columns = {name: {} for name in layout.others.values() if word(name) in WEIGHT_WORDS}
    titles = [cells for _, cells in sample[: layout.skip] if cells[-1:] != layout.headings[-1:]]
    listing.remarks = remarks + _on_titles(titles)
    listing.remarks += [f"a comment cut off {counted(len(cuts), 'line')}"] * bool(cuts)
    listing.remarks += map(Caution, () if asked or options.header is not None else doubts(sample, layout))
    listing.say_ends(*(layout.headings[end] for end in layout.ends))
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
    listing.remarks += map(Caution, _doubts_on_edges(lines, listing))
    listing.is_guessed = not asked and not by_headings(sample)
    if not both_directions(listing, options.weight):
        listing.remarks += _on_directions(text, listing)
    return listing
