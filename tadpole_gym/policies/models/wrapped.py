"""A model that is played through its user's own wrappers."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import gymnasium as gym
import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.games import game_with
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.graphs.worlds import World
from tadpole_gym.policies.coins import draw
from tadpole_gym.policies.models.normalization import Statistics, normalizers
from tadpole_gym.policies.models.predictor import Predictor
from tadpole_gym.policies.models.provenance import Provenance, Stated, Training, missing_statistics
from tadpole_gym.policies.models.setup import Setup, shield_in, suspects
from tadpole_gym.policies.models.survey import setups_of
from tadpole_gym.policies.models.trial import try_out
from tadpole_gym.policies.models.wrappers import layers
from tadpole_gym.policies.searcher import Searcher


def _check_wrappers(training: Training, env: Any, setup: Setup) -> None:
    """Whether `wrap` left out a wrapper of the training. Its arguments cannot be checked."""
    evidence = training.evidence
    lacking = ", ".join(sorted({*evidence.wrappers} - {*suspects(setup)})) if evidence.recorded else ""
    if not lacking or evidence.changes == []:
        return
    own = try_out(env, setup, training.masked) if suspects(setup) else []
    if own is not None and (unchanged := sorted({*(evidence.changes or ())} - {*own})):
        raise TadpoleError(
            f"the wrappers of the model's training changed its {' and '.join(unchanged)}, and wrap does "
            f"not; it lacks {lacking}"
        )
    warnings.warn(f"the model was also trained under {lacking}, which wrap does not apply", stacklevel=3)


def _own_statistics(training: Training, env: Any) -> list[Statistics]:
    """Those for each `VecNormalize` of `wrap`: the training's, unless it has loaded some itself."""
    own, known = [Statistics(layer) for layer in normalizers(env)], training.statistics
    if not own:
        if known is None:
            raise missing_statistics()
        if known and not training.evidence.statistics_outermost:
            raise TadpoleError(
                "the model's VecNormalize stood inside other wrappers, so wrap must have one in its place; "
                "a new one will do"
            )
        return []
    loaded = all(statistics.count for statistics in own) and not training.statistics_given
    if loaded and not training.evidence.recorded:
        return own
    if known is None:
        raise missing_statistics()
    if len(own) != len(known):
        raise TadpoleError(
            f"wrap normalises observations {len(own)} times, and the model's training did {len(known)} times"
        )
    if loaded and any(mine.count < theirs.count for mine, theirs in zip(own, known, strict=True)):
        raise TadpoleError(
            "the VecNormalize in wrap has seen fewer observations than the training's, so it is another. "
            "Make a new one there, which gets the model's statistics, or name yours with normalization="
        )
    return own if loaded else known


class WrappedPolicy(Searcher):
    """A Stable-Baselines3 model, played in a real environment inside the wrappers of its training.

    Args:
        model: The model.
        wrap: A function that takes that environment, and returns it wrapped: as a Gymnasium environment, or
            as a `VecEnv` of it alone. A new `VecNormalize` in it gets the training's statistics; without one
            they go outermost.
        name: What to call it.
        normalization: As for `ModelPolicy`.
        deterministic: If False, it samples its actions.
        masked: As for `ModelPolicy`.
        randomized: Whether a wrapper draws random numbers. An audit then goes by the expected ratio.
        **options: The environment's options, for a model that does not carry them.

    Attributes:
        interface: The actions, the observation and the padding of the environment inside the wrappers.

    Raises:
        TadpoleError: If the wrapped environment does not fit the model, or plainly changes less than its
            training's wrappers did.
    """

    def __init__(
        self,
        model: Any,
        wrap: Callable[[Any], Any],
        *,
        name: str | None = None,
        normalization: Any = None,
        deterministic: bool = True,
        masked: bool | None = None,
        randomized: bool = False,
        **options: Any,
    ) -> None:
        if not callable(wrap):
            raise TadpoleError(f"wrap must be a function that wraps an environment, not {show(wrap)}")
        if randomized not in (True, False):
            raise TadpoleError(f"randomized must be True or False, not {show(randomized)}")
        if "lower_bound" in options:
            raise TadpoleError("a model carries its lower_bound; for another, put it inside shield(...)")
        # As an environment's option, None says that there is no shield.
        shields = {key: options.pop(key) for key in ("shield", "slack") if key in options}
        shields = {key: False if value is None else value for key, value in shields.items()}
        self._provenance = Provenance(
            model,
            Stated(options.get("actions"), **shields, normalization=normalization, wrap=wrap, masked=masked),
        )
        training, setup = self._provenance.training, self._provenance.training.setup
        if not setup and not {"actions", "observation", "choices"} & set(options):
            raise TadpoleError(
                "the model does not carry its environment's options; give them, "
                "at least actions='frontier' or 'edge'"
            )
        game = game_with(options["choices"]) if options.get("choices") and not setup else training.game
        self._game, self._env_id, self.trained_shield = game, game.env_id, training.shield
        self.name = name or type(model).__name__
        self._wrap = wrap
        self._samples = not deterministic
        self.randomized = self._samples or bool(randomized)
        carried = {key: setup.get(key) for key in ("observation", "reward", "choices")} if setup else {}
        self._options: dict[str, Any] = carried | {"actions": training.actions} | options
        self._padded: Interface | None = None
        if setup and not {"family", "size", "instances", "observation", "choices"} & set(options):
            knows_padding = setup.get("max_edges") or not setup["choices"]  # which release 0.2 did not write
            if knows_padding and (named := Interface.from_dict(setup)).kind.padded:
                self._padded = replace(named, actions=training.actions)

        base, env = self._make()
        self.interface: Interface = base.options.interface
        self.actions, self.width = self.interface.actions, self.interface.width
        if (env.observation_space, env.action_space) != (model.observation_space, model.action_space):
            raise TadpoleError(
                f"wrap gives the spaces {show(env.observation_space)} and {show(env.action_space)}, but the "
                f"model has {show(model.observation_space)} and {show(model.action_space)}"
            )
        (own_setup,) = setups_of(env)
        _check_wrappers(training, env, own_setup)
        self._shield_of_wrap = shield_in(own_setup)
        self._made: tuple[Any, Any] | None = base, env
        self._predictor = Predictor(model, [], self._samples, training.masked)
        self._place_statistics(training, env)

    def _place_statistics(self, training: Training, env: Any) -> None:
        self._training, self._inside = training, _own_statistics(training, env)
        outermost = [] if self._inside else training.statistics or []
        self._predictor = Predictor(self._predictor.model, outermost, self._samples, training.masked)
        self._fill(env)

    def _make(self) -> tuple[Any, Any]:
        """The bare environment, and the `VecEnv` around it."""
        from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

        made: Any = gym.make(self._env_id, **{"disable_env_checker": True} | self._options)
        base = made.unwrapped
        if self._padded:
            base.options.interface, base.observation_space = self._padded, self._padded.space()
        wrapped = self._wrap(made)
        env = wrapped if isinstance(wrapped, VecEnv) else DummyVecEnv([lambda: wrapped])
        if [one.unwrapped for one in getattr(layers(env)[-1], "envs", [])] != [base]:
            raise TadpoleError("wrap must wrap the environment that it is given, alone and in this process")
        if env.has_attr("obs_rms") and (
            env.get_attr("update_running_mean")[0] or env.get_attr("obs_rms")[0].count < 1
        ):
            raise TadpoleError(
                "NormalizeObservation would play with new statistics; in wrap, give it the obs_rms of "
                "the training, and set its update_running_mean to False"
            )
        return base, env

    def _fill(self, env: Any) -> None:
        """Give each `VecNormalize` its statistics, which stand still while the model is measured."""
        for statistics, layer in zip(self._inside, normalizers(env), strict=True):
            statistics.put_into(layer)
            layer.training = False

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": None}

    def drive(self, world: World, seed: int, shield: float | None = None) -> Iterator[Episode]:
        if (training := self._provenance.latest(self._predictor.model)) is not self._training:
            self._made = self._make()
            self._place_statistics(training, self._made[1])
        base, env = self._made = self._made or self._make()
        self._fill(env)
        asked = self._shield_kind.at(shield)
        # A shield in `wrap` stays in its place, since that decides which masks the other wrappers get.
        base._shield = None if asked == self._shield_of_wrap else asked
        base.next_world, self._predictor.state = world, None
        env.seed(seed % 2**32)
        observation, episode = env.reset(), base.episode
        ask, coins = self._predictor, np.random.default_rng(seed)
        yield episode
        while not episode.done:
            masks = np.stack(env.env_method("action_masks")) if ask.masked else np.ones((1, 1), np.bool_)
            observation, _, ended, _ = env.step(
                draw(ask.chances(observation, masks), coins.random(1))
                if self._samples
                else ask(observation, masks)
            )
            if ended[0] and not episode.done:
                raise TadpoleError(
                    "a wrapper ended the episode before the tour; leave time limits out of wrap"
                )
            yield episode

    def act(self, view: Any) -> int:
        raise TadpoleError(
            f"{self.name} needs its wrappers, so only run, evaluate, audit and compare can play it; as a "
            "teacher, call the model's predict on the observations of the wrapped environment"
        )
