"""A table's first line, if it may count the vertices and the edges: `n m`, perhaps with more numbers."""

import re

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.rows import SAMPLE, Row, usual_width
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution

_WHOLE = re.compile(r"[0-9]{1,9}")
_AS_COUNTS, _AS_EDGE = "counts=True or --counts skips it", "counts=False or --no-counts reads it as an edge"


def _refuse_metis(rows: list[Row], n: int, m: int) -> None:
    widths = [len(cells) for _, cells in rows] if len(rows) == n else []
    if sum(widths) == 2 * m and len(set(widths)) > 1:
        raise TadpoleError(
            "it is METIS's list of each vertex's neighbours, which is not read; write one edge a line"
        )


def _ends(cells: list[str]) -> list[str]:
    return cells[:2] if all(cells[:2]) else [cell for cell in cells if cell][:2]


def _edge_counts(rows: list[Row], m: int) -> set[int]:
    """Those that a line of counts may give. It may count an edge once that is listed both ways."""
    if len(rows) // 2 <= m < len(rows):
        return {len(rows), len({frozenset(_ends(own)) for _, own in rows})}
    return {len(rows)}


def _with_more_numbers(table: list[Row], asked: bool) -> tuple[bool, list[str]]:
    """For OR-Library's `n m p`, and Matrix Market's `n n m`. Either looks like an edge with its weight."""
    (line, cells), rows = table[0], table[1:]
    n, m = int(cells[0]), int(cells[1])
    if n == m and _WHOLE.fullmatch(cells[2]) and int(cells[2]) in _edge_counts(rows, int(cells[2])):
        m = int(cells[2])
    fits_m = m in _edge_counts(rows, m)
    if not ((fits_m and len(rows) > 1 and n > 1) or asked):
        return False, []
    vertices = {name for _, own in rows for name in _ends(own)}
    taken = f"line {line} taken for the counts"
    fits = fits_m and n == len(vertices)
    differ = f"{n:,} vertices and {m:,} edges, but the file has {len(vertices):,} and {len(rows):,}"
    is_too_wide = len(cells) > usual_width(rows[:SAMPLE])[0]
    if asked or is_too_wide or vertices.isdisjoint(cells[:2]):  # as an edge, it would stand apart
        return True, [taken if fits else Caution(f"line {line} counts {differ}")]
    if not fits:
        return False, []
    in_doubt = Caution(f"{taken}, though it could be an edge ({_AS_EDGE})")
    if cells[0] == cells[1]:  # a loop
        return True, [taken]
    if any({*_ends(own)} == {*cells[:2]} for _, own in rows):  # a parallel edge
        return True, [in_doubt]
    if not _are_numbered(vertices):
        return False, []
    if m < n:  # the other rows are a tree, and many a cycle or path begins with such an edge
        return False, [Caution(f"line {line} read as an edge, though it may be the counts ({_AS_COUNTS})")]
    could_go_on = m == n + 1  # as an edge, it would lead to the next number
    return True, [in_doubt if could_go_on else taken]


def _are_numbered(vertices: set[str]) -> bool:
    """Whether they count up from 0 or 1 without gaps, as counted vertices do."""
    return any(vertices == {*map(str, range(first, first + len(vertices)))} for first in (0, 1))


def first_line(table: list[Row], asked: bool | None) -> tuple[bool, list[str]]:
    """Whether the first row is one of counts, and the remarks on that. `asked` is the option `counts`."""
    line, cells = table[0] if table else (1, [])
    cells = [cell for cell in cells if cell]
    are_numbers = all(map(_WHOLE.fullmatch, cells[:2])) and all(map(is_numeral, cells[2:]))
    if asked is False or not (cells and are_numbers):
        if asked:
            raise TadpoleError(f"line {line} is not one of counts, like: 4 5")
        return False, []
    if len(cells) > 2:
        return _with_more_numbers([(line, cells), *table[1:]], bool(asked))
    rows, numbers, taken = table[1:], list(map(int, cells)), f"line {line} taken for the counts"
    vertices = {name for _, own in rows for name in _ends(own)}
    lengths = _edge_counts(rows, numbers[-1])
    if len(cells) == 1:
        return (True, [taken]) if asked or numbers[0] in (len(vertices), *lengths) else (False, [])
    n, m = numbers[0], numbers[-1]
    _refuse_metis(rows, n, m)
    fits_n, fits_m, known = n == len(vertices), m in lengths, [cell in vertices for cell in cells]
    differ = f"{n:,} vertices and {m:,} edges, but the file has {len(vertices):,} and {len(rows):,}"
    is_too_narrow = len(table[0][1]) < usual_width(rows[:SAMPLE])[0]  # an edge would have more columns
    if asked or (is_too_narrow and (fits_m or not any(known))):
        return True, [taken if fits_n and fits_m else Caution(f"line {line} counts {differ}")]
    if is_too_narrow:
        if fits_n:
            raise TadpoleError(f"line {line} is an edge without a weight, or counts {differ}; {_AS_COUNTS}")
        return False, []
    if not (fits_n and fits_m):
        in_range = (fits_n or fits_m) and not all(known)
        in_range = in_range and all(_WHOLE.fullmatch(name) and int(name) <= n for name in vertices)
        doubt = Caution(f"line {line} read as an edge, though it may count {differ} ({_AS_COUNTS})")
        return False, [doubt] * (in_range)
    if (
        n == m or any({*_ends(own)} == {*cells} for _, own in rows) or not any(known)
    ):  # as an edge it would add nothing, or stand apart
        return True, [taken]
    if not _are_numbered(vertices):
        return False, []
    if all(known):
        raise TadpoleError(
            f"line {line} may count the vertices and the edges, or be an edge; {_AS_COUNTS}, and {_AS_EDGE}"
        )
    return True, [Caution(f"{taken}, though it could be an edge ({_AS_EDGE})")]
