"""Whether an edge list's first row counts the vertices and the edges (`n m`), or is an edge itself."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.tables.rows import SAMPLE_ROWS, Row, usual_width
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution

_WHOLE = re.compile(r"[0-9]{1,9}")
_AS_COUNTS = "counts=True or --counts skips it"
_AS_EDGE = "counts=False or --no-counts reads it as an edge"


class Verdict(NamedTuple):
    """Whether the first row is one of counts, and what to tell the user about that."""

    is_counts: bool
    remarks: Sequence[str] = ()


_NO_COUNTS = Verdict(is_counts=False)


def _counts(line: int) -> Verdict:
    return Verdict(is_counts=True, remarks=[f"line {line} taken for the counts"])


def _doubtful_counts(line: int) -> Verdict:
    doubt = Caution(f"line {line} taken for the counts, though it could be an edge ({_AS_EDGE})")
    return Verdict(is_counts=True, remarks=[doubt])


def _wrong_counts(line: int, mismatch: str) -> Verdict:
    return Verdict(is_counts=True, remarks=[Caution(f"line {line} counts {mismatch}")])


def _mismatch(n: int, m: int, vertices: set[str], rows: list[Row]) -> str:
    return f"{n:,} vertices and {m:,} edges, but the file has {len(vertices):,} and {len(rows):,}"


def _ends(cells: list[str]) -> list[str]:
    """A row's first two cells that are not empty."""
    return cells[:2] if all(cells[:2]) else [cell for cell in cells if cell][:2]


def _vertices(rows: list[Row]) -> set[str]:
    return {name for _, cells in rows for name in _ends(cells)}


def _has_edge(rows: list[Row], ends: set[str]) -> bool:
    return any({*_ends(cells)} == ends for _, cells in rows)


def _counts_the_edges(m: int, rows: list[Row]) -> bool:
    """Whether the rows have `m` edges. An edge that is listed both ways may count once."""
    if len(rows) // 2 <= m < len(rows):
        return m == len({frozenset(_ends(cells)) for _, cells in rows})
    return m == len(rows)


def _are_numbered(vertices: set[str]) -> bool:
    """Whether the vertices count up from 0 or 1 without gaps, as counted vertices do."""
    return any(vertices == set(map(str, range(first, first + len(vertices)))) for first in (0, 1))


def _refuse_metis(rows: list[Row], n: int, m: int) -> None:
    """Raise if the rows are METIS's adjacency lists: n rows of unequal length, with 2m entries in all."""
    if len(rows) != n:
        return
    degrees = [len(cells) for _, cells in rows]
    if sum(degrees) == 2 * m and len(set(degrees)) > 1:
        raise TadpoleError(
            "it is METIS's list of each vertex's neighbours, which is not read; write one edge a line"
        )


def _judge_one_number(line: int, count: int, rows: list[Row], asked: bool) -> Verdict:
    """Judge a first row of one number, which may count either the vertices or the edges."""
    if asked or count == len(_vertices(rows)) or _counts_the_edges(count, rows):
        return _counts(line)
    return _NO_COUNTS


def _judge_two_numbers(first_row: Row, rows: list[Row], asked: bool) -> Verdict:
    """Judge a first row of two numbers: the counts `n m`, or an edge without a weight."""
    line, cells = first_row
    numbers = _ends(cells)
    n, m = map(int, numbers)
    _refuse_metis(rows, n, m)

    vertices = _vertices(rows)
    fits_n = n == len(vertices)
    fits_m = _counts_the_edges(m, rows)
    mismatch = _mismatch(n, m, vertices, rows)
    both_are_vertices = vertices.issuperset(numbers)
    stands_apart = vertices.isdisjoint(numbers)  # as an edge, it would touch no other
    is_too_narrow = len(cells) < usual_width(rows[:SAMPLE_ROWS])  # an edge would have more columns

    if asked or (is_too_narrow and (fits_m or stands_apart)):
        return _counts(line) if fits_n and fits_m else _wrong_counts(line, mismatch)
    if is_too_narrow:
        if fits_n:
            raise TadpoleError(f"line {line} is an edge without a weight, or counts {mismatch}; {_AS_COUNTS}")
        return _NO_COUNTS

    if not (fits_n and fits_m):
        half_fits = (fits_n or fits_m) and not both_are_vertices
        if half_fits and all(_WHOLE.fullmatch(name) and int(name) <= n for name in vertices):
            doubt = Caution(f"line {line} read as an edge, though it may count {mismatch} ({_AS_COUNTS})")
            return Verdict(is_counts=False, remarks=[doubt])
        return _NO_COUNTS

    adds_nothing = n == m or _has_edge(rows, set(numbers))  # as an edge, it would be a loop or a repeat
    if adds_nothing or stands_apart:
        return _counts(line)
    if not _are_numbered(vertices):
        return _NO_COUNTS
    if both_are_vertices:
        raise TadpoleError(
            f"line {line} may count the vertices and the edges, or be an edge; {_AS_COUNTS}, and {_AS_EDGE}"
        )
    return _doubtful_counts(line)


def _judge_more_numbers(line: int, numbers: list[str], rows: list[Row], asked: bool) -> Verdict:
    """Judge a longer first row: OR-Library's `n m p`, Matrix Market's `n n m`, or a weighted edge."""
    first, second, third = numbers[:3]
    n, m = int(first), int(second)
    if n == m and _WHOLE.fullmatch(third) and _counts_the_edges(int(third), rows):
        m = int(third)
    fits_m = _counts_the_edges(m, rows)
    may_be_counts = fits_m and len(rows) > 1 and n > 1
    if not (may_be_counts or asked):
        return _NO_COUNTS

    vertices = _vertices(rows)
    fits_both = fits_m and n == len(vertices)
    is_too_wide = len(numbers) > usual_width(rows[:SAMPLE_ROWS])
    stands_apart = vertices.isdisjoint([first, second])  # as an edge, it would touch no other
    if asked or is_too_wide or stands_apart:
        return _counts(line) if fits_both else _wrong_counts(line, _mismatch(n, m, vertices, rows))
    if not fits_both:
        return _NO_COUNTS

    if first == second:  # as an edge, it would be a loop
        return _counts(line)
    if _has_edge(rows, {first, second}):  # as an edge, it would be a parallel one
        return _doubtful_counts(line)
    if not _are_numbered(vertices):
        return _NO_COUNTS
    if m < n:  # the other rows are a tree, and many a cycle or path begins with such an edge
        doubt = Caution(f"line {line} read as an edge, though it may be the counts ({_AS_COUNTS})")
        return Verdict(is_counts=False, remarks=[doubt])
    if m == n + 1:  # as an edge, it would lead to the next number
        return _doubtful_counts(line)
    return _counts(line)


def judge_counts(rows: list[Row], asked: bool | None) -> Verdict:
    """Decide whether the first of these rows is one of counts. `asked` is the option `counts`."""
    if asked is False:
        return _NO_COUNTS

    line, cells = rows[0] if rows else (1, [])
    numbers = [cell for cell in cells if cell]
    are_numbers = all(map(_WHOLE.fullmatch, numbers[:2])) and all(map(is_numeral, numbers[2:]))
    if not (numbers and are_numbers):
        if asked:
            raise TadpoleError(f"line {line} is not one of counts, like: 4 5")
        return _NO_COUNTS

    if len(numbers) == 1:
        return _judge_one_number(line, int(numbers[0]), rows[1:], asked=bool(asked))
    if len(numbers) == 2:
        return _judge_two_numbers(rows[0], rows[1:], asked=bool(asked))
    return _judge_more_numbers(line, numbers, rows[1:], asked=bool(asked))
