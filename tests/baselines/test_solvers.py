"""The exact solvers, against brute force, independent values, and the play of their own policies."""

import itertools
from collections import defaultdict
from fractions import Fraction

import pytest

from helpers import SLOW
from reference import SlowSearcher, every_graph
from tadpole_baselines import game_value, make, solve_game, solve_mean
from tadpole_gym import Tadpole, TadpoleError, UnsupportedGraphError, audit, evaluate, generate, run


def standard_error(ratios):
    return ratios.std() / len(ratios) ** 0.5


def play_slowly(graph, actions):
    searcher = SlowSearcher(graph)
    for action in actions:
        searcher.step(action)
    return searcher


def edges_shown(searcher):
    """The edges at the searcher's position, as (the neighbour's number, the weight)."""
    edges = searcher.neighbours[searcher.position].items()
    return frozenset((searcher.discovered.index(vertex), weight) for vertex, weight in edges)


def solve_by_brute_force(weighted_graphs, combine, actions=()):
    """The best searcher's value, by splitting the graphs on what they show after each action.

    `combine` is `max` for the worst case and `sum` for the mean. All the graphs looked alike before the last
    of the `actions`.
    """
    groups = defaultdict(list)
    for graph, probability in weighted_graphs:
        searcher = play_slowly(graph, actions)
        groups[edges_shown(searcher)].append((graph, probability, searcher))

    values = []
    for group in groups.values():
        _, _, searcher = group[0]
        choices = range(len(searcher.frontier()))
        if choices:
            alike = [(graph, probability) for graph, probability, _ in group]
            values.append(min(solve_by_brute_force(alike, combine, (*actions, action)) for action in choices))
        else:
            ratios = [p * Fraction(ended.cost) / Fraction(graph.optimum) for graph, p, ended in group]
            values.append(combine(ratios))
    return combine(values)


@pytest.mark.parametrize(
    ("n", "weights", "stem", "value"),
    [
        (5, [1], True, "4/3"),
        (8, [1], True, "3/2"),
        (10, [1], True, "8/5"),
        (12, [1], True, "13/8"),
        (14, [1], True, "5/3"),
        (6, [1, 2], True, "7/5"),
        (6, [0.1, 0.2], True, "7/5"),
        (5, [1, 3, 9], False, "28/23"),
    ],
)
def test_values_of_an_independent_solver_and_the_policies_that_attain_them(n, weights, stem, value):
    solution = solve_game(n, weights, stem=stem)
    assert solution.value == game_value(n, weights, stem=stem) == Fraction(value)
    assert audit(solution.policy, n, weights=weights, stem=stem).ratio == pytest.approx(float(solution.value))


@pytest.mark.parametrize(
    ("n", "weights", "stem"), [(7, [1], True), (5, [0, 1], True), (5, [1, 5], True), (5, [0, 2, 7], False)]
)
def test_the_game_value_is_brute_force(n, weights, stem):
    expected = solve_by_brute_force([(graph, 1) for graph in every_graph(n, weights, stem)], max)
    assert game_value(n, weights, stem=stem) == expected


def with_every_tie_order(n, cycle_size, start):
    """A unit tadpole, with every order of the IDs that can break a tie."""
    cycle = [1] * cycle_size
    stem = [1] * (n - cycle_size)
    neighbours = SlowSearcher(Tadpole(cycle, stem)).neighbours
    tied = sorted({*neighbours[0], *neighbours[start]})
    graphs = []
    for order in itertools.permutations(tied):
        new_ids = dict(zip(tied, order, strict=True))
        graphs.append(Tadpole(cycle, stem, start, [new_ids.get(vertex, vertex) for vertex in range(n)]))
    return graphs


def finite_family(family, low, high):
    """Each graph of "unit" or "decoy", with its probability."""
    weighted_graphs = []
    for n in range(low, high + 1):
        sizes = range(3, n) if family == "unit" else range(n - max(1, n // 8), n)
        for size in sizes:
            starts = range(n) if family == "unit" else range(size // 3, size - size // 3 + 1)
            for start in starts:
                graphs = with_every_tie_order(n, size, start)
                probability = Fraction(1, (high - low + 1) * len(sizes) * len(starts) * len(graphs))
                weighted_graphs += [(graph, probability) for graph in graphs]
    return weighted_graphs


@pytest.mark.parametrize(
    ("family", "low", "high"), [("unit", 4, 6), pytest.param("unit", 6, 6, marks=SLOW), ("decoy", 4, 7)]
)
def test_the_best_mean_is_brute_force(family, low, high):
    expected = solve_by_brute_force(finite_family(family, low, high), sum)
    assert solve_mean(family, (low, high)).value == pytest.approx(float(expected), rel=1e-12)


@pytest.mark.parametrize("family", [pytest.param("unit", marks=SLOW), "decoy"])
def test_the_best_mean_at_the_default_sizes_is_what_its_policy_gets(family):
    solution = solve_mean(family)
    graphs = generate(family, count=30_000)
    result = evaluate(solution.policy, graphs)
    assert result.mean == pytest.approx(solution.value, abs=4 * standard_error(result.ratios))
    assert result.interval[1] < evaluate(make("greedy"), graphs).interval[0]


def test_what_cannot_be_solved_or_played_is_refused():
    for n, weights in ((32, [1, 2, 3]), (100, [1]), (10**6, [1, 2])):
        with pytest.raises(TadpoleError, match=r"about \de\+\d+ states.*try fewer"):
            game_value(n, weights)
    with pytest.raises(TadpoleError, match="fewer digits"):
        game_value(5, [1, 2**0.5])
    with pytest.raises(TadpoleError, match="choose from unit, decoy"):
        solve_mean("uniform")
    for graph in (Tadpole([1] * 9, [1]), Tadpole([1, 1.1, 1], [1])):
        with pytest.raises(UnsupportedGraphError, match="plays only the tadpoles with at most 6 vertices"):
            run(solve_game(6, [1]).policy, graph)


@pytest.mark.parametrize(
    ("n", "weights", "stem", "value"),
    [
        (5, [1], True, 13 / 12),
        (8, [1], True, 53 / 46),
        (12, [1], True, 1.21657),
        (4, [1, 3, 9], False, 13 / 12),
    ],
)
def test_randomised_values_of_an_independent_program_and_the_policys_certificate(n, weights, stem, value):
    solution = solve_game(n, weights, stem=stem, randomized=True)
    lower, upper = solution.bounds
    assert solution.value == pytest.approx(value, abs=5e-6)
    assert solution.value == game_value(n, weights, stem=stem, randomized=True)
    assert 0 <= upper - lower <= 1e-6
    found = audit(solution.policy, n, weights=weights, stem=stem)
    assert found.exact
    assert found.ratio == pytest.approx(upper, abs=1e-12)


@pytest.mark.parametrize(
    ("n", "weights", "stem"), [(7, [1], True), (5, [0, 1], True), (5, [1, 5], True), (5, [0.5, 2, 7], False)]
)
def test_the_best_response_to_the_hardest_graphs_is_the_lower_bound(n, weights, stem):
    solution = solve_game(n, weights, stem=stem, randomized=True)
    assert sum(share for _, share in solution.hardest) == pytest.approx(1)
    assert solve_by_brute_force(solution.hardest, sum) == pytest.approx(solution.bounds[0], abs=1e-12)
    assert audit(solution.policy, n, weights=weights, stem=stem).ratio == pytest.approx(solution.bounds[1])


def test_a_randomised_game_that_is_too_large_is_refused():
    for n, weights in ((64, [1]), (14, [1, 2]), (10**6, [1, 2])):
        with pytest.raises(TadpoleError, match="try fewer"):
            game_value(n, weights, randomized=True)


@pytest.mark.parametrize("most", [6, pytest.param(7, marks=SLOW)])
def test_the_best_mean_of_a_mix_is_brute_force(most):
    graphs = {family: finite_family(family, 5, most) for family in ("unit", "decoy")}
    mix = [(graph, 0.25 * p) for graph, p in graphs["unit"]]
    mix += [(graph, 0.75 * p) for graph, p in graphs["decoy"]]
    solution = solve_mean({"unit": 1, "decoy": 3}, (5, most))
    assert solution.value == pytest.approx(solve_by_brute_force(mix, sum), rel=1e-12)
    for family, own in graphs.items():
        ratios = evaluate(solution.policy, [graph for graph, _ in own]).ratios
        assert solution.by_family[family] == pytest.approx(ratios @ [float(p) for _, p in own])


@SLOW
def test_the_best_mean_inside_the_shield_is_what_its_policy_gets_there():
    solution = solve_mean("decoy", shield=2.0)
    graphs = generate("decoy", count=30_000)
    result = evaluate(solution.policy, graphs)
    assert round(solution.value, 4) == 1.1078
    assert solution.policy.bound == 2
    assert result.intervention_rate == 0
    assert result.mean == pytest.approx(solution.value, abs=4 * standard_error(result.ratios))
