"""What the formats with numbered vertices and counted edges share."""

import re
from collections.abc import Iterator

from tadpole_gym.checks import MAX_VERTICES, show
from tadpole_gym.errors import TadpoleError

Line = tuple[int, list[str]]
"""A line's number and its words."""

_WHOLE = re.compile(r"[0-9]{1,18}")  # 18 digits fit in a 64-bit integer


def split_lines(text: str, comment: str) -> Iterator[Line]:
    """The words of each line that is not empty, and does not begin with the sign of a `comment`."""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if words and not words[0].startswith(comment):
            yield number, words


def parse_count(text: str, what: str) -> int:
    """The whole number in a word. `what` names it in an error."""
    if not _WHOLE.fullmatch(text):
        raise TadpoleError(f"{what} must be a whole number, not {show(text)}")
    return int(text)


def numbered_vertices(n: int) -> list[str]:
    """The names "1" to "n", if a graph may have so many vertices."""
    if n > MAX_VERTICES:
        raise TadpoleError(f"it has {n:,} vertices, and a graph may have at most {MAX_VERTICES:,}")
    return list(map(str, range(1, n + 1)))


def parse_vertex(text: str, vertices: list[str], place: str) -> str:
    """The entry of `numbered_vertices` that a word names. `place` locates the word in an error."""
    if not (_WHOLE.fullmatch(text) and 1 <= int(text) <= len(vertices)):
        raise TadpoleError(
            f"{place}: a vertex must be a number from 1 to {len(vertices):,}, not {show(text)}"
        )
    return vertices[int(text) - 1]


def miscounted(declared: int, found: int, noun: str) -> TadpoleError:
    """The error for a file that has another number of edges or entries than it declares."""
    hint = "; is it cut off?" if found < declared else ""
    return TadpoleError(f"it declares {declared:,} {noun}, but has {found:,}{hint}")
