"""The end of an audit: real plays of its worst graph, on which the reported ratio rests."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from tadpole_gym.auditing.exhaustive import MAX_STATES_AT_ONCE
from tadpole_gym.auditing.finding import Finding
from tadpole_gym.auditing.scoring import Scorer
from tadpole_gym.auditing.simplifying import TOLERANCE
from tadpole_gym.errors import UnrepeatableError
from tadpole_gym.graphs.pack import packed
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.measuring.evaluation import mean_interval
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.policies.player import player_of
from tadpole_gym.seeding import derive_seed

MAX_REPLAYS = 4000
_CHECKING_PLAYS = 512  # real plays that a computed expectation is held against
_LOST_BY_SIMPLIFYING = 2 * TOLERANCE  # the most, as a share of the ratio
_CALLER_OF_AUDIT = 4  # the stack level that warnings name


class Confirmed(NamedTuple):
    """The graph that an audit reports, with its ratio and that ratio's 95% confidence interval."""

    graph: AnyGraph
    ratio: float
    interval: tuple[float, float] | None
    exact: bool
    """Whether the ratio is the one that the audit went by, and no estimate."""


def _fresh_plays(scorer: Scorer, graph: AnyGraph, count: int) -> np.ndarray:
    """The ratios of `count` plays, or of fewer on a large graph.

    Their seeds are new, since the graph was picked for its luck on the old ones too.
    """
    affordable = max(64, 32 * MAX_REPLAYS // graph.n)
    copies = packed([graph]).take(np.zeros(min(count, affordable), np.int64))
    return scorer.play_once(copies, derive_seed("audit replay", scorer.seed))


def _mean_of(graph: AnyGraph, ratios: np.ndarray) -> Confirmed:
    return Confirmed(graph, float(ratios.mean()), mean_interval(ratios), exact=False)


def confirm_randomized(scorer: Scorer, graph: AnyGraph, audit_is_exact: bool, budget: int) -> Confirmed:
    """A randomised policy's expected ratio on an audit's worst graph.

    It is the computed one, if that can be had and real plays agree with it. Otherwise it is their mean.
    """
    searcher = scorer.searcher
    budget = min(budget, MAX_REPLAYS)
    if not player_of(searcher).has_expectation:
        return _mean_of(graph, _fresh_plays(scorer, graph, max(budget, 2)))

    max_states = MAX_STATES_AT_ONCE if audit_is_exact else MAX_STATES_AT_ONCE // 8
    computed = expect(searcher, packed([graph]), max_states)
    scorer.episodes += 1
    budget -= 1
    if not computed.exact[0]:
        return _mean_of(graph, _fresh_plays(scorer, graph, budget))

    expected = float(computed.ratios[0])
    ratios = _fresh_plays(scorer, graph, min(budget, _CHECKING_PLAYS))
    standard_error = computed.deviations[0] / math.sqrt(len(ratios))
    one_outlier = np.ptp(ratios) / len(ratios)  # what a play with a rare, high ratio does to the mean
    tolerance = 6.0 * (standard_error + one_outlier) + 1e-9 * expected
    if abs(ratios.mean() - expected) <= tolerance:
        return Confirmed(graph, expected, (expected, expected), exact=True)
    return _mean_of(graph, ratios)


def _replay(scorer: Scorer, graph: AnyGraph, seed: int) -> float:
    """The ratio of one episode that is played alone, and not in a batch."""
    scorer.episodes += 1
    return run(scorer.searcher, graph, seed=seed).ratio


def confirm_deterministic(
    scorer: Scorer, graph: AnyGraph, records: list[Finding[AnyGraph]], budget: int
) -> Confirmed:
    """A deterministic policy's ratio on an audit's worst graph, if its plays repeat.

    `records` are the ever worse graphs that the audit found, and `graph` is the last one, simplified.
    A network may round differently in a batch than alone. So if a batched policy's play does not repeat,
    the worst earlier record that does takes its place.
    """
    claimed = records[-1].ratio
    first = _replay(scorer, graph, seed=0)
    second = _replay(scorer, graph, seed=1)
    if first == second and first >= claimed * (1.0 - _LOST_BY_SIMPLIFYING):
        return Confirmed(graph, first, None, exact=math.isclose(first, claimed, rel_tol=1e-9))

    doubt = (
        f"{scorer.searcher.name} does not repeat its play: on one graph it had {claimed:.6g} in the audit, "
        f"and then {first:.6g} and {second:.6g}. If it or one of its wrappers draws random numbers, declare "
        "that with randomized=True, for FunctionPolicy, WrappedPolicy, load or your Searcher"
    )
    if first != second:
        message = f"{doubt}. The audit reports a mean of fresh plays, after a poor search"
        warnings.warn(message, stacklevel=_CALLER_OF_AUDIT)
        plays_left = min(budget, MAX_REPLAYS) - 2
        return _mean_of(graph, _fresh_plays(scorer, graph, max(plays_left, 2)))

    if scorer.searcher.batched:
        worst_first = records[::-1]
        for record in worst_first[: budget - 2]:
            ratio = _replay(scorer, record.graph, seed=0)
            if math.isclose(ratio, record.ratio, rel_tol=1e-9):
                message = f"{doubt}. The audit reports the worst play that did repeat"
                warnings.warn(message, stacklevel=_CALLER_OF_AUDIT)
                return Confirmed(record.graph, ratio, None, exact=False)
    raise UnrepeatableError(doubt)
