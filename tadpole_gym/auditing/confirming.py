"""The end of an audit: real plays of its worst graph, on which the reported ratio rests."""

import math
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.auditing.exhaustive import WIDEST
from tadpole_gym.auditing.scoring import Scorer
from tadpole_gym.graphs.pack import packed
from tadpole_gym.measuring.evaluation import mean_interval
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.seeding import derive_seed

MOST_REPLAYS = 4000
_CHECKS = 512  # real plays that a computed expectation is held against


class Confirmed(NamedTuple):
    ratio: float
    interval: tuple[float, float] | None
    exact: bool
    """Whether it is the ratio that the audit went by, and no estimate."""


def _fresh_plays(scorer: Scorer, graph: Any, count: int) -> np.ndarray:
    """On new seeds, since the graph was picked for its luck on the old ones too."""
    count = min(count, max(64, 32 * MOST_REPLAYS // graph.n))
    return scorer.plays(
        packed([graph]).take(np.zeros(count, np.int64)), derive_seed("audit replay", scorer.seed)
    )


def _sampled(plays: np.ndarray) -> Confirmed:
    return Confirmed(float(plays.mean()), mean_interval(plays), False)


def confirm(scorer: Scorer, graph: Any, claimed: float, random: bool, exact: bool, budget: int) -> Confirmed:
    """The ratio on `graph`, where an audit, which may be `exact`, has `claimed` one."""
    searcher, budget = scorer.searcher, min(budget, MOST_REPLAYS)
    if searcher._has_expectation:
        found, budget = expect(searcher, packed([graph]), WIDEST // 8 ** (not exact)), budget - 1
        scorer.episodes += 1
        plays = _fresh_plays(scorer, graph, min(budget, _CHECKS) if found.exact[0] else budget)
        ratio, count = float(found.ratios[0]), len(plays)
        # Six deviations of the mean, and room for a few plays with a rare, high ratio.
        tolerance = 6.0 * (found.deviations[0] / math.sqrt(count) + np.ptp(plays) / count) + 1e-9 * ratio
        agrees = found.exact[0] and abs(plays.mean() - ratio) <= tolerance
        return Confirmed(ratio, (ratio, ratio), True) if agrees else _sampled(plays)
    if not random:
        first, second = (run(searcher, graph).ratio for _ in range(2))
        scorer.episodes, budget = scorer.episodes + 2, budget - 2
        if first == second:
            return Confirmed(first, None, math.isclose(first, claimed, rel_tol=1e-9))
    return _sampled(_fresh_plays(scorer, graph, max(budget, 2)))
