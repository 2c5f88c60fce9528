"""A table's notes on what its seeds and its graphs cannot show."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tadpole_gym.comparing.estimates import is_too_skewed
from tadpole_gym.comparing.rows import Row
from tadpole_gym.policies.searcher import Searcher

_FEW_SEEDS = 5
_ENOUGH_TO_DIFFER = 20  # on fewer graphs, different policies often agree


def cautions(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        agree = all(np.array_equal(seed.ratios, row.ratios) for seed in row.seeds)
        if len(row.seeds) == 1:
            yield f"{row.name} has one seed, so its intervals are over the graphs alone."
        elif row.seeds and agree and len(row.ratios) >= _ENOUGH_TO_DIFFER:
            yield f"All seeds of {row.name} have the same ratio on every graph. Are they one policy?"
    if any(1 < len(row.seeds) < _FEW_SEEDS for row in rows):
        yield f"Fewer than {_FEW_SEEDS} seeds show only large differences, and easily miss a run that fails."
    if skewed := [row.name for row in rows if is_too_skewed(row.ratios)]:
        yield f"A few graphs carry the mean of {', '.join(skewed)}, so ± may be too short. More graphs help."


def _parts_of(policy: Searcher) -> Sequence[Searcher]:
    return policy._draw.parts if policy._draw else [policy]


def already_seen(rows: list[Row], graphs: Sequence[Any]) -> Iterator[str]:
    """A note for each row whose run trained or validated on some of these graphs."""
    answers: dict[Any, list[str]] = {}  # the seeds of one run ask once
    for row in rows:
        found: list[str] = []
        for policy in (part for _, whole in row._played for part in _parts_of(whole)):
            if (ask := policy.core._seen_graphs) not in answers:
                answers[ask] = ask(graphs) if ask else []
            found += answers[ask]
        if found:
            yield f"{row.name} is not tested on unseen graphs: {'; '.join(dict.fromkeys(found))}."
