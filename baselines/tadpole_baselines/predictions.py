"""The experiment of `tadpole predictions`: what wrong predictions cost, with and without a guard."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tadpole_baselines.advised.follow import Follow
from tadpole_baselines.robustification import robustify
from tadpole_gym import Searcher, run
from tadpole_gym.checks import real
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.shield import shield
from tadpole_gym.progress import Progress


class Point(NamedTuple):
    asked: float
    error: float
    """The mean of what the oracle reached: following's cost over that with no error, less 1."""
    costs: dict[str, np.ndarray]
    """Each policy's cost over greedy's, on each graph."""


def _guards(
    lams: Sequence[float], modified: bool, slacks: Sequence[float]
) -> dict[str, Callable[..., Searcher]]:
    guards: dict[str, Callable[..., Searcher]] = {"follow": lambda policy: policy}
    for lam in lams:
        guards[f"λ = {lam:g}"] = lambda policy, lam=lam: robustify(policy, lam, modified=modified)
    for slack in slacks:
        guards[f"shield, slack {slack:g}"] = lambda policy, own=slack: shield(
            policy, slack=own, lower_bound="tree"
        )
    for guard in guards.values():  # bad numbers fail before the work starts
        guard(Greedy())
    return guards


def cost_against_error(
    graphs: Sequence[Any],
    errors: Sequence[float],
    lams: Sequence[float],
    slacks: Sequence[float],
    modified: bool,
    seed: int,
) -> list[Point]:
    """A point for each error. All policies get the same predictions. The i-th graph's have the seed + i."""
    guards, errors = _guards(lams, modified, slacks), sorted({real(error, "an error") for error in errors})
    costs, progress = np.empty((len(errors), len(guards), len(graphs))), Progress("playing predictions")
    true_costs = np.empty(len(graphs))
    for column, given in enumerate(graphs):
        graph = given.to_graph().with_quick_bounds()  # the optimum cancels out
        tour, greedy = Follow()._predicted(graph), run(Greedy(), graph).cost
        true_costs[column] = run(Follow(order=tour), graph).cost / greedy
        for row, error in enumerate(errors):
            progress(f"graph {column + 1:,} of {len(graphs):,}, error {error:g}")
            policy = Follow(order=Follow(error, tour, seed + column)._predicted(graph))
            costs[row, :, column] = [run(guard(policy), graph).cost / greedy for guard in guards.values()]
    return [
        Point(error, float(np.mean(own[0] / true_costs)) - 1.0, dict(zip(guards, own, strict=True)))
        for error, own in zip(errors, costs, strict=True)
    ]
