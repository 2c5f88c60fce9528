"""The shield around a policy. docs/shield.md has the proof."""

from __future__ import annotations

import copy
from collections.abc import Iterator

import numpy as np

from tadpole_gym.exploration.actions import action_array, action_number
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.shield import ShieldMask, shield_bound
from tadpole_gym.exploration.view import View, Views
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
        self.one_at_a_time = inner.one_at_a_time

    @property
    def core(self) -> Searcher:
        return self.policy.core

    def drive(self, world: World, seed: int, shield: float | None = None) -> Iterator[Episode] | None:
        return self.policy.drive(world, seed, min(self.bound, shield or self.bound))

    def advise(self, graph: Tadpole) -> str:
        return self.policy.advise(graph)

    def reset(self, seed: int, advice: str) -> None:
        self.policy.reset(seed, advice)
        self._shield_mask, self.interventions = ShieldMask(self.bound, self.actions), 0

    def act(self, view: View) -> int:
        allowed, action = self._shield_mask.allowed(view), action_number(self.policy.act(view))
        if action in allowed:
            return action
        legal = len(view.neighbours(view.position)) if self.actions == "edge" else view.record["choices"][0]
        if action >= legal:
            return allowed[0]
        self.interventions += 1
        second = self.policy.reconsider(view, np.array([other in allowed for other in range(3)]))
        return second if second is not None and second in allowed else allowed[0]

    def reset_batch(self, seeds: np.ndarray) -> None:
        self.policy.reset_batch(seeds)
        self.interventions = 0

    def act_batch(self, views: Views) -> np.ndarray:
        actions = action_array(self.policy.act_batch(views), len(views))
        actions = np.where(actions < views["choices"], actions, 0)
        masks = views.masks(self.bound)
        rows = np.flatnonzero(~masks[np.arange(len(views)), actions])
        if len(rows):
            self.interventions += len(rows)
            second = action_array(self.policy.reconsider_batch(views.take(rows), masks[rows]), len(rows))
            actions[rows] = np.where(masks[rows, second], second, 0)
        return actions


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
