"""From a table's text to its rows: the separator, quotes as in RFC 4180, and comments."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import chain, islice

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.comments import SIGNS, trailing_comments
from tadpole_gym.graphs.numerals import is_numeral

SAMPLE = 60
"""A table's form is worked out from this many rows."""

SEPARATORS = ("\t", ";", "|", ",", " ")

Row = tuple[int, list[str]]
"""A line's number and its cells."""


def _unclosed(line: int) -> Iterator[str]:
    raise TadpoleError(f"line {line} opens a quote that is never closed")
    yield


def rows_of(
    lines: list[str], separator: str, cuts: Mapping[int, int], doubtful: list[Row] | None = None
) -> Iterator[Row]:
    """The rows that have content, without comments, padding or empty cells at the end.

    `cuts` has where comments begin within lines.
    A line like `#depot,Thun,11` may be a comment or an edge. Such lines go into `doubtful`.
    """
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        line = line[: cuts[number]] if number in cuts else line
        line = line.replace("\t", " ").strip() if separator == " " else line
        bare = line.lstrip(" ")
        is_comment = bare.startswith(SIGNS) and not re.match(rf"#[0-9]+\s*{re.escape(separator)}", bare)
        if is_comment and (
            doubtful is None or not re.match(r"(#|%|//)[^\s#%/]", bare) or line.count('"') % 2
        ):
            continue
        if '"' in line:
            more = chain([line], (later for _, later in numbered), _unclosed(number))
            try:
                cells = next(
                    csv.reader((text + "\n" for text in more), delimiter=separator, skipinitialspace=True)
                )
            except csv.Error as error:
                raise TadpoleError(f"line {number} cannot be read: {error}") from None
        else:
            cells = line.split(None if separator == " " else separator)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if is_comment and doubtful is not None:
            doubtful.append((number, cells))
        elif len(cells) > 1 or (cells and not cells[0].startswith(SIGNS)):
            yield number, cells


def sample_of(lines: list[str], separator: str) -> list[Row]:
    cuts = trailing_comments(lines[: 50 * SAMPLE], separator).cuts
    return list(islice(rows_of(lines, separator, cuts), SAMPLE))


def usual_width(rows: list[Row]) -> tuple[int, int]:
    """The commonest number of cells, of two or more, and how many rows have it."""
    counts = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    return max(counts.items(), key=lambda item: (item[1], item[0]), default=(0, 0))


def _has_ends_and_numbers(rows: list[Row], separator: str) -> bool:
    """Whether most rows are two names that hold no stronger separator, and a number."""
    stronger = set(SEPARATORS[: SEPARATORS.index(separator)])
    filled = ([cell for cell in cells if cell] for _, cells in rows)
    fitting = [
        cells
        for cells in filled
        if len(cells) > 2 and stronger.isdisjoint(cells[0] + cells[1]) and any(map(is_numeral, cells[:3]))
    ]
    return 2 * len(fitting) > len(rows)


def samples(lines: list[str], is_matrix: Callable[[list[Row]], object]) -> dict[str, list[Row]]:
    """The first rows under each separator that splits most of them alike, with the likeliest first."""
    found, refusal = {}, TadpoleError("no line gives an edge; write one a line, like: A,B,2.5")
    for separator in SEPARATORS:
        try:
            found[separator] = sample_of(lines, separator)
        except TadpoleError as error:
            refusal = error
        else:
            if is_matrix(found[separator]):  # its rows may differ in length
                return {separator: found[separator]}
    fitting = {separator: usual_width(rows)[1] for separator, rows in found.items()}
    likely = [
        separator for separator, count in fitting.items() if count and 2 * count >= max(fitting.values())
    ]
    if not likely or (likely == [" "] and "quote" in str(refusal)):
        raise refusal
    likely.sort(key=lambda separator: not _has_ends_and_numbers(found[separator], separator))
    return {separator: found[separator] for separator in likely}
