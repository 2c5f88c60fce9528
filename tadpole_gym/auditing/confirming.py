"""The end of an audit: real plays of its worst graph, on which the reported ratio rests."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.auditing.exhaustive import WIDEST, Step
from tadpole_gym.auditing.scoring import Scorer
from tadpole_gym.auditing.shrink import TOLERANCE
from tadpole_gym.errors import UnrepeatableError
from tadpole_gym.graphs.pack import packed
from tadpole_gym.measuring.evaluation import mean_interval
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.seeding import derive_seed

MOST_REPLAYS = 4000
_CHECKS = 512  # real plays that a computed expectation is held against
_LOST_BY_SIMPLIFYING = 2 * TOLERANCE  # the most, as a share of the ratio


class Confirmed(NamedTuple):
    graph: Any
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


def _sampled(graph: Any, plays: np.ndarray) -> Confirmed:
    return Confirmed(graph, float(plays.mean()), mean_interval(plays), False)


def estimated(scorer: Scorer, graph: Any, exact: bool, budget: int) -> Confirmed:
    """A randomised policy's expected ratio on the worst graph of an audit, which may be `exact`."""
    searcher, budget = scorer.searcher, min(budget, MOST_REPLAYS)
    if not searcher._has_expectation:
        return _sampled(graph, _fresh_plays(scorer, graph, max(budget, 2)))
    found, budget = expect(searcher, packed([graph]), WIDEST // 8 ** (not exact)), budget - 1
    scorer.episodes += 1
    plays = _fresh_plays(scorer, graph, min(budget, _CHECKS) if found.exact[0] else budget)
    ratio, count = float(found.ratios[0]), len(plays)
    # Six deviations of the mean, and room for a few plays with a rare, high ratio.
    tolerance = 6.0 * (found.deviations[0] / math.sqrt(count) + np.ptp(plays) / count) + 1e-9 * ratio
    agrees = found.exact[0] and abs(plays.mean() - ratio) <= tolerance
    return Confirmed(graph, ratio, (ratio, ratio), True) if agrees else _sampled(graph, plays)


def _replay(scorer: Scorer, graph: Any, seed: int) -> float:
    scorer.episodes += 1
    return run(scorer.searcher, graph, seed=seed).ratio


def repeated(scorer: Scorer, graph: Any, records: list[Step], budget: int) -> Confirmed:
    """A deterministic policy's ratio on the worst graph of an audit, if its plays repeat.

    `records` are the ever worse graphs that the audit found, and `graph` is the last one, simplified.
    A network may round differently in a batch than alone. So if a batched policy's play does not repeat,
    the worst earlier record that does takes its place.
    """
    claimed = records[-1].ratio
    first, second = _replay(scorer, graph, seed=0), _replay(scorer, graph, seed=1)
    if first == second and first >= claimed * (1.0 - _LOST_BY_SIMPLIFYING):
        return Confirmed(graph, first, None, math.isclose(first, claimed, rel_tol=1e-9))

    doubt = (
        f"{scorer.searcher.name} does not repeat its play: on one graph it had {claimed:.6g} in the audit, "
        f"and then {first:.6g} and {second:.6g}. If it or one of its wrappers draws random numbers, declare "
        "that with randomized=True, for FunctionPolicy, WrappedPolicy, load or your Searcher"
    )
    if first != second:
        warnings.warn(f"{doubt}. The audit reports a mean of fresh plays, after a poor search", stacklevel=4)
        return _sampled(graph, _fresh_plays(scorer, graph, max(min(budget, MOST_REPLAYS) - 2, 2)))
    if scorer.searcher.batched:
        for record in records[::-1][: budget - 2]:
            if math.isclose(ratio := _replay(scorer, record.graph, seed=0), record.ratio, rel_tol=1e-9):
                warnings.warn(f"{doubt}. The audit reports the worst play that did repeat", stacklevel=4)
                return Confirmed(record.graph, ratio, None, False)
    raise UnrepeatableError(doubt)
