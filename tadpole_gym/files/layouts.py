"""Which columns of a table hold the ends and the weights: by its headings, or else by its content."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tadpole_gym.checks import label, show, with_alternatives
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files import headings
from tadpole_gym.files.options import how_to_state
from tadpole_gym.files.rows import Row, usual_width
from tadpole_gym.graphs.listing import (
    ASK,
    WEIGHT_WORDS,
    Weight,
    is_identifier,
    is_row_identifier,
    word,
)
from tadpole_gym.graphs.numerals import is_numeral

AS_HEADER = "header=True or --header makes it that"

_WIDEST = 1000  # columns, of a table whose ends are to be guessed


class Layout(NamedTuple):
    skip: int  # rows above the first edge
    ends: tuple[int, int]
    headings: list[str]
    others: dict[int, str]  # the other columns that matter, and their names
    declared: str | None = None

    @property
    def width(self) -> int:
        return len(self.headings)


def _named(names: list[str], columns: list[int]) -> dict[int, str]:
    """Headings that are used twice get their column's number added."""
    counts = Counter(names[column] for column in columns)
    return {c: names[c] + f" ({c + 1})" * (counts[names[c]] > 1) for c in columns}


def _under(rows: list[Row], index: int, ends: tuple[int, int]) -> Layout:
    """The layout under the header in this row."""
    cells, later = rows[index][1], [others for _, others in rows[index + 1 :]]
    if later and all(len(row) > len(cells) for row in later) and _count_up([row[0] for row in later]):
        cells, ends = ["", *cells], (ends[0] + 1, ends[1] + 1)  # R gives its row names no heading
    others = [column for column in range(len(cells)) if column not in ends]
    return Layout(index + 1, ends, cells, _named(cells, others))


def _heads_numbers(cells: list[str], later: list[list[str]], ends: list[str]) -> bool:
    """Whether a further cell is a word above a column of numbers, which no edge has."""
    return not any(map(is_numeral, cells)) and any(
        cell and cell not in ends and all(at < len(row) and is_numeral(row[at]) for row in later)
        for at, cell in enumerate(cells)
    )


def by_headings(rows: list[Row]) -> Layout | None:
    """The layout, if one of the first rows has headings that we know."""
    for index, (_, cells) in enumerate(rows):
        later = [others for _, others in rows[index + 1 :]]
        for ends in headings.ends_in(cells):
            named = cells if isinstance(ends, TadpoleError) else [cells[end] for end in ends.columns]
            recurs = cells not in later and any(cell in row for cell in filter(None, named) for row in later)
            if recurs and not _heads_numbers(cells, later, named):
                continue  # vertices with such names
            if isinstance(ends, TadpoleError):
                raise ends
            weighted = not WEIGHT_WORDS.isdisjoint(map(word, cells))
            if not (ends.are_letters and (index or any(map(is_numeral, cells))) and not weighted):
                return _under(rows, index, ends.columns)
    return None


def by_names(rows: list[Row], asked: list[str]) -> Layout | None:
    """The layout, if one of the first rows has the headings that the user names."""
    for index, (_, cells) in enumerate(rows):
        for own, names in ((cells, asked), ([*map(word, cells)], [*map(word, asked)])):
            if all(name and name in own for name in names) and names[0] != names[1]:
                return _under(rows, index, (own.index(names[0]), own.index(names[1])))
    return None


def as_asked(rows: list[Row], asked: list[str], has_header: bool | None) -> Layout:
    """`asked` are the headings of the ends, or the numbers of their columns."""
    width, by_number = usual_width(rows)[0], all(name.isdecimal() for name in asked)
    header = _header(rows, width, has_header)
    if not header and has_header is not False and (known := by_headings(rows)):
        header = known.skip - 1 if header is None or has_header else header
    if (
        has_header is not False
        and (not by_number or header is not None)
        and (layout := by_names(rows[: (header or 0) + 1] if by_number else rows, asked))
    ):
        return layout
    names = [str(column + 1) for column in range(width)]
    if missing := [name for name in asked if name not in names]:
        others = names if header is None else rows[header][1]
        wrong = next((name for name in missing if name not in others), missing[0])
        raise TadpoleError(f"the table has no column {with_alternatives(wrong, [*map(label, others[:8])])}")
    ends = names.index(asked[0]), names.index(asked[1])
    if header is not None:
        return _under(rows, header, ends)
    return Layout(0, ends, names, _named(names, [column for column in range(width) if column not in ends]))


def _count_up(cells: list[str], firsts: tuple[int, ...] = (0, 1)) -> bool:
    return any(cells == [str(number) for number in range(first, first + len(cells))] for first in firsts)


def unknown_header(rows: list[Row], width: int) -> int | None:
    """Which row has headings that we do not know, if one has."""
    wide = [index for index, (_, cells) in enumerate(rows) if len(cells) == width]
    head, *body = (rows[index][1] for index in wide)
    filled = [column for column in range(width) if any(cells[column] for cells in body)]
    named = {cells[column] for cells in body for column in filled[: 2 + (not head[0])]}
    if not head[0] and body and body[0][0]:  # a data frame's index
        return wide[0]
    if _count_up(head, (0,)) and body and named.isdisjoint(head[:2]):  # a data frame's default headings
        return wide[0]
    numeric = [
        c for c in range(width) if body and 2 * sum(is_numeral(cells[c]) for cells in body) >= len(body)
    ]
    recurs = any(cell in cells for cell in filter(None, head) for cells in body)
    return wide[0] if any(not is_numeral(head[c]) for c in numeric) and not recurs else None


def _header(rows: list[Row], width: int, has_header: bool | None) -> int | None:
    """Which row is the header, where the user may have said whether there is one."""
    found = None if has_header is False else unknown_header(rows, width)
    if found is None and has_header:
        return next(index for index, (_, cells) in enumerate(rows) if len(cells) == width)
    return found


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
    if len(rest) > 2 and not by_name and (len(pairs) < len(table) or any(len(pair) < 2 for pair in pairs)):
        raise TadpoleError(f"column {first + 1} may be row numbers or an end; {headings.ASK}")
    if len(rest) > 2 or (by_name and (weight is False or table[0][first] == "0")):
        return rest
    is_graph = len(pairs) == len(table) >= len(vertices) and all(len(pair) == 2 for pair in pairs)
    no_gaps = _count_up(sorted(vertices, key=lambda name: (len(name), name)))
    others_known = {cells[rest[0]] for cells in table} <= {cells[first] for cells in table}
    if (by_name and not is_numeral(table[0][rest[1]])) or (is_graph and no_gaps and not others_known):
        raise TadpoleError(f"column {first + 1} may be row numbers; add a header, or {ASK}")
    return columns


def _without_ids(table: list[list[str]], names: list[str], columns: list[int], weight: Weight) -> list[int]:
    """Under a header that names no ends: the columns without the IDs of rows, or of other things."""
    values = [{cells[column] for cells in table} for column in range(len(names))]
    weighing = {c for c in columns if word(names[c]) in WEIGHT_WORDS or names[c] == weight}
    weighing |= {c for c in columns[2:] if headings.is_measure(names[c])}
    of_things = [
        c
        for c in columns
        if is_identifier(names[c]) and not is_row_identifier(names[c]) and c not in weighing
    ]
    plain = [c for c in columns if not is_identifier(names[c]) and c not in weighing]
    if len(of_things) > 1 and (len(plain) < 2 or plain[1] > of_things[0]):  # such as user_id and movie_id
        if len(of_things) > 2 or (len(plain) > 1 and plain[0] < of_things[1]):
            rival = of_things[1:3] if len(of_things) > 2 else plain[:2]
            raise headings.in_doubt(names, [(of_things[0], of_things[1]), (rival[0], rival[1])])
        return of_things
    kept = list(columns)
    for column in [*columns[:1], *columns[:0:-1]]:
        rest = [c for c in kept if c != column and c not in weighing]
        alone = len(values[column]) == len(table) or column != kept[0]
        if len(rest) < 2 or not alone or not is_identifier(names[column]) or names[column] == weight:
            continue
        shared = [len(values[one] & values[rest[0]]) for one in (column, rest[1])]
        between = len(kept) == 3 and column == kept[1] and column in of_things  # as in child, parent_id, km
        if not (between and shared[0] > shared[1]):
            kept.remove(column)
    return kept


def by_content(rows: list[Row], weight: Weight, has_header: bool | None) -> Layout:
    """The layout of two columns of vertices, and perhaps one of numbers."""
    width = usual_width(rows)[0]
    if width > _WIDEST:
        raise TadpoleError(f"the rows have {width:,} columns, and no heading names the ends; {headings.ASK}")
    header = _header(rows, width, has_header)
    names = [str(column + 1) for column in range(width)] if header is None else rows[header][1]
    body = rows if header is None else rows[header + 1 :]
    table = [cells for _, cells in body if len(cells) == width]
    columns = [c for c in range(width) if any(cells[c] for cells in table)]
    if header is None:
        columns = _without_row_numbers(table, columns, weight)
    else:
        columns = _without_ids(table, names, columns, weight)
    if header is not None and len(columns) == 2 and all(is_identifier(names[c]) for c in columns):
        return _under(rows, header, (columns[0], columns[1]))
    named = [c for c in columns if names[c] == weight]
    if len(columns) < 2 or (len(columns) > 3 and not (named or weight is False)):
        raise TadpoleError(
            f"the rows have {len(columns)} columns; add a header that names source, target and weight, or "
            f"name the ends with ends=(A, B) or --ends A,B. If it is a matrix, give {how_to_state('matrix')}"
        )
    chosen = None
    if len(columns) > 2:
        numeric = [c for c in columns if 2 * sum(is_numeral(cells[c]) for cells in table) >= len(table)]
        chosen = (named or [c for c in numeric if word(names[c]) in WEIGHT_WORDS] or numeric or columns)[-1]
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
    others = {} if chosen is None else {chosen: names[chosen]}
    return Layout(skip, (one, two), names, others, next(iter(others.values()), None))


def doubts(rows: list[Row], layout: Layout) -> Iterator[str]:
    """What speaks against a layout that was found, and not asked for."""
    names, (line, first) = layout.headings, rows[0]
    table = [cells for _, cells in rows[layout.skip :] if len(cells) == layout.width]
    vertices = {cells[end] for cells in table[not layout.skip :] for end in layout.ends}
    if not layout.skip:
        known = any(not getattr(ends, "are_letters", False) for ends in headings.ends_in(first))
        if known:
            yield f"line {line} read as an edge, though it may be the header ({AS_HEADER})"
    elif word(names[layout.ends[0]]) == "start":
        for pair in headings.rivals(names, layout.ends):
            yield str(headings.in_doubt(names, [layout.ends, pair]))
    elif layout.declared and not (headings.is_measure(layout.declared) or is_numeral(layout.declared)):
        (column,) = layout.others
        if 2 * sum(cells[column] in vertices for cells in table) > len(table):
            yield str(headings.in_doubt(names, [layout.ends, (layout.ends[1], column)]))
