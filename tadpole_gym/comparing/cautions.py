"""Warnings below a table: too few seeds or graphs for its intervals, or graphs that a policy trained on."""

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

import numpy as np

from tadpole_gym.comparing.estimates import is_too_skewed
from tadpole_gym.comparing.rows import Row, played_policies
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.policies.player import SeenGraphs, player_of
from tadpole_gym.policies.searcher import Searcher

_FEW_SEEDS = 5  # a method with fewer gets a warning
_ENOUGH_TO_DIFFER = 20  # on fewer graphs, different policies often agree


def sample_cautions(rows: list[Row]) -> Iterator[str]:
    """A note for each way in which the seeds or the graphs are too few to support an interval."""
    for row in rows:
        if len(row.seeds) == 1:
            yield f"{row.name} has one seed, so its intervals are over the graphs alone."
        elif row.seeds and _seeds_look_like_one_policy(row):
            yield f"All seeds of {row.name} have the same ratio on every graph. Are they one policy?"

    if any(1 < len(row.seeds) < _FEW_SEEDS for row in rows):
        yield f"Fewer than {_FEW_SEEDS} seeds show only large differences, and easily miss a run that fails."

    skewed = [row.name for row in rows if is_too_skewed(row.ratios)]
    if skewed:
        yield f"A few graphs carry the mean of {', '.join(skewed)}, so ± may be too short. More graphs help."


def _seeds_look_like_one_policy(method: Row) -> bool:
    if len(method.ratios) < _ENOUGH_TO_DIFFER:
        return False
    return all(np.array_equal(seed.ratios, method.ratios) for seed in method.seeds)


def seen_graph_cautions(rows: list[Row], graphs: Iterable[AnyGraph]) -> Iterator[str]:
    """A note for each row whose run trained or validated on some of these graphs."""
    sequence = cast(Sequence[AnyGraph], graphs)  # generated graphs have no index, and none is needed
    answers: dict[SeenGraphs, list[str]] = {}  # a cache, since the seeds of one run share their check
    for row in rows:
        overlaps: list[str] = []
        for searcher in _searchers_in(row):
            find_overlaps = player_of(searcher.core).seen_graphs
            if find_overlaps is None:
                continue
            if find_overlaps not in answers:
                answers[find_overlaps] = find_overlaps(sequence)
            overlaps += answers[find_overlaps]

        if overlaps:
            distinct = dict.fromkeys(overlaps)
            yield f"{row.name} is not tested on unseen graphs: {'; '.join(distinct)}."


def _searchers_in(row: Row) -> Iterator[Searcher]:
    """A row's policies, with a mixture replaced by the searchers that it draws from."""
    for _, policy in played_policies(row):
        if draw := player_of(policy).draw:
            yield from draw.parts
        else:
            yield policy
