"""A figure's axis of ratios. It shows every policy's worst, and still tells the good policies apart."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tadpole_gym.drawing.style import GREY

_LINEAR_SHARE = 0.6  # of the width, if there is a logarithmic part
_HIGHEST = 1e200  # a ratio beyond this is off the axis, so that the margins cannot overflow


class RatioAxis(NamedTuple):
    """It is linear from 1 to the `bend`, and logarithmic from there to the `end`."""

    bend: float
    end: float

    @classmethod
    def covering(cls, plays: Mapping[str, np.ndarray], usual: float) -> Self:
        """The linear part reaches at least to the `usual` ratio, and to the worst of the first, greedy."""
        worsts = [min(float(ratios.max()), _HIGHEST) for ratios in plays.values()]
        bend = max(usual, worsts[0])
        end = max(bend, *worsts)
        is_far = end - 1.0 > 3.0 * (bend - 1.0)
        return cls(bend if is_far else end, end)

    def _place(self, ratios: np.ndarray) -> np.ndarray:
        """From ratios to shares of the width."""
        linear = _LINEAR_SHARE * (np.minimum(ratios, self.bend) - 1.0) / (self.bend - 1.0)
        beyond = np.log(np.maximum(ratios, self.bend) / self.bend) / np.log(self.end / self.bend)
        return np.asarray(linear + (1.0 - _LINEAR_SHARE) * beyond)

    def _ratio(self, places: np.ndarray) -> np.ndarray:
        """The inverse of `_place`."""
        linear = 1.0 + (self.bend - 1.0) * np.minimum(places, _LINEAR_SHARE) / _LINEAR_SHARE
        beyond = np.maximum(places - _LINEAR_SHARE, 0.0) / (1.0 - _LINEAR_SHARE)
        return np.asarray(linear * (self.end / self.bend) ** beyond)

    def _at(self, places: np.ndarray) -> np.ndarray:
        return 1.0 + (self.end - 1.0) * places if self.bend == self.end else self._ratio(places)

    def levels(self) -> np.ndarray:
        """Ratios that are evenly spread over the width."""
        return self._at(np.linspace(0.0, 1.0, 201))

    def apply(self, axes: Axes) -> None:
        if self.bend < self.end:
            axes.set_xscale("function", functions=(self._place, self._ratio))
            axes.axvline(self.bend, color=GREY, lw=0.8, ls=":", zorder=0)
            axes.xaxis.label.set_text(f"{axes.get_xlabel()}\n(log scale beyond {self.bend:.3g})")
            linear = np.array(MaxNLocator(3, steps=[1, 2, 2.5, 5]).tick_values(1.0, self.bend))
            digits = 1 if self.end > 4 * self.bend else 2
            logarithmic = [float(f"{ratio:.{digits}g}") for ratio in self._ratio(np.array([0.78, 0.97]))]
            ticks = [*linear[(linear >= 1.0) & (linear <= self.bend)], *logarithmic]
            axes.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
        axes.set_xlim(*self._at(np.array([-0.06, 1.05])))
