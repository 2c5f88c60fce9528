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
from tadpole_gym.exploration.games import game_of
from tadpole_gym.exploration.shield import (
    TWO,
    Bound,
    Shield,
    Slack,
    as_options,
    stated_shield,
    takes,
    tightest,
)
from tadpole_gym.exploration.view import View
from tadpole_gym.exploration.views import Views
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.worlds import Adversary, World
from tadpole_gym.policies.convert import Policy, bare_searcher
from tadpole_gym.policies.draws import Drawing
from tadpole_gym.policies.greedy import greedys_bound
from tadpole_gym.policies.searcher import Searcher


class Shielded(Searcher):
    """What `shield` returns. It follows a policy while that is provably safe, and else acts as greedy.

    A policy that reads action masks is asked again with the narrower mask, as when it was trained.

    Args:
        policy: The policy inside.
        bound: The ratio that it promises on tadpoles and cycles.
        slack: In place of that, the slack on general graphs.
        lower_bound: With a slack: "lightest" or "tree".

    Raises:
        TadpoleError: As `shield` does.
    """

    def __new__(
        cls, policy: Policy = None, bound: Any = 2.0, slack: Any = None, lower_bound: Any = None
    ) -> Any:
        draws = cls is Shielded and getattr(policy, "_draw", None)
        return super().__new__(_ShieldedDraw if draws else cls)

    def __init__(
        self, policy: Policy, bound: float = 2.0, slack: float | None = None, lower_bound: str | None = None
    ) -> None:
        inner, kind = bare_searcher(policy), Bound if slack is None else Slack
        own = Bound(bound) if slack is None else None if bound == 2.0 else bound
        level = stated_shield(kind, own, slack, lower_bound=lower_bound)
        if inner._game and inner._game.shield is not kind:
            raise TadpoleError(f"{inner.name} is for {takes(inner._game.shield)}")
        if inner.trained_shield is not None:
            level, inner = tightest(level, kind.at(inner.trained_shield)), copy.copy(inner)
            inner.trained_shield = None
        assert level
        self.level: Shield = level
        """The bound, or 1 + the slack, as `Views.masks` takes it."""
        self.policy = inner
        self.width = inner.width
        self._game = game_of(level)
        self._set_proven_bound(as_options(level)["shield"])
        self.name, self.origin = f"{inner.name} + shield", inner.origin
        self.actions, self.randomized, self.one_at_a_time = (
            inner.actions,
            inner.randomized,
            inner.one_at_a_time,
        )
        self.needs_advice, self.cycles_only = inner.needs_advice, inner.cycles_only
        self.needs_trail, self._whole_frontier = inner.needs_trail, inner._whole_frontier
        self._follow_memory()

    def _follow_memory(self) -> None:
        self.batched, self.memoryless = self.policy.batched, self.policy.memoryless
        self.states_probabilities = self.policy.states_probabilities

    def _check_memory(self, graphs: Sequence[Any]) -> None:
        self.policy._check_memory(graphs)
        self._follow_memory()

    def _check_for_one_episode(self, world: World) -> None:
        if self.policy._needs_the_shields_mask and not self.policy._examined:
            self._check_memory([] if isinstance(world, Adversary) else [world])

    @property
    def core(self) -> Searcher:
        return self.policy.core

    @property
    def _runs_users_code(self) -> bool:
        return super()._runs_users_code or self.policy._runs_users_code

    @property
    def _linear_rule(self) -> tuple[np.ndarray, np.ndarray, float] | None:
        own = self.policy._linear_rule
        return (*own[:2], self.level) if own and not own[2] else None

    def bound_on(self, graph: Graph) -> float:
        return greedys_bound(graph.n) + self.level - 1.0

    def drive(self, world: World, seed: int, shield: float | None = None) -> Iterator[Episode] | None:
        return self.policy.drive(world, seed, tightest(self.level, self._shield_kind.at(shield)))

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

    def _with_the_narrow_mask(self, views: Views) -> np.ndarray:
        """As in an environment with this shield. Only without memory is it asked for a first choice too."""
        policy: Any = self.policy
        legal, masks = views.masks(), views.masks(self.level)
        actions = policy._ask(views, masks.copy())
        first = actions.copy()
        if policy.memoryless and len(rows := np.flatnonzero((legal != masks).any(axis=1))):
            first[rows] = policy._ask(views.take(rows), legal[rows])
        self.interventions += int((legal & ~masks)[np.arange(len(views)), first].sum())
        allowed, stand_ins = views.judge(actions, self.level)
        return np.where(allowed, actions, stand_ins)

    def act(self, view: View) -> int:
        if self.policy._needs_the_shields_mask:
            return int(self._with_the_narrow_mask(self.batch_of(view))[0])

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
        """Returns the `predict` of the policy inside, as Stable-Baselines3 calls it.

        Args:
            observation: One, or a batch.
            state: Passed on.
            episode_start: Passed on.
            deterministic: If False, it samples.
            action_masks: Those of an environment with this shield. An observation does not show what the
                shield allows, so without them there is a warning.

        Raises:
            TadpoleError: If the policy reads the view and not observations.
        """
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
        allowed = views.masks(self.level)
        masks = allowed if self.policy._needs_the_shields_mask else masks
        first = self.policy.probabilities(views, masks)
        kept, forbidden = first * allowed, (first * (masks & ~allowed)).sum(axis=1)
        rows = np.flatnonzero(forbidden)
        second = self.policy.second_probabilities(views.take(rows), allowed[rows]) if len(rows) else None
        if second is not None:
            kept[rows] += forbidden[rows, None] * second * allowed[rows]
        kept[:, 0] = np.maximum(1.0 - kept[:, 1:].sum(axis=1), 0.0)  # greedy's step stands in for any other
        return np.asarray(kept)

    def act_batch(self, views: Views) -> np.ndarray:
        if self.policy._needs_the_shields_mask:
            return self._with_the_narrow_mask(views)
        first = action_array(self.policy.act_batch(views), len(views), views.limit)
        return self._within(
            views, first, lambda rows, masks: self.policy.reconsider_batch(views.take(rows), masks)
        )


class _ShieldedDraw(Drawing, Shielded):
    """A searcher that draws, with each of its parts inside the shield."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        Shielded.__init__(self, *arguments, **keywords)
        self._draw = self.policy._draw.mapped(lambda part: _tightened(part, self.level))
        Drawing._follow_memory(self)

    def _follow_memory(self) -> None:
        if self._draw:
            Drawing._follow_memory(self)


def shield(
    policy: Policy, bound: float = TWO, *, slack: float | None = None, lower_bound: str | None = None
) -> Shielded:
    """Put a policy inside a shield, which overrules each step that could break a proven ratio.

    Args:
        policy: Any policy. If it has a tighter shield already, that one stays, with a warning.
        bound: The ratio to promise on every tadpole and cycle, 2 or more.
        slack: In place of a bound, promise (⌈log₂ n⌉ + 1) / 2 + slack on every graph. For a policy of general
            graphs it is 1 by default.
        lower_bound: With a slack, "tree" keeps that ratio and overrules less often than the default,
            "lightest".

    Returns:
        The shielded policy.

    Raises:
        TadpoleError: For a bound below 2, a negative slack, both at once, or a bound for a policy of general
            graphs.
    """
    searcher = as_searcher(policy)
    slack = Slack.default if slack is None and lower_bound is not None else slack
    kind = searcher._shield_kind if slack is None else Slack
    stated = stated_shield(kind, bound if bound is TWO else Bound(bound), slack, lower_bound=lower_bound)
    shielded = _tightened(searcher, stated or kind(kind.default))
    if stated and shielded.level != stated:
        warnings.warn(
            f"{searcher.name} stays inside its own, tighter shield; to replace that, give the new one to "
            "load or ModelPolicy, or in the command as NAME:shield=BOUND or NAME:slack=X",
            stacklevel=2,
        )
    return shielded


def _tightened(searcher: Searcher, level: Shield) -> Shielded:
    """Inside this shield, or inside its own if that is tighter."""
    if isinstance(searcher, Shielded) and game_of(searcher.level) is game_of(level):
        return within(searcher.policy, tightest(searcher.level, level) or level)
    return within(searcher, level)


def within(searcher: Searcher, shield: Shield) -> Shielded:
    options = as_options(shield)
    return Shielded(searcher, options["shield"] or 2.0, options["slack"], options.get("lower_bound"))


def as_searcher(policy: Policy) -> Searcher:
    """Any policy as a `Searcher`, inside the shield that it was trained in."""
    searcher = bare_searcher(policy)
    if (own := searcher._shield_kind.at(searcher.trained_shield)) is None:
        return searcher
    shielded = within(searcher, own)
    shielded.name = searcher.name
    return shielded
