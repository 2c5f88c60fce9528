"""An environment's options, and the wrappers through which a model meets it.

An environment stamps its own options onto its spaces, where a model keeps them. That tells only which
environment the model was made with. `recording.py` notes where it was last trained, with the wrappers.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from tadpole_gym.exploration.games import game_with
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.shield import (
    Shield,
    Slack,
    as_options,
    stated_shield,
)

STAMP = "tadpole_gym_setup"


class Setup(TypedDict):
    actions: str
    observation: str
    max_vertices: int
    choices: int | None
    reward: str
    shield: float | None
    """The bound. Release 0.2 wrote 1 + the slack here too."""
    changing: list[str]
    """The wrappers whose class is made for changing observations or actions."""
    unchecked: list[str]
    """The other wrappers that might change those, or masks."""
    max_edges: NotRequired[int | None]
    slack: NotRequired[float | None]
    lower_bound: NotRequired[str]
    observation_version: NotRequired[int]
    version: NotRequired[int]
    """2. Release 0.2 wrote none of the fields that are not required."""


def setup_of(interface: Interface, reward: str, shield: Shield | None) -> Setup:
    fields: Any = {"choices": None, "max_edges": None, **interface.to_dict(), "reward": reward}
    return with_shield(fields | {"changing": [], "unchecked": [], "version": 2}, shield)


def with_shield(setup: Setup, shield: Shield | None) -> Setup:
    others = {key: value for key, value in setup.items() if key != "lower_bound"}
    return others | as_options(shield)  # type: ignore[return-value]


def shield_in(setup: Mapping[str, Any]) -> Shield | None:
    if (slack := setup.get("slack")) is None:
        return game_with(setup.get("choices")).shield.at(setup["shield"])
    return stated_shield(Slack, None, slack, lower_bound=setup.get("lower_bound"))


def suspects(setup: Mapping[str, Any]) -> list[str]:
    """The wrappers that may change what a model sees or does."""
    return sorted({*setup["changing"], *setup["unchecked"]})


def way_of_play(setup: Mapping[str, Any]) -> tuple[Any, ...]:
    """What two environments with equal spaces must share, for a policy to play alike in both."""
    return setup["actions"], setup["observation"], setup["choices"], shield_in(setup), *suspects(setup)
