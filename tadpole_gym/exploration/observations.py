"""Observations, made from the view alone. Any change here needs a new environment version."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.checks import MAX_VERTICES, choice, whole
from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.exploration.episode import ACTION_MODES
from tadpole_gym.exploration.view import View
from tadpole_gym.kernels.features import FEATURE_NAMES, NEGLIGIBLE

OBSERVATIONS = ("features", "graph")

_PER_EDGE = ("present", "weight", "unvisited", "came_from", "to_home", "to_first", "to_second", "to_third")
EDGE_FEATURE_NAMES = (*FEATURE_NAMES, *(f"edge_{name}_{action}" for action in range(3) for name in _PER_EDGE))

_VERTEX_FLAGS = ("known", "visited", "frontier", "position")


def _share(view: View, field: str) -> float:
    total = float(view.record[field][0])
    return 1.0 / total if total > NEGLIGIBLE else 0.0


def edge_features(view: View) -> np.ndarray:
    """The frontier's features, and then what each edge at the searcher is and where it leads."""
    share = _share(view, "known_weight")
    came_from = view.moves[-1][0] if view.moves else None
    hops = [next(view.route(arm), None) for arm in (None, *view.frontier)]
    edges = np.zeros((3, len(_PER_EDGE)), np.float32)
    for action, (vertex, weight) in enumerate(view.neighbours(view.position)):
        row = [1.0, weight * share, not view.is_visited(vertex), vertex == came_from]
        row += [vertex == hop for hop in hops]
        edges[action, : len(row)] = row
    return np.concatenate([view.features(), edges.ravel()])


@dataclass(frozen=True)
class Interface:
    """How a policy meets an environment: its actions, its observation, and that one's padding."""

    actions: str = "frontier"
    observation: str = "features"
    max_vertices: int = 32

    def __post_init__(self) -> None:
        choice(self.actions, "actions", ACTION_MODES)
        choice(self.observation, "observation", OBSERVATIONS)
        whole(self.max_vertices, "max_vertices", 3, MAX_VERTICES)

    @property
    def compiled(self) -> bool:
        """Whether the compiled batch serves this interface."""
        return self.actions == "frontier" and self.observation == "features"

    def space(self) -> spaces.Space[Any]:
        if self.observation == "features":
            return spaces.Box(0.0, 1.0, (len(feature_names(self.actions)),), np.float32)
        n = self.max_vertices
        boxes: dict[str, spaces.Space[Any]] = {
            **{name: spaces.Box(0, 1, (n,), np.int8) for name in (*_VERTEX_FLAGS, "edge_known")},
            **{name: spaces.Box(0, n - 1, (n,), np.int32) for name in ("edge_from", "edge_to")},
            "edge_weight": spaces.Box(0.0, 1.0, (n,), np.float32),
            "action_vertex": spaces.Box(-1, n - 1, (3,), np.int32),
            "cost": spaces.Box(0.0, 1.0, (1,), np.float32),
        }
        return spaces.Dict(dict(sorted(boxes.items())))

    def observe(self, view: View) -> Any:
        if self.observation == "graph":
            return self._graph(view)
        return view.features() if self.actions == "frontier" else edge_features(view)

    def legal(self, observations: Any) -> np.ndarray:
        """The legal actions, read from one observation or a batch of them."""
        if self.observation == "graph":
            return np.asarray(observations["action_vertex"]) >= 0
        prefix = "" if self.actions == "frontier" else "edge_"
        columns = [feature_names(self.actions).index(f"{prefix}present_{action}") for action in range(3)]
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
        small, large = np.asarray(observations, float).T[:2]  # two codes of the number of known vertices
        flags = np.asarray(observations)[:, [7, 8, 9, 12, 22, 32]]
        return bool(
            ((observations >= 0) & (observations <= 1)).all()
            and (small > 0).all()
            and np.allclose(large * (256 - 240 * small), 16 * small, atol=1e-3)
            and np.isin(flags, (0, 1)).all()
        )

    def _graph(self, view: View) -> dict[str, np.ndarray]:
        n, count = self.max_vertices, len(view.edges)
        if view.known > n:
            raise UnsupportedGraphError(
                f"the graph observation is padded to {n} vertices, and this graph has more"
            )
        out: dict[str, np.ndarray] = {name: np.zeros(n, np.int8) for name in (*_VERTEX_FLAGS, "edge_known")}
        frontier = [arm.vertex for arm in view.frontier]
        out["known"][: view.known] = out["position"][view.position] = out["edge_known"][:count] = 1
        out["frontier"][frontier] = 1
        out["visited"][:] = out["known"] - out["frontier"]
        edges = np.zeros((n, 3))
        edges[:count] = view.edges
        out["edge_from"], out["edge_to"] = edges[:, 0].astype(np.int32), edges[:, 1].astype(np.int32)
        out["edge_weight"] = (edges[:, 2] * _share(view, "heaviest")).astype(np.float32)
        targets = frontier if self.actions == "frontier" else [v for v, _ in view.neighbours(view.position)]
        out["action_vertex"] = np.array([*targets, -1, -1, -1][:3], np.int32)
        cost = view.cost * _share(view, "known_weight")
        out["cost"] = np.array([cost / (cost + 1.0)], np.float32)
        return dict(sorted(out.items()))


def feature_names(actions: str = "frontier") -> tuple[str, ...]:
    """The name of each entry of the `features` observation."""
    return FEATURE_NAMES if choice(actions, "actions", ACTION_MODES) == "frontier" else EDGE_FEATURE_NAMES
