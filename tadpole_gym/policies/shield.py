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
from tadpole_gym.exploration.shield import shield_bound
from tadpole_gym.exploration.view import View, Views
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import World
from tadpole_gym.policies.convert import Policy, bare_searcher
from tadpole_gym.policies.searcher import Searcher


class Shielded(Searcher):
    """Follows `policy` while that is provably safe, and otherwise takes greedy's step.

    A policy that reads action masks is asked again with the narrower mask, as when it was trained.
    """

    bound: float

    def __init__(self, policy: Policy, bound: float) -> None:
        inner, self.bound = bare_searcher(policy), shield_bound(bound)
        if inner.trained_shield is not None:
            self.bound, inner = min(self.bound, inner.trained_shield), copy.copy(inner)
            inner.trained_shield = None
        self.policy = inner
        self.name = f"{inner.name} + shield"
        self.actions, self.batched, self.randomized = inner.actions, inner.batched, inner.randomized
        self.needs_advice, self.cycles_only = inner.needs_advice, inner.cycles_only
        self.one_at_a_time, self.memoryless = inner.one_at_a_time, inner.memoryless
        self.needs_trail, self.states_probabilities = inner.needs_trail, inner.states_probabilities

    @property
    def core(self) -> Searcher:
        return self.policy.core

    def drive(self, world: World, seed: int, shield: float | None = None) -> Iterator[Episode] | None:
        return self.policy.drive(world, seed, min(self.bound, shield or self.bound))

    def advise(self, graph: Tadpole) -> str:
        return self.policy.advise(graph)

    def advise_batch(self, pack: Pack) -> list[str]:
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
        (masks, stand_ins), every = views.allowed(self.bound), np.arange(len(views))
        chosen = np.where(masks[every, actions], actions, stand_ins)
        rows = np.flatnonzero(chosen != actions)
        if len(rows) and len(rows := rows[views.masks()[rows, actions[rows]]]):
            self.interventions += len(rows)
            second = np.asarray(again(rows, masks[rows])).reshape(-1)
            second = action_array(np.where(second < 0, stand_ins[rows], second), len(rows))
            chosen[rows] = np.where(masks[rows, second], second, stand_ins[rows])
        return chosen

    def act(self, view: View) -> int:
        def again(rows: np.ndarray, masks: np.ndarray) -> int:
            second = self.policy.reconsider(view, masks[0])
            return -1 if second is None else second

        first = np.array([action_number(self.policy.act(view))])
        return int(self._within(view.as_batch().with_actions(self.actions), first, again)[0])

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
                f"shield={self.bound:g}, "
                "and pass its action_masks",
                stacklevel=2,
            )
        return self.policy.predict(observation, state, episode_start, deterministic, action_masks)

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        first, allowed = self.policy.probabilities(views, masks), views.masks(self.bound)
        kept, forbidden = first * allowed, (first * (masks & ~allowed)).sum(axis=1)
        rows = np.flatnonzero(forbidden)
        second = self.policy.second_probabilities(views.take(rows), allowed[rows]) if len(rows) else None
        if second is not None:
            kept[rows] += forbidden[rows, None] * second * allowed[rows]
        kept[:, 0] = np.maximum(1.0 - kept[:, 1:].sum(axis=1), 0.0)  # greedy's step stands in for any other
        return np.asarray(kept)

    def act_batch(self, views: Views) -> np.ndarray:
        first = action_array(self.policy.act_batch(views), len(views))
        return self._within(
            views, first, lambda rows, masks: self.policy.reconsider_batch(views.take(rows), masks)
        )


def shield(policy: Policy, bound: float = 2.0) -> Shielded:
    """A policy whose ratio is provably at most `bound` (2 or more) on every tadpole and cycle."""
    if isinstance(policy, Shielded):
        return Shielded(policy.policy, min(policy.bound, shield_bound(bound)))
    return Shielded(policy, bound)


def as_searcher(policy: Policy) -> Searcher:
    """Any policy as a `Searcher`, inside the shield that it was trained in."""
    searcher = bare_searcher(policy)
    if searcher.trained_shield is None:
        return searcher
    shielded = Shielded(searcher, searcher.trained_shield)
    shielded.name = searcher.name
    return shielded


def without_shield(policy: Policy) -> Searcher:
    """A policy outside any shield, even the one that it was trained in."""
    searcher = as_searcher(policy)
    return searcher.policy if isinstance(searcher, Shielded) else searcher
