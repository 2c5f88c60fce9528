"""The built-in adversaries force their bounds, and a user's adversary is held to a tadpole."""

import copy
import re
from fractions import Fraction

import gymnasium as gym
import pytest

from helpers import SLOW, EdgeGreedy, Farthest, Wanderer, quirky
from reference import SQRT3_RATIO, tour_cost
from tadpole_baselines import make
from tadpole_baselines.theorems import every_play
from tadpole_gym import Adversary, ContradictionError, CycleAdversary, FunctionPolicy, TadpoleAdversary, run
from tadpole_gym.exploration.episode import Episode

POLICIES = [make("greedy"), make("dfs"), make("blocking"), Farthest(), quirky, EdgeGreedy(), Wanderer("edge")]


def test_the_best_of_all_plays_has_the_exact_guarantee():
    assert min(every_play(TadpoleAdversary(4))) == pytest.approx(15 / 11)


def situation(episode):
    """All that the rest of an episode against the tadpole adversary depends on."""
    view = episode.view
    arms = frozenset((arm.distance, arm.home, arm.reach) for arm in view.boundary)
    adversary = episode.engine._adversaries.in_python[0].adversary
    depths = tuple(adversary._script["depths"][0])
    return arms, depths, view.known, view.stem_end_seen


def best_ratio(k):
    """The least ratio of all plays. Of those that reach one situation, only the cheapest goes on."""
    level = [Episode(TadpoleAdversary(k))]
    ratios = []
    while level:
        cheapest = {}
        for before in level:
            for action in range(before.choices):
                episode = copy.deepcopy(before)
                episode.step(action)
                if episode.done:
                    ratios.append(Fraction(int(episode.view.cost), int(episode.graph.optimum)))
                    continue
                key = situation(episode)
                if key not in cheapest or episode.view.cost < cheapest[key].view.cost:
                    cheapest[key] = episode
        level = list(cheapest.values())
    return min(ratios)


@pytest.mark.parametrize(
    ("k", "ratio"),
    [(4, Fraction(15, 11)), (5, Fraction(19, 13)), pytest.param(10, Fraction(39, 23), marks=SLOW)],
)
def test_the_guarantee_as_a_fraction(k, ratio):
    assert best_ratio(k) == ratio == 2 - Fraction(7, 2 * k + 3)


@pytest.mark.parametrize("k", [1, 2, 3, 10, 60])
def test_the_cycle_adversary_against_every_play(k):
    assert SQRT3_RATIO - 0.87 / (k + 1) <= min(every_play(CycleAdversary(k))) <= SQRT3_RATIO


def test_greedy_comes_close_to_2():
    assert 1.99 < run(make("greedy"), TadpoleAdversary(500)).ratio <= 2


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    "adversary", [TadpoleAdversary(4), TadpoleAdversary(11), CycleAdversary(7)], ids=repr
)
def test_the_built_graph_costs_the_same_again(policy, adversary):
    result = run(policy, adversary)
    again = run(policy, result.instance)
    assert (again.cost, again.walk) == (result.cost, result.walk)
    assert tour_cost(result.instance, result.walk) == pytest.approx(result.cost)
    assert result.instance.n <= adversary.max_vertices
    if result.instance.stem:
        assert result.ratio >= 2 - 7 / (2 * adversary.k + 3)
    else:
        assert result.ratio >= SQRT3_RATIO - 0.87 / (adversary.k + 1)


@pytest.mark.parametrize("first_action", [0, 1])
def test_the_junction_appears_on_whichever_side_goes_deep(first_action):
    def policy(observation):
        return first_action if observation[5] == 0 else 0

    result = run(FunctionPolicy(policy), TadpoleAdversary(6))
    assert result.instance.ids[result.walk[1]] == 1 + first_action
    assert result.walk[6] == 0


class Script(Adversary):
    """Gives fixed answers."""

    def __init__(self, answers=None):
        self.answers = answers or {0: {1: 1, 2: 2}, 1: {2: 5, 3: 1}}

    def reveal(self, vertex):
        return self.answers.get(vertex, {})


def test_a_users_adversary_plays_in_run_and_in_the_env():
    assert run(make("greedy"), Script()).optimum == 8
    env = gym.make("TadpoleAdversary-v0", adversary="test_adversaries:Script")
    env.reset()
    assert sum(env.step(0)[1] for _ in range(3)) == pytest.approx(-run(make("greedy"), Script()).ratio)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({0: {1: 1, 2: 2}, 1: {0: 3, 2: 1}}, "a second weight"),
        ({0: {1: 1}, 1: {2: 1}, 2: {0: 1}}, "vertex 0 was visited, and showed no edge to it"),
        ({0: {1: 1, 2: 1, 3: 1, 4: 1}}, "degree 4"),
        ({0: {1: 1, 2: 2, 3: 2}, 1: {4: 1, 5: 1}}, "a second junction"),
        ({0: {1: 1, 2: 2}}, "a second dead end"),
        ({0: {1: 1, 2: 5}, 1: {2: 1, 3: 1}, 2: {3: 1}}, "a second"),
        ({0: {0: 1}}, "to itself"),
        ({0: {1: -1}}, "non-negative"),
        ({0: {"a": 1}}, "a vertex must be a whole number"),
        ({0: [(1, 1)]}, "mapping"),
        ({0: {1: 0, 2: 0}, 1: {2: 0}}, "must be positive"),
    ],
)
def test_a_contradiction_is_caught(answers, message):
    with pytest.raises(ContradictionError, match=re.escape(message)):
        run(make("dfs"), Script(answers))
