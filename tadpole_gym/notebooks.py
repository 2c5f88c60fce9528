"""Lets a notebook show graphs and results as pictures.

The code that draws lies in a higher layer than the graphs, so this module imports neither. The package
registers the drawing function here when it is imported.
"""

from collections.abc import Callable

_draw: Callable[..., bytes | None]


def draw_with(function: Callable[..., bytes | None]) -> None:
    """Register the function that makes a PNG of a graph, an episode on it or None, and a title."""
    global _draw
    _draw = function


class Pictured:
    """The base of objects that a notebook shows as a picture."""

    __slots__ = ()

    def _subject(self) -> tuple[object, object, str]:
        """What the picture shows: the graph, an episode on it or None, and a title."""
        return self, None, ""

    def _repr_png_(self) -> bytes | None:
        return _draw(*self._subject())
