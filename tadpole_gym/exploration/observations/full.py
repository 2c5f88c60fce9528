"""`observation="full"`: the arrays of `"graph"`, and `"features"` as one more key."""

from collections.abc import Iterator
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

    def _fill(self, views: Views, interface: Interface, rows: np.ndarray, out: Any) -> None:
        super()._fill(views, interface, rows, {key: array for key, array in out.items() if key != "features"})
        _FEATURES._fill(views, interface, rows, out["features"])

    def _could_have_made(self, observations: Any, interface: Interface) -> bool:
        return super()._could_have_made(observations, interface) and _FEATURES._could_have_made(
            observations["features"], interface
        )

    def _interfaces(self, space: Any) -> Iterator[dict[str, Any]]:
        """None, since every model of this observation names its own."""
        yield from ()
