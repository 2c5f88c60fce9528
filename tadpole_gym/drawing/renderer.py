"""An environment's `render`."""

from typing import Any

from tadpole_gym.drawing.scene import scene_of
from tadpole_gym.drawing.text import as_text
from tadpole_gym.exploration.episode import Episode


class Renderer:
    def __init__(self, mode: str, fps: float) -> None:
        self._mode, self._fps = mode, fps
        self._window: Any = None

    def render(self, episode: Episode) -> Any:
        scene = scene_of(episode)
        if self._mode == "ansi":
            return as_text(scene)
        from tadpole_gym.drawing.picture import draw, pixels

        frame = pixels(draw([scene], [""]))
        return frame if self._mode == "rgb_array" else self._show(frame)

    def _show(self, frame: Any) -> None:
        from matplotlib import pyplot

        if self._window is None:
            self._window = pyplot.figure(figsize=(frame.shape[1] / 100, frame.shape[0] / 100), dpi=100)
            self._window.figimage(frame)
            if self._window.canvas.required_interactive_framework:
                self._window.canvas.manager.set_window_title("Tadpole Gym")
                self._window.show()
        self._window.images[0].set_data(frame)
        if self._window.canvas.required_interactive_framework:  # else there is no screen
            self._window.canvas.draw_idle()
            self._window.canvas.start_event_loop(1 / self._fps)

    def close(self) -> None:
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
