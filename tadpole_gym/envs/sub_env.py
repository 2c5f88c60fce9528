"""One environment of a batch, for `call`, `get_attr` and `set_attr`."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded

from tadpole_gym.envs.inspection import Configuration, Inspectable, LatestStep, training_setup_under
from tadpole_gym.envs.options import ADVERSARY_OPTIONS, GRAPH_OPTIONS, OTHER_OPTIONS
from tadpole_gym.envs.rendering import Rendering
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.observations import rows_of
from tadpole_gym.exploration.shield import Shield, level_of
from tadpole_gym.exploration.shield_options import as_options
from tadpole_gym.exploration.view import View
from tadpole_gym.graphs.worlds import World


def single_spec(batch: Any) -> Any:
    """What makes one environment of a batch."""
    if (spec := batch.spec) is None:
        return None
    of_the_batch = ("num_envs", "vectorization_mode", "autoreset_mode", "threads", "max_episode_steps")
    options = {name: value for name, value in spec.kwargs.items() if name not in of_the_batch}
    return replace(spec, kwargs=options, max_episode_steps=spec.kwargs.get("max_episode_steps"))


class EpisodeCopy:
    """An `Episode` of its own that follows a row of an engine, by replaying the row's actions."""

    def __init__(self) -> None:
        self._following: tuple[Engine, int] | None = None

    def catch_up(self, engine: Engine, row: int, world: Callable[[], World]) -> Iterator[Episode]:
        """The episode in each state that it has not been in yet."""
        present = engine, int(engine.counts("episode")[row])
        if self._following != present:
            self._following, self.episode = present, Episode(world(), engine.actions, engine.width)
            yield self.episode
        for action in engine.history(row, self.episode.steps):
            self.episode.step(action)
            yield self.episode


class SubEnv(Rendering, Inspectable):
    """Has the attributes of a single environment, and whatever else a user sets on it."""

    def __init__(self, batch: Any, row: int) -> None:
        vars(self).update(
            _batch=batch,
            _row=row,
            _copy=EpisodeCopy(),
            action_space=batch.single_action_space,
            observation_space=batch.single_observation_space,
            render_mode=batch.render_mode,
            metadata={key: batch.metadata[key] for key in ("render_modes", "render_fps")},
        )

    def __getattr__(self, name: str) -> Any:
        if name in ("options", *GRAPH_OPTIONS):
            return getattr(self._batch, name)
        if name in ("shield", "slack", "lower_bound"):
            return as_options(self.options.shield).get(name)
        raise AttributeError(f"the environments of this batch have no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in GRAPH_OPTIONS:
            self.set_graphs()
        if name in ("options", "max_episode_steps", *ADVERSARY_OPTIONS, *OTHER_OPTIONS):
            raise TadpoleError(f"{name} is fixed when a batch is made; make a new one")
        super().__setattr__(name, value)

    def set_graphs(self, **options: Any) -> None:
        raise TadpoleError(
            "a batch's environments share their graphs, so change them for all, with set_graphs"
        )

    @property
    def spec(self) -> Any:
        return single_spec(self._batch)

    @property
    def unwrapped(self) -> SubEnv:
        return self

    @property
    def training_setup(self) -> Any:
        return training_setup_under(self, [])

    def _configuration(self) -> Configuration:
        configuration: Configuration = self.options.configuration
        return configuration

    def _latest_step(self, shield: Shield | None) -> LatestStep:
        batch = self._batch.batch
        row = self._row
        views = batch.engine.knowledge().take(np.array([row]))
        if batch.latest_observations is None:
            observation = rows_of(self.options.interface.observe(views), 0)
        else:
            observation = rows_of(batch.latest_observations, row)
        return LatestStep(
            action=int(batch.latest_actions[row]),
            shield=self.options.shield,
            episode=int(batch.engine.counts("episode")[row]),
            steps=int(batch.engine.counts("steps")[row]),
            observation=observation,
            mask=views.masks(level_of(shield))[0],
        )

    @property
    def episode(self) -> Episode:
        """A copy of the episode in play."""
        engine = self._batch.batch.engine
        if not engine.counts("episode")[self._row]:
            raise ResetNeeded("no episode has begun; call reset() first")
        deque(self._copy.catch_up(engine, self._row, partial(engine.world, self._row)), maxlen=0)
        episode: Episode = self._copy.episode
        return episode

    @property
    def view(self) -> View:
        return self.episode.view

    def action_masks(self) -> np.ndarray:
        views = self._batch.batch.engine.knowledge().take(np.array([self._row]))
        return np.asarray(views.masks(level_of(self.options.shield))[0])

    def get_wrapper_attr(self, name: str) -> Any:
        return getattr(self, name)

    def has_wrapper_attr(self, name: str) -> bool:
        return hasattr(self, name)

    def set_wrapper_attr(self, name: str, value: Any, *, force: bool = True) -> bool:
        if force or hasattr(self, name):
            setattr(self, name, value)
        return hasattr(self, name)
