"""A figure's axis of ratios. It shows every policy's worst, and still tells the good policies apart."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tadpole_gym.drawing.style import GREY

_LINEAR_SHARE = 0.6  # of the width, if there is a logarithmic part
_HIGHEST = 1e200  # a ratio beyond this is off the axis, so that the margins cannot overflow

# A position is a share of the axis's width: 0 at the ratio 1, and 1 at its end.
_LOG_TICK_POSITIONS = (0.78, 0.97)
_LIMIT_POSITIONS = (-0.06, 1.05)

_LOG_PART_FACTOR = 3.0  # the log part is used if a linear axis would be this many times the linear part
_LEVELS = 201  # the points at which a profile is computed
_WIDE_LOG_FACTOR = 4  # if the log part spans a larger factor, one digit tells its ticks apart


class RatioAxis(NamedTuple):
    """An x axis that is linear from 1 to the `bend`, and logarithmic from there to the `end`."""

    bend: float
    end: float

    @classmethod
    def covering(cls, plays: Mapping[str, np.ndarray], linear_to: float) -> Self:
        """The axis for each policy's ratios, of which the first are greedy's.

        Its linear part reaches at least to the ratio `linear_to`, and to greedy's worst.
        """
        worst_ratios = [min(float(ratios.max()), _HIGHEST) for ratios in plays.values()]
        bend = max(linear_to, worst_ratios[0])
        end = max(bend, *worst_ratios)
        needs_log_part = end - 1.0 > _LOG_PART_FACTOR * (bend - 1.0)
        return cls(bend if needs_log_part else end, end)

    def levels(self) -> np.ndarray:
        """Ratios that are evenly spread over the width."""
        return self._ratios_at(np.linspace(0.0, 1.0, _LEVELS))

    def apply(self, axes: Axes) -> None:
        """Make this the x axis of `axes`."""
        if self.bend < self.end:
            axes.set_xscale("function", functions=(self._bent_positions, self._bent_ratios))
            axes.axvline(self.bend, color=GREY, lw=0.8, ls=":", zorder=0)
            axes.xaxis.label.set_text(f"{axes.get_xlabel()}\n(log scale beyond {self.bend:.3g})")
            ticks = self._bent_ticks()
            axes.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
        axes.set_xlim(*self._ratios_at(np.array(_LIMIT_POSITIONS)))

    def _ratios_at(self, positions: np.ndarray) -> np.ndarray:
        if self.bend == self.end:
            return np.asarray(1.0 + (self.end - 1.0) * positions)
        return self._bent_ratios(positions)

    def _bent_positions(self, ratios: np.ndarray) -> np.ndarray:
        """The positions of ratios on an axis that has a logarithmic part."""
        linear = _LINEAR_SHARE * (np.minimum(ratios, self.bend) - 1.0) / (self.bend - 1.0)
        beyond = np.log(np.maximum(ratios, self.bend) / self.bend) / np.log(self.end / self.bend)
        return np.asarray(linear + (1.0 - _LINEAR_SHARE) * beyond)

    def _bent_ratios(self, positions: np.ndarray) -> np.ndarray:
        """The inverse of `_bent_positions`."""
        linear = 1.0 + (self.bend - 1.0) * np.minimum(positions, _LINEAR_SHARE) / _LINEAR_SHARE
        beyond = np.maximum(positions - _LINEAR_SHARE, 0.0) / (1.0 - _LINEAR_SHARE)
        return np.asarray(linear * (self.end / self.bend) ** beyond)

    def _bent_ticks(self) -> list[float]:
        """A few round ratios in the linear part, and two in the logarithmic part."""
        candidates = MaxNLocator(nbins=3, steps=[1, 2, 2.5, 5]).tick_values(1.0, self.bend)
        linear = [tick for tick in candidates if 1.0 <= tick <= self.bend]

        digits = 1 if self.end > _WIDE_LOG_FACTOR * self.bend else 2
        unrounded = self._bent_ratios(np.array(_LOG_TICK_POSITIONS))
        logarithmic = [float(f"{ratio:.{digits}g}") for ratio in unrounded]
        return [*linear, *logarithmic]
