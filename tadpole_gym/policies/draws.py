"""A draw: several searchers, of which one is picked at random for each episode."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tadpole_gym.kernels.stream import toss_coins
from tadpole_gym.policies.sampling import sample
from tadpole_gym.policies.searcher import Searcher

_STEP_OF_THE_DRAW = 2**61
"""A coin depends on a seed and a step. No episode has this step, so the draw has a coin of its own."""


@dataclass(frozen=True, eq=False)
class Draw:
    """Searchers that draw nothing themselves, and the probability of each."""

    parts: tuple[Searcher, ...]
    weights: np.ndarray

    def picks(self, seeds: np.ndarray) -> np.ndarray:
        """For each seed, the index of the part that plays its episode."""
        coins = np.empty(len(seeds))
        toss_coins(seeds, np.full(len(seeds), _STEP_OF_THE_DRAW), coins)
        return sample(self.weights[None], coins)

    def part_for(self, seed: int) -> Searcher:
        """The part that plays the episode of this seed."""
        picks = self.picks(np.array([seed], np.uint64))
        return self.parts[int(picks[0])]

    def mapped(self, change: Callable[[Searcher], Searcher]) -> Draw:
        """The same draw, with `change(part)` in place of each part."""
        return Draw(tuple(map(change, self.parts)), self.weights)

    @cached_property
    def kinds_of_part(self) -> list[Searcher]:
        """The first of the parts that accept the same worlds. A draw may have hundreds that are alike."""
        firsts: dict[tuple[bool | None, ...], Searcher] = {}
        for part in self.parts:
            firsts.setdefault((part.general, part.tadpoles_only, part.needs_advice, part.cycles_only), part)
        return list(firsts.values())
