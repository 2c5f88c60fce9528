"""Which of a table's headings name the two ends of an edge."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from tadpole_gym.checks import label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.column_names import WEIGHT_WORDS, is_identifier, plain_heading
from tadpole_gym.graphs.numerals import is_numeral

ASK_FOR_ENDS = "name them with ends=(A, B) or --ends A,B"

ColumnPair = tuple[int, int]

# Whole headings, the likeliest first.
_WORD_PAIRS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("fromnode", "tonode"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("vertexa", "vertexb"),
)
_LETTER_PAIRS = (("u", "v"), ("i", "j"), ("v1", "v2"))

# Parts of headings.
_SOURCE_WORDS = ("source", "src", "from", "origin", "orig", "start", "begin", "tail", "init")
_TARGET_WORDS = ("target", "tgt", "dst", "dest", "destination", "to", "end", "head", "term")
_MARK_PAIRS = (("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("f", "t"), ("s", "t"), ("o", "d"))
"""Marks of the two ends. They count only beside a word that both headings have, or one of `_VERTEX_WORD`."""
_VERTEX_WORD = "(?:node|vertex|osm|id|idx|index|key|no|nr|num|number)"
_MEASURES = WEIGHT_WORDS | {
    *("time", "date", "datetime", "timestamp", "ts", "at", "year", "month", "day", "hour", "period"),
    *("x", "y", "z", "lat", "lon", "lng", "long", "latitude", "longitude", "elevation", "height"),
    *("m", "km", "mile", "miles", "meters", "metres", "minutes", "min", "seconds", "duration", "capacity"),
    *("measure", "offset", "pos", "position", "degree", "type", "size", "count"),
}

# A row with more cells or a longer one is not searched for parts of headings.
_MOST_HEADINGS = 200
_LONGEST_HEADING = 100  # characters


class Ends(NamedTuple):
    """Two columns whose headings name the ends of an edge."""

    columns: ColumnPair
    are_letters: bool = False
    """Whether the headings might as well be vertices, like u and v."""


def _tokens(heading: str) -> tuple[str, ...]:
    """A heading's words and numbers in lower case: "FromNode_2" gives from, node and 2."""
    return tuple(part.lower() for part in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+", heading))


def is_measure(heading: str) -> bool:
    """Whether a heading names a quantity, and so no vertex."""
    tokens = _tokens(heading)
    return bool(tokens) and len(heading) > 1 and tokens[-1] in _MEASURES


def ambiguous_ends(cells: list[str], pairs: list[ColumnPair]) -> TadpoleError:
    """The error for a header in which several pairs of columns may be the ends."""
    some = ", or ".join(f"{label(cells[one])} and {label(cells[two])}" for one, two in pairs[:2])
    return TadpoleError(f"the ends may be the columns {some}; {ASK_FOR_ENDS}")


def rival_ends(cells: list[str], ends: ColumnPair) -> ColumnPair | None:
    """The first two columns that could be the ends, if both stand before these `ends`."""
    before = [
        column
        for column in range(min(ends))
        if not (is_identifier(cells[column]) or is_measure(cells[column]))
    ]
    return (before[0], before[1]) if len(before) > 1 else None


def _pairs_with_vertex_words(words: list[str]) -> Iterator[ColumnPair]:
    """Pairs such as source_id and target_id, FromNodeId and ToNodeId, or node_a_id and node_b_id."""

    def columns_with(side: str) -> list[int]:
        pattern = f"{_VERTEX_WORD}*(?:{side}){_VERTEX_WORD}*"
        return [column for column, name in enumerate(words) if len(name) > 1 and re.fullmatch(pattern, name)]

    in_words = ("|".join(_SOURCE_WORDS), "|".join(_TARGET_WORDS))
    for source, target in (in_words, *_MARK_PAIRS):
        yield from product(columns_with(source), columns_with(target))


def _pairs_by_subject(cells: list[str]) -> dict[tuple[str, ...], ColumnPair]:
    """Pairs such as from_stop and to_stop, by the tokens that both headings share."""
    tokens_by_column = [_tokens(cell) for cell in cells]

    def columns_by_subject(side_words: tuple[str, ...]) -> dict[tuple[str, ...], int]:
        columns: dict[tuple[str, ...], int] = {}
        for column, tokens in enumerate(tokens_by_column):
            subject = tuple(token for token in tokens if token not in side_words)
            if subject and len(subject) == len(tokens) - 1:
                columns.setdefault(subject, column)
        return columns

    sources = columns_by_subject(_SOURCE_WORDS)
    targets = columns_by_subject(_TARGET_WORDS)
    return {
        subject: (sources[subject], targets[subject])
        for subject in sources
        if subject in targets and _MEASURES.isdisjoint(subject)
    }


def _pairs_with_marks(cells: list[str]) -> list[ColumnPair]:
    """Pairs such as bus_i and bus_j, or station1 and station2."""
    columns = {_tokens(cell): column for column, cell in enumerate(cells)}
    subjects = [tokens[:-1] for tokens in columns if len(tokens) > 1 and _MEASURES.isdisjoint(tokens)]
    pairs = []
    for subject in dict.fromkeys(subjects):
        for source_mark, target_mark in _MARK_PAIRS:
            source = (*subject, source_mark)
            target = (*subject, target_mark)
            if source in columns and target in columns:
                pairs.append((columns[source], columns[target]))
    return pairs


def _pairs_by_parts(cells: list[str], words: list[str], start_and_end: ColumnPair | None) -> list[ColumnPair]:
    """The pairs that parts of the headings suggest, of the surest kind that there is.

    `start_and_end` are the columns with just those two headings, if the row has them.
    """
    if len(cells) > _MOST_HEADINGS or any(len(cell) > _LONGEST_HEADING or is_numeral(cell) for cell in cells):
        return []

    taken = set(start_and_end or ())
    pairs = [pair for pair in _pairs_with_vertex_words(words) if taken.isdisjoint(pair)]
    if pairs:
        return pairs

    by_subject = {} if start_and_end else _pairs_by_subject(cells)
    pairs = [pair for subject, pair in by_subject.items() if subject[-1] in ("id", "code", "key")]
    if pairs:
        return pairs

    pairs = list(by_subject.values()) or _pairs_with_marks(cells)
    if not pairs:
        return []
    if start_and_end:
        return [*pairs, start_and_end] if pairs[0] < start_and_end else []
    rival = rival_ends(cells, pairs[0])
    return [*pairs, rival] if rival else pairs


def ends_in(cells: list[str]) -> Iterator[Ends | TadpoleError]:
    """The columns that a row names as the ends, the likeliest first.

    Where several pairs are equally likely, the error that says so is yielded in their place.
    """
    words = [plain_heading(cell) for cell in cells]
    exact = {
        (source, target): (words.index(source), words.index(target))
        for source, target in _WORD_PAIRS + _LETTER_PAIRS
        if source in words and target in words
    }
    start_and_end = exact.pop(("start", "end"), None)  # these come last: beside two IDs, they are times
    for names, columns in exact.items():
        yield Ends(columns, are_letters=names in _LETTER_PAIRS)

    if not exact:
        pairs = _pairs_by_parts(cells, words, start_and_end)
        if len(pairs) == 1:
            yield Ends(pairs[0])
        elif pairs:
            yield ambiguous_ends(cells, pairs)
    if start_and_end:
        yield Ends(start_and_end)
