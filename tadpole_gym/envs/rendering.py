"""`render` and `close`, for one environment alone or in a batch. Drawing code is imported on first use."""

from typing import TYPE_CHECKING, Any

import gymnasium as gym

from tadpole_gym.exploration.episode import Episode

if TYPE_CHECKING:
    from tadpole_gym.drawing.renderer import Renderer


class Rendering:
    """A mixin that gives `render` and `close` to an environment that has an `episode`."""

    render_mode: str | None
    metadata: dict[str, Any]
    _renderer: "Renderer | None" = None
    """The first `render` makes it, and `close` drops it."""

    def render(self) -> Any:
        """Returns text for the `render_mode` "ansi", and an array for "rgb_array". "human" shows it."""
        if self.render_mode is None:
            gym.logger.warn("render() draws nothing without a render_mode")
            return None
        if self._renderer is None:
            from tadpole_gym.drawing.renderer import Renderer

            self._renderer = Renderer(self.render_mode, self.metadata["render_fps"])
        episode: Episode = getattr(self, "episode")  # noqa: B009
        return self._renderer.render(episode)

    def close(self) -> None:
        """Close any window."""
        if self._renderer is not None:
            self._renderer.close()
            self._renderer = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves the window behind."""
        return self.__dict__ | {"_renderer": None}
