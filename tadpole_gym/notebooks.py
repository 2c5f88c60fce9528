"""Lets a notebook show graphs and results as pictures."""

from tadpole_gym.hooks import Hook

draw_png: Hook[..., bytes | None] = Hook()
"""Makes a PNG of a graph, an episode on it or None, and a title. `drawing/` stands above the graphs."""


class Pictured:
    """The base of objects that a notebook shows as a picture."""

    __slots__ = ()

    def _subject(self) -> tuple[object, object, str]:
        """What the picture shows: the graph, an episode on it or None, and a title."""
        return self, None, ""

    def _repr_png_(self) -> bytes | None:
        return draw_png(*self._subject())
