"""Whether a policy's plays contradict the bound that is stated for it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tadpole_gym.auditing.finding import Audit
from tadpole_gym.comparing.estimates import estimate
from tadpole_gym.policies.searcher import Searcher

PROVEN, DECLARED, REFUTED = STATUSES = ("proven", "declared", "refuted")
"""What a bound can be, from the strongest to the weakest."""


def exceeds(ratio: Any, bound: Any) -> Any:
    """By more than rounding explains. Both may be arrays."""
    return ratio > bound * (1.0 + 1e-9)


def _surely_at_least(mean: float, interval: tuple[float, float] | None) -> float:
    """The mean less the whole width of its 95% interval, so that chance hardly ever refutes a tight bound."""
    return mean if interval is None else mean - (interval[1] - interval[0])


def _is_on_the_expectation(searcher: Searcher) -> bool:
    return searcher.bound_is_expected and searcher.randomized


def plays_refute(searcher: Searcher, graphs: Iterable[Any], ratios: np.ndarray) -> bool:
    """`ratios` has one play on each graph, or NaN. Each graph has its own bound."""
    least_ratios, bounds = [], []
    for graph, ratio in zip(graphs, ratios.tolist(), strict=True):
        if not np.isnan(ratio) and (bound := searcher._proven_on(graph)) is not None:
            lower, upper = graph.bounds
            least_ratios.append(ratio * (lower / upper))  # the optimum may be as high as its upper bound
            bounds.append(bound)
    if not bounds:
        return False
    shares = np.array(least_ratios) / bounds
    if _is_on_the_expectation(searcher):
        return bool(exceeds(_surely_at_least(*estimate(shares[None])), 1.0))
    return bool(exceeds(shares.max(), 1.0))


def audit_refutes(searcher: Searcher, found: Audit) -> bool:
    if (bound := searcher._proven_on(found.instance)) is None:
        return False
    interval = found.interval if _is_on_the_expectation(searcher) else None
    return bool(exceeds(_surely_at_least(found.ratio, interval), bound))


def status_of(searcher: Searcher, refuted: bool) -> str:
    if refuted:
        return REFUTED
    return PROVEN if searcher._has_a_proof else DECLARED
