"""An environment's `render`."""

import sys
import time
from base64 import b64encode
from typing import Any

from tadpole_gym.drawing.scene import scene_of
from tadpole_gym.drawing.text import as_text
from tadpole_gym.exploration.episode import Episode


def _in_a_notebook() -> bool:
    import matplotlib

    return "IPython.display" in sys.modules and "inline" in matplotlib.get_backend()


class Renderer:
    def __init__(self, mode: str, fps: float) -> None:
        self._mode, self._fps = mode, fps
        self._window: Any = None
        self._output: Any = None

    def render(self, episode: Episode) -> Any:
        scene = scene_of(episode)
        if self._mode == "ansi":
            return as_text(scene)
        from tadpole_gym.drawing.picture import draw, pixels, png

        figure = draw([scene], [""])
        if self._mode == "rgb_array":
            return pixels(figure)
        return self._display(png(figure)) if _in_a_notebook() else self._show(pixels(figure))

    def _display(self, picture: bytes) -> None:
        """Each frame takes the last one's place, within one cell."""
        ipython = sys.modules["IPython"]
        cell, new = ipython.get_ipython().execution_count, {"image/png": b64encode(picture).decode()}
        if self._output is None or self._output[0] != cell:
            self._output = cell, ipython.display.display(new, raw=True, display_id=True)
        else:
            self._output[1].update(new, raw=True)
        time.sleep(1 / self._fps)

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
