"""Observations, made from the view alone. Any change here needs a new environment version."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.checks import MAX_EDGES, MAX_VERTICES, choice, whole
from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.exploration.view import Views
from tadpole_gym.kernels.features import EDGE_FEATURE_NAMES, FEATURE_NAMES
from tadpole_gym.kernels.general import features as general

ACTION_MODES = ("frontier", "edge")
OBSERVATIONS = ("features", "graph")

_VERTEX_FLAGS = ("known", "visited", "frontier", "position")


@dataclass(frozen=True)
class Interface:
    """How a policy meets an environment: its actions, its observation, and that one's padding."""

    actions: str = "frontier"
    observation: str = "features"
    max_vertices: int = 32
    choices: int | None = None
    """For general graphs, the number of actions. None is for tadpoles."""
    max_edges: int | None = None

    def __post_init__(self) -> None:
        choice(self.actions, "actions", ACTION_MODES)
        choice(self.observation, "observation", OBSERVATIONS)
        whole(self.max_vertices, "max_vertices", 3 - self.general, MAX_VERTICES)
        if self.general:
            whole(self.choices, "choices", 2, general.MAX_CHOICES)
            choice(self.actions, "actions for general graphs", ACTION_MODES[:1])
        if self.general and self.observation == "graph":
            whole(self.max_edges, "max_edges", 1, MAX_EDGES)

    @property
    def general(self) -> bool:
        return self.choices is not None

    @property
    def width(self) -> int:
        """How many actions there are."""
        return self.choices or 3

    @property
    def names(self) -> tuple[str, ...]:
        return feature_names(self.actions, choices=self.choices)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def space(self) -> spaces.Space[Any]:
        if self.observation == "features":
            return spaces.Box(0.0, 1.0, (len(self.names),), np.float32)
        n, m = self.max_vertices, self.max_edges or self.max_vertices
        boxes: dict[str, spaces.Space[Any]] = {
            **{name: spaces.Box(0, 1, (n,), np.int8) for name in _VERTEX_FLAGS},
            "edge_known": spaces.Box(0, 1, (m,), np.int8),
            **{name: spaces.Box(0, n - 1, (m,), np.int32) for name in ("edge_from", "edge_to")},
            "edge_weight": spaces.Box(0.0, 1.0, (m,), np.float32),
            "action_vertex": spaces.Box(-1, n - 1, (self.width,), np.int32),
            "cost": spaces.Box(0.0, 1.0, (1,), np.float32),
        }
        return spaces.Dict(dict(sorted(boxes.items())))

    @cached_property
    def _boxes(self) -> Any:
        """The boxes by name, or the shape of the one box."""
        space = self.space()
        return dict(space) if isinstance(space, spaces.Dict) else space.shape

    def blank(self, count: int) -> Any:
        """Room for so many observations."""
        if self.observation == "graph":
            return {name: np.zeros((count, *box.shape), box.dtype) for name, box in self._boxes.items()}
        return np.empty((count, *self._boxes), np.float32)

    def fill(self, views: Views, rows: np.ndarray, out: Any) -> Any:
        """Write the observations of these rows."""
        if views.general != self.general:
            raise UnsupportedGraphError(
                "the policy takes the observations of Tadpole-v0, so it plays only tadpoles"
            )
        if not views.describe(rows, out, self.actions == "edge"):
            edges = f" and {self.max_edges} edges" * self.general
            raise UnsupportedGraphError(
                f"the graph observation is padded to {self.max_vertices} vertices{edges}, and this "
                "graph has more"
            )
        return out

    def observe(self, views: Views) -> Any:
        """A batch of observations."""
        return self.fill(views, np.arange(len(views)), self.blank(len(views)))

    def legal(self, observations: Any) -> np.ndarray:
        """The legal actions, read from one observation or a batch of them."""
        if self.observation == "graph":
            return np.asarray(observations["action_vertex"]) >= 0
        prefix = "" if self.actions == "frontier" else "edge_"
        columns = [self.names.index(f"{prefix}present_{action}") for action in range(self.width)]
        return np.asarray(observations)[..., columns] > 0.0

    def could_have_made(self, observations: Any) -> bool:
        """Whether a batch keeps the rules that all observations keep. Scaling or shifting breaks them."""
        if self.observation == "graph":
            known, weights = observations["known"], observations["edge_weight"]
            return bool(
                np.array_equal(known, observations["visited"] + observations["frontier"])
                and (observations["position"].sum(axis=1) == 1).all()
                and np.isin(weights.max(axis=1), (0, 1)).all()
                and not weights[observations["edge_known"] != 1].any()
                and (observations["cost"] >= 0).all()
            )
        small, large = np.asarray(observations, float).T[:2]  # two codes of one number of vertices
        flags = np.asarray(observations)[:, [12] if self.general else [7, 8, 9, 12, 22, 32]]
        return bool(
            ((observations >= 0) & (observations <= 1)).all()
            and (small > 0).all()
            and np.allclose(large * (256 - 240 * small), 16 * small, atol=1e-3)
            and np.isin(flags, (0, 1)).all()
        )


def feature_names(actions: str = "frontier", *, choices: int | None = None) -> tuple[str, ...]:
    """The name of each entry of the `features` observation. With `choices`, that of general graphs."""
    if choices is not None:
        return *general.GENERAL, *(
            f"{name}_{action}" for action in range(choices) for name in general.PER_CHOICE
        )
    return FEATURE_NAMES if choice(actions, "actions", ACTION_MODES) == "frontier" else EDGE_FEATURE_NAMES


def rows_of(observations: Any, rows: Any) -> Any:
    """One observation of a batch, or some."""
    if isinstance(observations, dict):
        return {name: array[rows] for name, array in observations.items()}
    return observations[rows]
