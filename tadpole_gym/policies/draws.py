"""Searchers that draw one of several others at the start of an episode, and then play as that one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.games import Game
from tadpole_gym.exploration.view import View
from tadpole_gym.exploration.views import Views
from tadpole_gym.graphs.adversaries import CycleAdversary
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.worlds import Adversary, World
from tadpole_gym.kernels.stream import toss_coins
from tadpole_gym.policies.coins import draw
from tadpole_gym.policies.searcher import Searcher

_STEP = 2**61  # of the draw's coin, which no step of an episode has
_LENGTH = 32  # bits that tell how long a part's advice is


class Draw(NamedTuple):
    """Searchers that draw nothing themselves, and the probability of each."""

    parts: tuple[Searcher, ...]
    weights: np.ndarray

    @classmethod
    def of(cls, searchers: Iterable[Searcher], weights: Iterable[float]) -> Draw:
        """Those that draw give their own parts, and those with the weight 0 are left out."""
        pairs = [
            (part, weight * share)
            for searcher, weight in zip(searchers, weights, strict=True)
            for part, share in zip(*(searcher._draw or ([searcher], [1.0])), strict=True)
            if weight
        ]
        shares = np.array([share for _, share in pairs])
        return cls(tuple(part for part, _ in pairs), shares / shares.sum())

    def picks(self, seeds: np.ndarray) -> np.ndarray:
        """Which part plays the episode of each seed."""
        toss_coins(seeds, np.full(len(seeds), _STEP), coins := np.empty(len(seeds)))
        return draw(self.weights[None], coins)

    def part_for(self, seed: int) -> Searcher:
        return self.parts[int(self.picks(np.array([seed], np.uint64))[0])]

    def mapped(self, change: Callable[[Searcher], Searcher]) -> Draw:
        return self._replace(parts=tuple(map(change, self.parts)))


def _may_have_a_stem(world: Any) -> bool:
    if isinstance(world, Pack):
        return bool((world.graphs["cycle_size"] < world.graphs["n"]).any())
    return not isinstance(world, CycleAdversary) if isinstance(world, Adversary) else bool(world.stem)


class Drawing(Searcher):
    """Plays its `_draw`. Measuring asks the parts themselves; these methods serve teachers and guards."""

    _draw: Draw
    _picks = np.zeros(1, np.int64)
    _part: Searcher | None = None

    def _follow_memory(self) -> None:
        parts = self._draw.parts
        self.memoryless = self.batched = all(
            part.batched and part.memoryless and not part.needs_advice for part in parts
        )
        self._examined = all(part.core._examined for part in parts)

    def _game_on(self, world: Any) -> Game:
        """A part that refuses the world does so whatever is drawn."""
        game = super()._game_on(world)
        for part in self._draw.parts:
            part._game_on(world)
            if part.needs_advice and isinstance(world, Adversary):
                raise UnsupportedGraphError(
                    f"{part.name}, a part of {self.name}, needs advice, and an adversary has none"
                )
            if part.cycles_only and _may_have_a_stem(world):
                raise UnsupportedGraphError(f"{part.name}, a part of {self.name}, plays only plain cycles")
        return game

    def _check_memory(self, graphs: Sequence[Any]) -> None:
        for part in self._draw.parts:
            part._check_memory(graphs)
        self._follow_memory()

    def _check_for_one_episode(self, world: World) -> None:
        for part in self._draw.parts:
            part._check_for_one_episode(world)

    @property
    def _latest_use(self) -> int | None:
        uses = (part.core._latest_use for part in self._draw.parts)
        return max((use for use in uses if use is not None), default=None)

    def advise(self, graph: Any) -> str:
        """Each part's bits, after their number, since the oracle does not see the draw."""
        each = (part.advise(graph) if part.needs_advice else "" for part in self._draw.parts)
        return "".join(f"{len(bits):0{_LENGTH}b}{bits}" for bits in each)

    def reset(self, seed: int, advice: str) -> None:
        self._picks, bits = self._draw.picks(np.array([seed], np.uint64)), ""
        for _ in range(self._picks[0] + 1 if advice else 0):
            end = _LENGTH + int(advice[:_LENGTH], 2)
            bits, advice = advice[_LENGTH:end], advice[end:]
        self._part = self._draw.parts[self._picks[0]]
        self._part.reset(seed, bits)

    def act(self, view: View) -> int:
        if self._part is None:
            raise TadpoleError(f"{self.name} draws at the start of an episode, so call reset before act")
        return self._part.act(view)

    def finish(self, episode: Episode) -> int | None:
        return self._part.finish(episode) if self._part else None

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._picks = self._draw.picks(seeds)
        for part in self._draw.parts:
            part.reset_batch(seeds)

    def act_batch(self, views: Views) -> np.ndarray:
        actions, picks = np.zeros(len(views), np.int64), self._picks[views.rows]
        for at in np.unique(picks).tolist():
            part, rows = self._draw.parts[at], np.flatnonzero(picks == at)
            actions[rows] = part.act_batch(views.take(rows).with_width(part.width))
        return actions


class Mixture(Drawing):
    randomized = True

    def __init__(self, drawn: Draw, name: str) -> None:
        self._draw, self.name, parts = drawn, name, drawn.parts
        games = {part._game: part for part in parts if part._game}
        if len(games) > 1 or len({part.actions for part in parts}) > 1:
            kinds = {f"{part.name} ({part._game or 'any graphs'}, {part.actions} actions)" for part in parts}
            raise TadpoleError(
                f"a mixture's parts must share their graphs and actions: {', '.join(sorted(kinds))}"
            )
        if games:
            (self._game,) = games
        elif any(part.needs_advice for part in parts):
            self.tadpoles_only = False  # its parts say what they refuse
        self.actions, self.width = parts[0].actions, max(part.width for part in parts)
        for flag in ("needs_advice", "cycles_only", "needs_trail", "one_at_a_time"):
            setattr(self, flag, any(getattr(part, flag) for part in parts))
        self._set_proven_bound(self._mean([part.bound for part in parts]))
        # Only where the parts' bounds are equal on every graph does their mean hold for every play.
        promises = {part.bound if self.tadpoles_only else getattr(part, "level", id(part)) for part in parts}
        self.bound_is_expected = len(promises) > 1 or any(part.bound_is_expected for part in parts)
        self._follow_memory()

    @property
    def _has_a_proof(self) -> bool:
        return super()._has_a_proof and all(part._has_a_proof for part in self._draw.parts)

    def _mean(self, bounds: list[Any]) -> float | None:
        if None in bounds:
            return None
        return float(bounds[0] if len(set(bounds)) == 1 else self._draw.weights @ bounds)

    def bound_on(self, graph: Graph) -> float | None:
        return self._mean([part.bound_on(graph) for part in self._draw.parts])
