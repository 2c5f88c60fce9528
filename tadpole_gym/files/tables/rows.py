"""From a table's text to its rows: the separator, quotes as in RFC 4180, and comments."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.tables.comments import COMMENT_SIGNS, Comments, trailing_comments
from tadpole_gym.graphs.numerals import is_numeral

SAMPLE_ROWS = 60
"""A table's form is worked out from this many rows."""

SEPARATORS = ("\t", ";", "|", ",", " ")
"""The separators in order of precedence. A later one, such as a space, is more often part of a name."""

NO_EDGES = "no line gives an edge; write one a line, like: A,B,2.5"

Row = tuple[int, list[str]]
"""A line's number and its cells. It is a plain tuple, since a file may have millions."""

_SAMPLE_LINES = 50 * SAMPLE_ROWS  # searched for the sample's comments; many lines may be no rows


class Table(NamedTuple):
    """A table's text, and the rows that it was split into."""

    lines: list[str]
    separator: str
    comments: Comments
    rows: list[Row]
    comment_like_rows: list[Row]
    """Lines like `#depot,Thun,11`, which may be comments or edges. They are not among the `rows`."""


def _refuse_unclosed_quote(line: int) -> Iterator[str]:
    """An iterator that raises once it is reached, which is when a quoted cell runs past the file's end."""
    raise TadpoleError(f"line {line} opens a quote that is never closed")
    yield  # never reached; it makes this a generator, so that the call itself does not raise


def split_rows(
    lines: list[str], separator: str, cuts: Mapping[int, int], comment_like_rows: list[Row] | None = None
) -> Iterator[Row]:
    """The rows that have content, without comments, padding or empty cells at the end.

    `cuts` has where comments begin within lines. A line like `#depot,Thun,11` may be a comment or an edge.
    It is appended to `comment_like_rows`, or dropped if there is no such list.
    """
    by_whitespace = separator == " "
    split_at = None if by_whitespace else separator
    numbered_lines = enumerate(lines, 1)
    for number, line in numbered_lines:
        if number in cuts:
            line = line[: cuts[number]]
        if by_whitespace:
            line = line.replace("\t", " ").strip()

        bare = line.lstrip(" ")
        # A first cell like `#12` is a name.
        is_comment = bare.startswith(COMMENT_SIGNS) and not re.match(
            rf"#[0-9]+\s*{re.escape(separator)}", bare
        )
        if is_comment:
            may_be_an_edge = re.match(r"(#|%|//)[^\s#%/]", bare) and line.count('"') % 2 == 0
            if comment_like_rows is None or not may_be_an_edge:
                continue

        if '"' in line:
            # A quoted cell may go on in later lines, which the CSV reader then takes away from this loop.
            rest = chain([line], (later for _, later in numbered_lines), _refuse_unclosed_quote(number))
            reader = csv.reader((text + "\n" for text in rest), delimiter=separator, skipinitialspace=True)
            try:
                cells = next(reader)
            except csv.Error as error:
                raise TadpoleError(f"line {number} cannot be read: {error}") from None
        else:
            cells = line.split(split_at)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()

        if is_comment and comment_like_rows is not None:
            comment_like_rows.append((number, cells))
        elif len(cells) > 1 or (cells and not cells[0].startswith(COMMENT_SIGNS)):
            yield number, cells


def split_table(lines: list[str], separator: str) -> Table:
    """Split all of a table's lines into rows."""
    comments = trailing_comments(lines, separator)
    comment_like_rows: list[Row] = []
    rows = list(split_rows(lines, separator, comments.cuts, comment_like_rows))
    return Table(
        lines=lines, separator=separator, comments=comments, rows=rows, comment_like_rows=comment_like_rows
    )


def _width_counts(rows: list[Row]) -> Counter[int]:
    """How many rows have each number of cells, from two up."""
    return Counter(len(cells) for _, cells in rows if len(cells) > 1)


def usual_width(rows: list[Row]) -> int:
    """The commonest number of cells among the rows with two or more, or 0 if there are no such rows."""
    counts = _width_counts(rows)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _first_rows(lines: list[str], separator: str) -> list[Row]:
    cuts = trailing_comments(lines[:_SAMPLE_LINES], separator).cuts
    return list(islice(split_rows(lines, separator, cuts), SAMPLE_ROWS))


def _looks_like_weighted_edges(rows: list[Row], separator: str) -> bool:
    """Whether most rows are two names that hold no stronger separator, and a number."""
    stronger = set(SEPARATORS[: SEPARATORS.index(separator)])

    def is_weighted_edge(cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        if len(filled) <= 2:
            return False
        return stronger.isdisjoint(filled[0] + filled[1]) and any(map(is_numeral, filled[:3]))

    return 2 * sum(is_weighted_edge(cells) for _, cells in rows) > len(rows)


def samples_by_separator(lines: list[str], is_matrix: Callable[[list[Row]], bool]) -> dict[str, list[Row]]:
    """The first rows under each separator that splits most of them alike, with the likeliest first."""
    samples = {}
    refusal = TadpoleError(NO_EDGES)
    for separator in SEPARATORS:
        try:
            sample = _first_rows(lines, separator)
        except TadpoleError as error:
            refusal = error
            continue
        if is_matrix(sample):  # its rows may differ in length
            return {separator: sample}
        samples[separator] = sample

    rows_alike = {
        separator: max(_width_counts(sample).values(), default=0) for separator, sample in samples.items()
    }
    most = max(rows_alike.values(), default=0)
    likely = [separator for separator, count in rows_alike.items() if count and 2 * count >= most]
    if not likely or (likely == [" "] and "quote" in str(refusal)):
        raise refusal
    # False sorts first, so separators that give weighted edges lead. The others keep their precedence.
    likely.sort(key=lambda separator: not _looks_like_weighted_edges(samples[separator], separator))
    return {separator: samples[separator] for separator in likely}
