"""A shield forbids the actions after which a competitive ratio could no longer be proven.

Its mask is `Views.masks`, its test is in each game's kernels, and docs/shield.md has the proofs.
"""

from typing import Any, ClassVar, Self

from tadpole_gym.checks import choice, real
from tadpole_gym.errors import TadpoleError


class Shield(float):
    """As a number it is its *level*, which masks and kernels take. The lower, the tighter; 0 is no shield."""

    option: ClassVar[str]
    """The option by which users name it."""
    lowest: ClassVar[float]
    """The level at the value 0."""
    default: ClassVar[float]
    value: float
    """That of the option."""
    _sign: ClassVar[float] = 1.0

    def __new__(cls, value: float) -> Self:
        shield = super().__new__(cls, cls.lowest + value)
        shield.value = value
        return shield

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.value,)

    @classmethod
    def at(cls, level: float | None) -> Self | None:
        """The one with this level."""
        if not level:
            return None
        return level if isinstance(level, cls) else cls(level - cls.lowest)


class Bound(Shield):
    """On tadpoles, the ratio stays within this."""

    option, lowest, default = "shield", 0.0, 2.0

    def __new__(cls, bound: Any) -> Self:
        if (value := real(bound, "a shield's bound")) < 2.0:
            raise TadpoleError(
                f"a shield's bound must be at least 2, not {value:g}: "
                "by Theorem 1, no deterministic searcher can promise less on tadpoles"
            )
        return super().__new__(cls, value)


class Slack(Shield):
    """On general graphs, the ratio stays within greedy's bound plus this."""

    option, lowest, default = "slack", 1.0, 1.0

    def __new__(cls, slack: Any) -> Self:
        return super().__new__(cls, real(slack, "slack"))


class TreeSlack(Slack):
    """The slack counts in spanning trees of the known graph, which allows more, and keeps the same bound."""

    _sign = -1.0

    def __eq__(self, other: object) -> bool:
        return type(other) is not Slack and float(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(float(self))


def for_kernels(shield: float | None) -> float:
    """A shield as the kernels of general graphs take it: its level, and negative with the tree."""
    return (shield or 0.0) * getattr(shield, "_sign", 1.0)


class _LeftOut(float):
    """Tells a bound that was left out from one that was given."""


TWO = _LeftOut(2.0)


def is_given(value: Any) -> bool:
    return not (value is None or value is False or isinstance(value, _LeftOut))


def stated_shield(
    kind: type[Shield], bound: Any, slack: Any, subject: str = "this policy", lower_bound: Any = None
) -> Shield | None:
    """The shield that a user names, where the game has this `kind`. None and False name none."""
    named = [(one, value) for one, value in ((Bound, bound), (Slack, slack)) if is_given(value)]
    if len(named) > 1:
        raise TadpoleError(
            "a shield has a bound on tadpoles, or a slack on general graphs, and both were given"
        )
    if named and named[0][0] is not kind:
        raise TadpoleError(f"{subject} is for {takes(kind)}")
    if lower_bound is not None:
        choice(lower_bound, "lower_bound", ("lightest", "tree"))
        if not is_given(slack):
            raise TadpoleError("lower_bound belongs to the shield of general graphs, so give a slack too")
    return (TreeSlack if lower_bound == "tree" else kind)(named[0][1]) if named else None


def takes(kind: type[Shield]) -> str:
    if kind is Bound:
        return "tadpoles, so its shield takes a bound (shield=), and no slack"
    return "general graphs, so its shield takes a slack (slack=), and no bound: none is proven there"


def tightest(*shields: Shield | None) -> Shield | None:
    """The one that allows only what all others allow."""
    given = [shield for shield in shields if shield]
    least = min(given, key=lambda shield: (float(shield), isinstance(shield, TreeSlack)), default=None)
    if isinstance(least, TreeSlack) and not all(isinstance(shield, TreeSlack) for shield in given):
        raise TadpoleError(
            "a shield with lower_bound='tree' and one with a larger slack without it do not nest, since "
            "neither is tighter; take one off, as with load(name, shield=False), or in the command "
            "NAME:shield=false"
        )
    return least


def as_options(shield: Shield | None) -> dict[str, Any]:
    """`shield`, `slack` and any `lower_bound`, as an environment takes them and files hold them."""
    options: dict[str, Any] = {"shield": None, "slack": None} | (
        {shield.option: shield.value} if shield else {}
    )
    return options | ({"lower_bound": "tree"} if isinstance(shield, TreeSlack) else {})


def option_property(kind: type[Shield]) -> property:
    """The value of that option, for a class that has `_shield` and `_shield_kind`. It may be set."""

    def change(owner: Any, value: Any) -> None:
        if kind is Bound:  # on general graphs, this is how release 0.2 took 1 + the slack
            owner._shield = owner._shield_kind.at(value)
        elif is_given(value) or owner._shield_kind is Slack:
            kept = as_options(owner._shield).get("lower_bound") if is_given(value) else None
            owner._shield = stated_shield(owner._shield_kind, None, value, "this environment", kept)

    return property(lambda owner: as_options(owner._shield)[kind.option], change)
