"""The shield's bound. Its mask is `Views.masks`, and its test is compiled, in `kernels/shield.py`."""

from typing import Any

from tadpole_gym.checks import real
from tadpole_gym.errors import TadpoleError


def shield_bound(bound: Any) -> float:
    """`bound`, if a shield can promise it."""
    value = real(bound, "a shield's bound")
    if value < 2.0:
        raise TadpoleError(
            f"a shield's bound must be at least 2, not {value:g}: "
            "by Theorem 1, no deterministic searcher can promise less on tadpoles"
        )
    return value


def slack_level(slack: Any) -> float:
    """How engines and masks name the shield of general graphs: 1 + its slack, so that 0 means none."""
    return 1.0 + real(slack, "slack")
