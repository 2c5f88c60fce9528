"""An environment's `render`. Matplotlib is imported only by the modes that need it."""

from __future__ import annotations

import sys
import time
from base64 import b64encode
from typing import TYPE_CHECKING, Any

import numpy as np

from tadpole_gym.drawing.scene import scene_of
from tadpole_gym.drawing.text import as_text
from tadpole_gym.exploration.episode import Episode

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 100  # of the window; it only converts the frame's pixels to Matplotlib's inches


def _in_a_notebook() -> bool:
    import matplotlib

    return "IPython.display" in sys.modules and "inline" in matplotlib.get_backend()


class Renderer:
    """Renders an environment's episodes in one of the modes "ansi", "rgb_array" and "human"."""

    def __init__(self, mode: str, fps: float) -> None:
        self._mode = mode
        self._fps = fps
        self._window: Figure | None = None  # opened by the first frame in the mode "human"
        self._notebook_output: Any = None  # IPython's handle on the frame that is displayed
        self._notebook_cell: int | None = None  # the execution count of the cell that displays that frame

    def render(self, episode: Episode) -> str | np.ndarray | None:
        """Returns the episode as text or as pixels, or shows it and returns None."""
        scene = scene_of(episode)
        if self._mode == "ansi":
            return as_text(scene)

        from tadpole_gym.drawing.picture import draw, pixels, png

        figure = draw([scene], titles=[""])
        if self._mode == "rgb_array":
            return pixels(figure)
        if _in_a_notebook():
            self._show_in_notebook(png(figure))
        else:
            self._show_in_window(pixels(figure))
        return None

    def close(self) -> None:
        """Close the window, if there is one."""
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)

    def _show_in_notebook(self, picture: bytes) -> None:
        """Display a PNG. Each frame takes the last one's place, within one cell."""
        ipython = sys.modules["IPython"]
        cell = ipython.get_ipython().execution_count
        data = {"image/png": b64encode(picture).decode()}
        if self._notebook_output is not None and cell == self._notebook_cell:
            self._notebook_output.update(data, raw=True)
        else:
            self._notebook_output = ipython.display.display(data, raw=True, display_id=True)
            self._notebook_cell = cell
        time.sleep(1 / self._fps)

    def _show_in_window(self, frame: np.ndarray) -> None:
        if self._window is None:
            self._window = _open_window(frame)
        self._window.images[0].set_data(frame)
        if _has_a_screen(self._window):
            self._window.canvas.draw_idle()
            self._window.canvas.start_event_loop(1 / self._fps)


def _has_a_screen(window: Figure) -> bool:
    return bool(window.canvas.required_interactive_framework)


def _open_window(frame: np.ndarray) -> Figure:
    """A figure that holds just this frame, pixel for pixel."""
    from matplotlib import pyplot

    height, width, _ = frame.shape
    window = pyplot.figure(figsize=(width / _DPI, height / _DPI), dpi=_DPI)
    window.figimage(frame)
    if _has_a_screen(window):
        assert window.canvas.manager is not None
        window.canvas.manager.set_window_title("Tadpole Gym")
        window.show()
    return window
