"""The shield around a policy. docs/shield.md has the proof."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.actions import action_array, action_number
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.shield import shield_bound, slack_level
from tadpole_gym.exploration.view import View, Views
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.worlds import World
from tadpole_gym.policies.convert import Policy, bare_searcher
from tadpole_gym.policies.greedy import greedys_bound
from tadpole_gym.policies.searcher import Searcher


class Shielded(Searcher):
    """Follows `policy` while that is provably safe, and otherwise takes greedy's step.

    A policy that reads action masks is asked again with the narrower mask, as when it was trained.
    """

    def __init__(self, policy: Policy, bound: float, slack: float | None = None) -> None:
        inner, self.general = bare_searcher(policy), slack is not None
        if (inner.general and not self.general) or (self.general and inner.tadpoles_only):
            kind = (
                "general graphs, so its shield takes a slack"
                if inner.general
                else "tadpoles, so its shield takes a bound"
            )
            raise TadpoleError(f"{inner.name} is for {kind}")
        self.level = shield_bound(bound) if slack is None else slack_level(slack)
        """The bound, or 1 + the slack, as `Views.masks` takes it."""
        if inner.trained_shield is not None:
            self.level, inner = min(self.level, inner.trained_shield), copy.copy(inner)
            inner.trained_shield = None
        self.policy, self.bound = inner, None if self.general else self.level
        self.tadpoles_only, self.width = not self.general, inner.width
        self.name = f"{inner.name} + shield"
        self.actions, self.batched, self.randomized = inner.actions, inner.batched, inner.randomized
        self.needs_advice, self.cycles_only = inner.needs_advice, inner.cycles_only
        self.one_at_a_time, self.memoryless = inner.one_at_a_time, inner.memoryless
        self.needs_trail, self.states_probabilities = (
            inner.needs_trail,
            inner.states_probabilities and not self.general,
        )

    @property
    def core(self) -> Searcher:
        return self.policy.core

    def bound_on(self, graph: Graph) -> float:
        return greedys_bound(graph.n) + self.level - 1.0

    def drive(self, world: World, seed: int, shield: float | None = None) -> Iterator[Episode] | None:
        return self.policy.drive(world, seed, min(self.level, shield or self.level))

    def advise(self, graph: Any) -> str:
        return self.policy.advise(graph)

    def advise_batch(self, pack: Any) -> list[str]:
        return self.policy.advise_batch(pack)

    def finish(self, episode: Episode) -> int | None:
        return self.policy.finish(episode)

    def take_advice(self, advice: Sequence[str]) -> None:
        self.policy.take_advice(advice)

    def reset(self, seed: int, advice: str) -> None:
        self.policy.reset(seed, advice)
        self.interventions = 0

    def reset_batch(self, seeds: np.ndarray) -> None:
        self.policy.reset_batch(seeds)
        self.interventions = 0

    def _within(
        self, views: Views, actions: np.ndarray, again: Callable[[np.ndarray, np.ndarray], Any]
    ) -> np.ndarray:
        """The allowed ones of `actions`. For the other rows, `again(rows, masks)` may name another."""
        allowed, stand_ins = views.judge(actions, self.level)
        chosen, rows = np.where(allowed, actions, stand_ins), np.flatnonzero(~allowed)
        if len(rows) and len(rows := rows[views.take(rows).judge(actions[rows], None)[0]]):
            self.interventions += len(rows)
            some = views.take(rows)
            second = np.asarray(again(rows, some.masks(self.level))).reshape(-1)
            second = action_array(np.where(second < 0, stand_ins[rows], second), len(rows), views.limit)
            chosen[rows] = np.where(some.judge(second, self.level)[0], second, stand_ins[rows])
        return chosen

    def act(self, view: View) -> int:
        def again(rows: np.ndarray, masks: np.ndarray) -> int:
            second = self.policy.reconsider(view, masks[0])
            return -1 if second is None else second

        views = self.batch_of(view)
        return int(
            self._within(views, np.array([action_number(self.policy.act(view), views.limit)]), again)[0]
        )

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
        action_masks: Any = None,
    ) -> Any:
        """The policy's own `predict`. An observation does not show what the shield allows, so masks must."""
        if not hasattr(self.policy, "predict"):
            raise TadpoleError(f"{self.name} reads the view, not observations; use tadpole_gym.teacher")
        if action_masks is None:
            warnings.warn(
                f"predict cannot apply the shield of {self.name}: make the environment with "
                "that shield, and pass its action_masks",
                stacklevel=2,
            )
        return self.policy.predict(observation, state, episode_start, deterministic, action_masks)

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        first, allowed = self.policy.probabilities(views, masks), views.masks(self.level)
        kept, forbidden = first * allowed, (first * (masks & ~allowed)).sum(axis=1)
        rows = np.flatnonzero(forbidden)
        second = self.policy.second_probabilities(views.take(rows), allowed[rows]) if len(rows) else None
        if second is not None:
            kept[rows] += forbidden[rows, None] * second * allowed[rows]
        kept[:, 0] = np.maximum(1.0 - kept[:, 1:].sum(axis=1), 0.0)  # greedy's step stands in for any other
        return np.asarray(kept)

    def act_batch(self, views: Views) -> np.ndarray:
        first = action_array(self.policy.act_batch(views), len(views), views.limit)
        return self._within(
            views, first, lambda rows, masks: self.policy.reconsider_batch(views.take(rows), masks)
        )


def shield(policy: Policy, bound: float = 2.0, *, slack: float | None = None) -> Shielded:
    """A policy whose ratio is provably at most `bound` (2 or more) on every tadpole and cycle.

    With `slack`, or for a policy of general graphs, where it is 1 by default: one whose ratio is
    provably at most (⌈log2 n⌉ + 1) / 2 + slack on every graph.
    """
    searcher = as_searcher(policy)
    slack = 1.0 if slack is None and searcher.general else slack
    if isinstance(searcher, Shielded) and searcher.general == (slack is not None):
        return within(
            searcher.policy,
            min(searcher.level, Shielded(searcher.policy, bound, slack).level),
            searcher.general,
        )
    return Shielded(searcher, bound, slack)


def within(searcher: Searcher, level: float, general: bool) -> Shielded:
    """Inside the shield that `level` stands for."""
    return Shielded(searcher, level, level - 1.0 if general else None)


def as_searcher(policy: Policy) -> Searcher:
    """Any policy as a `Searcher`, inside the shield that it was trained in."""
    searcher = bare_searcher(policy)
    if searcher.trained_shield is None:
        return searcher
    shielded = within(searcher, searcher.trained_shield, searcher.general)
    shielded.name = searcher.name
    return shielded


def without_shield(policy: Policy) -> Searcher:
    """A policy outside any shield, even the one that it was trained in."""
    searcher = as_searcher(policy)
    return searcher.policy if isinstance(searcher, Shielded) else searcher
