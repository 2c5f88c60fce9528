"""`observation="graph"`: the known graph, in padded arrays. Each game's kernels write it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.exploration.observations.interface import BuiltIn, Interface
from tadpole_gym.exploration.views import Views


class KnownGraph(BuiltIn):
    name = "graph"
    padded = True
    needs_trail = True

    def space(self, interface: Interface) -> spaces.Dict:
        n = interface.max_vertices
        m = interface.max_edges or n  # a tadpole has as many edges as vertices
        boxes: dict[str, spaces.Space[Any]] = {
            "known": spaces.Box(0, 1, (n,), np.int8),
            "visited": spaces.Box(0, 1, (n,), np.int8),
            "frontier": spaces.Box(0, 1, (n,), np.int8),
            "position": spaces.Box(0, 1, (n,), np.int8),
            "edge_known": spaces.Box(0, 1, (m,), np.int8),
            "edge_from": spaces.Box(0, n - 1, (m,), np.int32),
            "edge_to": spaces.Box(0, n - 1, (m,), np.int32),
            "edge_weight": spaces.Box(0.0, 1.0, (m,), np.float32),
            "action_vertex": spaces.Box(-1, n - 1, (interface.width,), np.int32),
            "cost": spaces.Box(0.0, 1.0, (1,), np.float32),
        }
        return spaces.Dict(dict(sorted(boxes.items())))

    def fill(self, views: Views, interface: Interface, rows: np.ndarray, out: Any) -> None:
        fits = views.describe(rows, out, interface.actions == "edge")
        if not fits:
            raise interface.outgrown()

    def legal(self, observations: Any, interface: Interface) -> np.ndarray:
        return np.asarray(observations["action_vertex"]) >= 0

    def could_have_made(self, observations: Any, interface: Interface) -> bool:
        known = observations["known"]
        weights = observations["edge_weight"]
        return bool(
            np.array_equal(known, observations["visited"] + observations["frontier"])
            and (observations["position"].sum(axis=1) == 1).all()
            and np.isin(weights.max(axis=1), (0, 1)).all()
            and not weights[observations["edge_known"] != 1].any()
            and (observations["cost"] >= 0).all()
        )

    def interfaces_for(self, space: spaces.Space[Any]) -> Iterable[dict[str, Any]]:
        if not isinstance(space, spaces.Dict) or not {"known", "edge_to", "action_vertex"} <= set(
            space.keys()
        ):
            return ()
        on_tadpoles = {"observation": self.name, "max_vertices": _length(space["known"])}
        of_general_graphs = {
            "choices": _length(space["action_vertex"]),
            "max_edges": _length(space["edge_to"]),
        }
        return on_tadpoles, on_tadpoles | of_general_graphs


def _length(space: spaces.Space[Any]) -> int:
    """The size of a space's last axis, or 0 if it has none."""
    return space.shape[-1] if space.shape else 0
