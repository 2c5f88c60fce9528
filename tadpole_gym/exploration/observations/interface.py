"""A kind of observation, and the interface through which a policy meets an environment."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.checks import MAX_EDGES, MAX_VERTICES, choice, show, whole, with_alternatives
from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.exploration.games import ACTION_MODES, Game, game_with
from tadpole_gym.exploration.views import Views

_REGISTERED: dict[str, Observation] = {}
_HOW_TO_REGISTER = "with tadpole_gym.register_observation, or in a command with --import MODULE"
_INHERITED: set[str] = set()  # in a worker: the names that its parent registered


class Observation(ABC):
    """The base of your own kind of observation. Define `name`, `space` and `observe`.

    After `register_observation`, the option `observation` takes its name. It is made from `Views` alone, so
    it cannot show what the searcher does not know.
    """

    name: str
    """What the option `observation` calls it."""
    version = 1
    """Raise it whenever the values change. A model that was trained on another version is refused."""
    padded = False
    """Whether its space depends on `max_vertices` or `max_edges`. Larger graphs are then refused."""
    needs_trail = False
    """Whether it reads the whole known graph, as for a `Searcher`."""

    _in_the_report = False  # whether an engine's `report` writes it
    _needs_choices = False  # whether only general graphs have it

    @abstractmethod
    def space(self, interface: Interface) -> spaces.Space[Any]:
        """Returns a `Box`, or a `Dict` of them.

        Args:
            interface: The environment's `actions`, its `width`, which is the number of actions, and its
                padding as `max_vertices` and `max_edges`.
        """

    @abstractmethod
    def observe(self, views: Views, interface: Interface) -> Any:
        """Returns an array with a row for each searcher, or a dict of them. It must fit the space.

        Args:
            views: What the searchers know. Finished episodes are among them.
            interface: As for `space`.
        """

    def _fill(self, views: Views, interface: Interface, rows: np.ndarray, out: Any) -> None:
        """Write these rows' observations into arrays with a row for each of `views`."""
        some, space = views.take(rows), interface._space
        if self.padded and (
            (some["known"] > interface.max_vertices).any()
            or (interface.max_edges and (some["edges"] > interface.max_edges).any())
        ):
            raise interface.outgrown()
        made = self.observe(some.with_width(interface.width), interface)
        if not isinstance(space, spaces.Dict):
            out[rows] = self._checked(made, space, len(rows))
        elif not isinstance(made, Mapping) or made.keys() != out.keys():
            raise TadpoleError(
                f"the observation {self.name!r} must give a dict with the keys {', '.join(out)}"
            )
        else:
            for key, box in space.items():
                out[key][rows] = self._checked(made[key], box, len(rows))

    def _checked(self, made: Any, box: Any, count: int) -> np.ndarray:
        if (array := np.asarray(made)).shape != (count, *box.shape):
            raise TadpoleError(
                f"the observation {self.name!r} must give the shape {(count, *box.shape)}, not {array.shape}"
            )
        values = array.astype(box.dtype) if box.dtype.kind == "f" else array
        if not (
            fits := (box.low <= values) & (values <= box.high) & (values == values.astype(box.dtype))
        ).all():
            raise TadpoleError(
                f"the observation {self.name!r} gave {array[~fits][0]}, which is outside {box}"
            )
        return array

    def _entries_before_choices(self, interface: Interface) -> int:
        """If it is flat and ends in a block for each choice, where the first begins. Otherwise 0."""
        return 0

    def _legal(self, observations: Any, interface: Interface) -> np.ndarray:
        """The legal actions, read from one observation or a batch of them."""
        raise TadpoleError(
            f"the observation {self.name!r} does not show the legal actions, so give the mask too"
        )

    def _could_have_made(self, observations: Any, interface: Interface) -> bool:
        """Whether a batch keeps the rules that all observations keep. Scaling or shifting breaks them."""
        return bool(interface._space.contains(rows_of(observations, 0)))

    def _interfaces(self, space: Any) -> Iterable[dict[str, Any]]:
        """The fields of the interfaces that might have this space, for a model that does not name its own."""
        return ()


def _same(one: Observation, other: Observation) -> bool:
    """Whether they have the same code and members, as when a module is run again."""
    codes = [[getattr(own.space, "__code__", 0), getattr(own.observe, "__code__", 0)] for own in (one, other)]
    return one is other or (codes[0] == codes[1] and repr(vars(one)) == repr(vars(other)))


def register_observation(observation: Observation) -> None:
    """Make an observation known by its name, in this process and in the workers that it starts.

    Args:
        observation: An instance of your subclass. It replaces another version of itself.

    Raises:
        TadpoleError: If a built-in one has the name, or another one has both the name and the version.
    """
    if not isinstance(observation, Observation) or not isinstance(getattr(observation, "name", None), str):
        raise TadpoleError(f"expected an instance of an Observation that has a name, not {show(observation)}")
    name, version = observation.name, whole(observation.version, "an observation's version", 1)
    if type(known := _REGISTERED.get(name)).__module__.startswith("tadpole_gym."):
        raise TadpoleError(f"{name!r} is a built-in observation; choose another name")
    if known and known.version == version and name not in _INHERITED and not _same(known, observation):
        raise TadpoleError(
            f"another observation is registered as {name!r}, version {version}, and a model could not tell "
            "the two apart; choose another name, or raise the version"
        )
    _REGISTERED[name] = observation


def registered() -> dict[str, Observation]:
    return dict(_REGISTERED)


def inherit(observation: Observation) -> None:
    """In a worker. The user's module may still be imported here, and register its own copy."""
    _REGISTERED[observation.name] = observation
    _INHERITED.add(observation.name)


def observation_named(name: Any) -> Observation:
    if isinstance(name, Observation):
        raise TadpoleError("observation takes a name: call register_observation, and then give that one's")
    if not (isinstance(name, str) and name in _REGISTERED):
        known = with_alternatives(name, _REGISTERED)
        raise TadpoleError(f"unknown observation {known}. Register your own first, {_HOW_TO_REGISTER}")
    return _REGISTERED[name]


@dataclass(frozen=True)
class Interface:
    """A policy's actions, its observation, and that one's padding."""

    actions: str = "frontier"
    observation: str = "features"
    max_vertices: int = 32
    choices: int | None = None
    """For general graphs, the number of actions. None is for tadpoles."""
    max_edges: int | None = None

    def __post_init__(self) -> None:
        choice(self.actions, "actions", ACTION_MODES)
        choice(self.actions, f"actions for {self.game}", self.game.action_modes)
        whole(self.max_vertices, "max_vertices", self.game.least_vertices, MAX_VERTICES)
        self.game.choices(self.choices)
        if self.kind._needs_choices and not self.choices:
            raise TadpoleError(
                f"the observation {self.observation!r} is for general graphs, so it needs choices; "
                "GraphExploration-v0 has it, and takes tadpoles as its instances"
            )
        if self.kind.padded and self.choices:
            whole(self.max_edges, "max_edges", 1, MAX_EDGES)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Interface:
        """From an agent's file or a model's record, which may hold more."""
        if (name := data["observation"]) not in _REGISTERED:
            raise TadpoleError(
                f"the policy was trained on the observation {name!r}; register that first, {_HOW_TO_REGISTER}"
            )
        if (version := data.get("observation_version", 1)) != _REGISTERED[name].version:
            raise TadpoleError(
                f"the policy was trained on version {version} of the observation {name!r}, and version "
                f"{_REGISTERED[name].version} is registered"
            )
        return cls(**{field.name: data[field.name] for field in fields(cls) if field.name in data})

    @classmethod
    def candidates(cls, space: Any) -> Iterable[Interface]:
        """Those of the built-in observations that have this space."""
        for own in (own for kind in _REGISTERED.values() for own in kind._interfaces(space)):
            try:
                if (interface := cls(**own))._space == space:
                    yield interface
            except TadpoleError:  # no interface has such numbers
                pass

    def to_dict(self) -> dict[str, Any]:
        version = {"observation_version": self.kind.version} if self.kind.version != 1 else {}
        return {name: value for name, value in asdict(self).items() if value is not None} | version

    @cached_property
    def kind(self) -> Observation:
        """It travels with a pickled interface, so a worker need not have registered it."""
        return observation_named(self.observation)

    @cached_property
    def game(self) -> Game:
        return game_with(self.choices)

    @cached_property
    def width(self) -> int:
        """How many actions there are."""
        return self.choices or 3

    @property
    def is_default(self) -> bool:
        """Whether it is that of `Tadpole-v0` without options, at any size."""
        return (self.actions, self.observation, self.choices) == ("frontier", "features", None)

    @property
    def names(self) -> tuple[str, ...]:
        return self.game.feature_names(self.actions, self.width)

    def space(self) -> spaces.Space[Any]:
        space = self.kind.space(self)
        if not all(
            isinstance(box, spaces.Box)
            for box in (space.values() if isinstance(space, spaces.Dict) else [space])
        ):
            raise TadpoleError(
                f"the space of {self.observation!r} must be a Box or a Dict of them, not {show(space)}"
            )
        return space

    @cached_property
    def _space(self) -> Any:
        """One that nobody changes."""
        return self.space()

    @cached_property
    def shape(self) -> Any:
        """Of one observation, or of each of its keys."""
        space = self._space
        return (
            {key: box.shape for key, box in space.items()} if isinstance(space, spaces.Dict) else space.shape
        )

    @cached_property
    def _dtype(self) -> Any:
        space = self._space
        return (
            {key: box.dtype for key, box in space.items()} if isinstance(space, spaces.Dict) else space.dtype
        )

    def blank(self, count: int) -> Any:
        """Room for so many observations."""
        if isinstance(shape := self.shape, dict):
            return {key: np.zeros((count, *own), self._dtype[key]) for key, own in shape.items()}
        return np.empty((count, *shape), self._dtype)

    def fill(self, views: Views, rows: np.ndarray, out: Any) -> Any:
        """Write the observations of these rows."""
        if views.general != bool(self.choices):
            raise UnsupportedGraphError(
                f"the policy takes the observations of {self.game.env_id}, so it plays only {self.game}"
            )
        self.kind._fill(views, self, rows, out)
        return out

    def outgrown(self) -> UnsupportedGraphError:
        edges = f" and {self.max_edges} edges" if self.max_edges else ""
        return UnsupportedGraphError(
            f"the {self.observation} observation is padded to {self.max_vertices} vertices{edges}, and this "
            "graph has more"
        )

    def observe(self, views: Views) -> Any:
        """A batch of observations."""
        return self.fill(views, np.arange(len(views)), self.blank(len(views)))

    def _doublings(self, views: Views) -> np.ndarray:
        """How often the padding must double to hold what each searcher knows."""
        filled = views["known"] / self.max_vertices
        if self.max_edges:
            filled = np.maximum(filled, views["edges"] / self.max_edges)
        return np.asarray(np.ceil(np.log2(np.maximum(filled, 1.0))).astype(int) * self.kind.padded)

    def _doubled(self, times: int) -> Interface:
        """With its padding doubled so often."""
        if times and times not in (kept := vars(self).setdefault("_larger", {})):
            kept[times] = other = object.__new__(Interface)  # which does not look its `kind` up by name
            edges = self.max_edges and self.max_edges << times
            vars(other).update(
                asdict(self), kind=self.kind, max_vertices=self.max_vertices << times, max_edges=edges
            )
        return kept[times] if times else self

    def legal(self, observations: Any) -> np.ndarray:
        return self.kind._legal(observations, self)

    def could_have_made(self, observations: Any) -> bool:
        return self.kind._could_have_made(observations, self)


def rows_of(observations: Any, rows: Any) -> Any:
    """One observation of a batch, or some."""
    if isinstance(observations, dict):
        return {name: array[rows] for name, array in observations.items()}
    return observations[rows]
