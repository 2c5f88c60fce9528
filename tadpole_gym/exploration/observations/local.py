"""`observation="local"`: a flat box with what lies around each choice, for large maps."""

from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.exploration.observations.interface import Interface, Observation
from tadpole_gym.exploration.views import Views
from tadpole_gym.kernels.general.local import FIRST, GENERAL, PER_CHOICE, STRIDE


def local_names(choices: int) -> tuple[str, ...]:
    return *GENERAL, *(f"{name}_{action}" for action in range(choices) for name in PER_CHOICE)


class Local(Observation):
    name, _needs_choices = "local", True

    def space(self, interface: Interface) -> spaces.Box:
        return spaces.Box(0.0, 1.0, (FIRST + interface.width * STRIDE,), np.float32)

    def observe(self, views: Views, interface: Interface) -> Any:
        return interface.observe(views)

    def _fill(self, views: Any, interface: Interface, rows: np.ndarray, out: Any) -> None:
        views._describe_locally(rows, out)

    def _entries_before_choices(self, interface: Interface) -> int:
        return FIRST

    def _legal(self, observations: Any, interface: Interface) -> np.ndarray:
        return np.asarray(observations)[..., FIRST::STRIDE] > 0.0

    def _could_have_made(self, observations: Any, interface: Interface) -> bool:
        small, large = np.asarray(observations, float).T[:2]  # two codes of the frontier's size
        return bool(
            ((observations >= 0) & (observations <= 1)).all()
            and np.allclose(large * (32 - 28 * small), 4 * small, atol=1e-3)
            and np.isin(observations[:, FIRST::STRIDE], (0, 1)).all()
        )
