"""The experiment of `tadpole predictions`: what wrong predictions cost, with and without a guard."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tadpole_baselines.advised.follow import Follow
from tadpole_baselines.advised.orders import best_known_order, checked_error, spoiled_order
from tadpole_baselines.robustification import robustify
from tadpole_gym import Searcher, run
from tadpole_gym.checks import real, whole
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.shield import shield
from tadpole_gym.progress import Progress

_Guard = Callable[[Searcher], Searcher]
"""Puts a policy inside a scheme that bounds its cost."""

_UNGUARDED = "follow"


class Point(NamedTuple):
    """The results for predictions with one error."""

    asked: float
    """The error that the oracle was asked for."""
    error: float
    """The mean of what the oracle reached: following's cost over that with no error, less 1."""
    costs: dict[str, np.ndarray]
    """Each policy's cost over greedy's, on each graph."""


def _guards(lams: Sequence[float], modified: bool, slacks: Sequence[float]) -> dict[str, _Guard]:
    """The guard of each curve, by the curve's label."""
    guards: dict[str, _Guard] = {_UNGUARDED: lambda policy: policy}
    for lam in lams:
        guards[f"λ = {lam:g}"] = partial(robustify, lam=lam, modified=modified)
    for slack in slacks:
        guards[f"shield, slack {slack:g}"] = partial(shield, slack=slack, lower_bound="tree")

    for guard in guards.values():  # bad numbers fail before the work starts
        guard(Greedy())
    return guards


def cost_against_error(
    graphs: Sequence[AnyGraph],
    errors: Sequence[float],
    lams: Sequence[float],
    slacks: Sequence[float],
    modified: bool,
    seed: int,
) -> list[Point]:
    """A point for each error. All policies get the same predictions. The i-th graph's have the seed + i."""
    guards = _guards(lams, modified, slacks)
    errors = sorted({real(error, "an error") for error in errors})
    progress = Progress("playing predictions")

    # All costs are over greedy's.
    costs = {error: {label: np.empty(len(graphs)) for label in guards} for error in errors}
    costs_with_no_error = np.empty(len(graphs))
    for number, given in enumerate(graphs):
        graph = given.to_graph().with_quick_bounds()  # the optimum cancels out
        best_order = best_known_order(graph)
        greedy_cost = run(Greedy(), graph).cost
        costs_with_no_error[number] = run(Follow(order=best_order), graph).cost / greedy_cost

        for error in errors:
            progress(f"graph {number + 1:,} of {len(graphs):,}, error {error:g}")
            order = spoiled_order(graph, best_order, checked_error(error), whole(seed + number, "seed"))
            follower = Follow(order=order)
            for label, guard in guards.items():
                costs[error][label][number] = run(guard(follower), graph).cost / greedy_cost

    points = []
    for error in errors:
        reached = float(np.mean(costs[error][_UNGUARDED] / costs_with_no_error)) - 1.0
        points.append(Point(error, reached, costs[error]))
    return points
