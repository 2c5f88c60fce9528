"""Where an environment or a wrapper keeps its shield, which users may change through `shield` and `slack`."""

from dataclasses import dataclass, replace
from typing import Any, Self

from tadpole_gym.exploration.shield import Shield, Slack
from tadpole_gym.exploration.shield_options import as_options, is_given, stated_shield


@dataclass(slots=True)
class ShieldSlot:
    """The shield that is in force, and the `kind` of shield that the game has."""

    kind: type[Shield]
    shield: Shield | None

    def set_level(self, level: float | None) -> None:
        """Set the bound. On general graphs, this is how release 0.2 took 1 + the slack."""
        self.shield = self.kind.from_level(level)

    def set_slack(self, slack: Any) -> None:
        """Set the slack, and keep the lower bound. None leaves a tadpole's shield as it is."""
        if is_given(slack):
            lower_bound = as_options(self.shield).get("lower_bound")
            self.shield = stated_shield(self.kind, None, slack, "this environment", lower_bound)
        elif self.kind is Slack:
            self.shield = None


class HasShield:
    """An environment, or a `ShieldWrapper`."""

    _slot: ShieldSlot

    def __copy__(self) -> Self:
        """A shallow copy has a slot of its own, so that setting its shield leaves the original's alone."""
        copy = object.__new__(type(self))
        state: Any = self.__getstate__()
        vars(copy).update(state, _slot=replace(self._slot))
        return copy

    @property
    def slack(self) -> float | None:
        """The slack of its shield on general graphs, or None. It may be set."""
        slack: float | None = as_options(self._slot.shield)["slack"]
        return slack

    @slack.setter
    def slack(self, slack: float | None) -> None:
        self._slot.set_slack(slack)


def slot_of(owner: HasShield) -> ShieldSlot:
    """The slot in which an environment or a wrapper keeps its shield."""
    return owner._slot  # noqa: SLF001


def bound_property() -> property:
    """The bound of a `HasShield`, which an environment calls `shield` and a wrapper `bound`."""
    return property(
        lambda owner: as_options(slot_of(owner).shield)["shield"],
        lambda owner, bound: slot_of(owner).set_level(bound),
        doc="The bound of its shield on tadpoles, or None. It may be set.",
    )
