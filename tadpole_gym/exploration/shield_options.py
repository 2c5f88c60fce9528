"""Between a shield and the options by which users and files name it: `shield`, `slack` and `lower_bound`."""

from typing import Any

from tadpole_gym.checks import choice
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.shield import Bound, Shield, Slack


class _LeftOut(float):
    """Tells a bound that was left out from one that was given."""


DEFAULT_BOUND = _LeftOut(Bound.default)
"""The default of an argument `bound`. It counts as not given."""


def is_given(value: object) -> bool:
    """Whether the value of the option `shield` or `slack` asks for a shield."""
    return not (value is None or value is False or isinstance(value, _LeftOut))


def wrong_option(subject: str, kind: type[Shield]) -> TadpoleError:
    """The error for naming the other game's shield, where `subject` has shields of this `kind`."""
    if kind is Bound:
        return TadpoleError(f"{subject} is for tadpoles, so its shield takes a bound (shield=), and no slack")
    return TadpoleError(
        f"{subject} is for general graphs, so its shield takes a slack (slack=), and no bound: "
        "none is proven there"
    )


def stated_shield(
    kind: type[Shield], bound: Any, slack: Any, subject: str = "this policy", lower_bound: Any = None
) -> Shield | None:
    """The shield that a user's options name, or None.

    Args:
        kind: The class of the game's shields.
        bound: The option `shield`, unchecked. None and False name no shield.
        slack: The option `slack`, likewise.
        subject: What is to get the shield, for error messages.
        lower_bound: The option of that name, or None.
    """
    has_bound = is_given(bound)
    has_slack = is_given(slack)
    if has_bound and has_slack:
        raise TadpoleError(
            "a shield has a bound on tadpoles, or a slack on general graphs, and both were given"
        )
    if (has_bound and kind is not Bound) or (has_slack and kind is not Slack):
        raise wrong_option(subject, kind)
    if lower_bound is not None:
        choice(lower_bound, "lower_bound", ("lightest", "tree"))
        if not has_slack:
            raise TadpoleError("lower_bound belongs to the shield of general graphs, so give a slack too")

    if has_bound:
        return Bound(bound)
    if has_slack:
        return Slack(slack, lower_bound or "lightest")
    return None


def as_options(shield: Shield | None) -> dict[str, Any]:
    """`shield`, `slack` and any `lower_bound`, as an environment takes them and files hold them."""
    options: dict[str, Any] = {"shield": None, "slack": None}
    if shield:
        options[shield.option] = shield.value
        if shield.counts_in_trees:
            options["lower_bound"] = "tree"
    return options
