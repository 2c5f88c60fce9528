"""Policies that draw once for each episode."""

from collections.abc import Iterable

from tadpole_gym import Searcher, TadpoleError
from tadpole_gym.checks import listed, real, show
from tadpole_gym.policies.composite import names_in_brief
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.linear_rule import RuleMixture, ranked_rule
from tadpole_gym.policies.mixture import Mixture
from tadpole_gym.policies.shield import as_searcher


def mixture(policies: Iterable[Policy], weights: Iterable[float] | None = None) -> Searcher:
    """A policy that draws one of several at the start of each episode, and plays as that one.

    Args:
        policies: Those to draw from, by the episode's seed.
        weights: A number for each, in proportion to which it is drawn. By default they are equal.

    Returns:
        The mixture. Its expected ratio is the weighted mean of theirs, and so is its bound.

    Raises:
        TadpoleError: If the policies differ in their actions, one is for tadpoles and another for general
            graphs, or the weights do not fit them.
    """
    searchers = [as_searcher(policy) for policy in listed(policies, "a mixture's policies")]
    given = [1.0] * len(searchers) if weights is None else listed(weights, "a mixture's weights")
    shares = [real(weight, "a mixture's weight") for weight in given]
    if len(shares) != len(searchers) or not any(shares):
        raise TadpoleError(
            f"a mixture needs a weight for each of its {len(searchers)} policies, and not only zeros: "
            f"{show(shares)}"
        )
    largest = max(shares)  # dividing by it keeps their sum finite
    scaled = [share / largest for share in shares]
    return Mixture(searchers, scaled, f"mixture({names_in_brief(searchers)})")


class Ranked(RuleMixture):
    """Rank the three arms 0, 1 and 2 at random, once for the episode.

    While the junction is visited, the stem's end is not, and the cycle is open, take the arm with the least
    distance + β · rank · (the known weight without the frontier edges). Otherwise be greedy.
    """

    name = "ranked"

    def __init__(self, beta: float = 0.6) -> None:
        rule = ranked_rule(real(beta, "beta", 0, 1e9))
        super().__init__([rule], [1.0], self.name)
