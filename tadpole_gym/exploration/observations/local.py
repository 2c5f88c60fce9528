"""`observation="local"`: a flat box with what lies around each choice, for large maps."""

from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.exploration.general.views import GeneralViews, describe_locally
from tadpole_gym.exploration.observations.interface import BuiltIn, Interface
from tadpole_gym.exploration.views import Views
from tadpole_gym.kernels.general.local import FIRST, GENERAL, PER_CHOICE, STRIDE


def local_names(choices: int) -> tuple[str, ...]:
    """The names of the entries, for so many actions."""
    names = list(GENERAL)
    for action in range(choices):
        names += [f"{name}_{action}" for name in PER_CHOICE]
    return tuple(names)


class Local(BuiltIn):
    name = "local"
    needs_choices = True

    def space(self, interface: Interface) -> spaces.Box:
        return spaces.Box(0.0, 1.0, (FIRST + interface.width * STRIDE,), np.float32)

    def fill(self, views: Views, interface: Interface, rows: np.ndarray, out: Any) -> None:
        assert isinstance(views, GeneralViews)
        describe_locally(views, rows, out)

    def entries_before_choices(self, interface: Interface) -> int:
        return FIRST

    def legal(self, observations: Any, interface: Interface) -> np.ndarray:
        # The first entry of each choice's block is `present`.
        return np.asarray(observations)[..., FIRST::STRIDE] > 0.0

    def could_have_made(self, observations: Any, interface: Interface) -> bool:
        # The first two entries are k / (k + 4) and k / (k + 32), where the frontier has k vertices.
        # Eliminating k gives over_32 = 4 · over_4 / (32 - 28 · over_4), which is tested up to rounding.
        over_4, over_32 = np.asarray(observations, float).T[:2]
        return bool(
            ((observations >= 0) & (observations <= 1)).all()
            and np.allclose(over_32 * (32 - 28 * over_4), 4 * over_4, atol=1e-3)
            and np.isin(observations[:, FIRST::STRIDE], (0, 1)).all()
        )
