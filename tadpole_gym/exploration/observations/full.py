"""`observation="full"`: the arrays of `"graph"`, and `"features"` as one more key."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.exploration.observations.features import Features
from tadpole_gym.exploration.observations.graph import KnownGraph
from tadpole_gym.exploration.observations.interface import Interface
from tadpole_gym.exploration.views import Views

_FEATURES = Features()


class Full(KnownGraph):
    name = "full"

    def space(self, interface: Interface) -> spaces.Dict:
        boxes = super().space(interface).spaces | {"features": _FEATURES.space(interface)}
        return spaces.Dict(dict(sorted(boxes.items())))

    def fill(self, views: Views, interface: Interface, rows: np.ndarray, out: Any) -> None:
        graph_arrays = {key: array for key, array in out.items() if key != "features"}
        super().fill(views, interface, rows, graph_arrays)
        _FEATURES.fill(views, interface, rows, out["features"])

    def could_have_made(self, observations: Any, interface: Interface) -> bool:
        if not super().could_have_made(observations, interface):
            return False
        return _FEATURES.could_have_made(observations["features"], interface)

    def interfaces_for(self, space: spaces.Space[Any]) -> Iterable[dict[str, Any]]:
        """No interface is guessed, since every model of this observation names its own."""
        return ()
