"""Display in notebooks."""

from typing import Any


class Pictured:
    """A notebook shows this as a picture."""

    __slots__ = ()

    def _subject(self) -> tuple[Any, Any, str]:
        """The graph, any episode on it, and a title."""
        return self, None, ""

    def _repr_png_(self) -> bytes | None:
        from tadpole_gym.drawing.replay import portrait

        return portrait(*self._subject())
