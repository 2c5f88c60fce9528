"""What the searcher has not seen cannot change what it is given."""

import gymnasium as gym
import numpy as np
import pytest

from helpers import MODES, assert_same, mode_name
from reference import SlowSearcher
from tadpole_gym import Tadpole


def candidates(count=700):
    """Many sizes, shapes, IDs and optima, with so few weights that many begin alike."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = int(rng.integers(4, 13))
        weights, size = rng.choice([1.0, 30.0], n, p=[0.9, 0.1]), int(rng.integers(3, n + 1))
        yield Tadpole(
            weights[:size], weights[size:], int(rng.integers(n)), rng.choice(1000, n, replace=False)
        )


def history(graph, walk):
    """The walk and the edges that it showed, in numbers of discovery, from the slow reference."""
    slow = SlowSearcher(graph)
    for vertex in list(dict.fromkeys(walk))[1:]:
        slow._arrive(vertex)
    number = {vertex: index for index, vertex in enumerate(slow.discovered)}
    edges = frozenset((number[u], number[v], w) for u in slow.visited for v, w in slow.neighbours[u].items())
    return tuple(number[vertex] for vertex in walk), edges


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
@pytest.mark.parametrize("shield", [None, 2.0])
def test_graphs_that_look_alike_give_the_same_results(mode, shield):
    env = gym.make("Tadpole-v0", size=(4, 12), shield=shield, **mode).unwrapped
    actions = [1, 1, 0, 1, 1, 2, 1, 0, 1, 1, 2, 1]
    first_with, repeats, after_junction = {}, 0, 0
    for graph in candidates():
        result = env.reset(options={"instance": graph})
        for step, action in enumerate(actions):
            key = step, history(graph, [env.episode.vertices[number] for number in env.view.walk()])
            other, expected = first_with.setdefault(key, (graph, result))
            assert_same(result, expected)
            repeats += other.n != graph.n
            after_junction += other.n != graph.n and env.view.junction_seen
            observation, reward, done, _, info = env.step(action)
            result = observation, info, env.action_masks(), reward if mode["reward"] == "terminal" else None
            if done:
                break
    assert repeats > 1000
    assert after_junction > 200


def test_each_new_arm_at_the_junction_is_the_stem_half_of_the_time():
    env = gym.make("Tadpole-v0", family="unit").unwrapped
    env.reset(seed=0)
    first_is_stem = []
    while len(first_is_stem) < 4000:
        env.reset()
        graph = env.episode.graph
        if 0 < graph.start < len(graph.cycle):
            while not env.view.junction_seen:
                known = env.view.known
                env.step(0)
            if env.view.known == known + 2:
                first_is_stem.append(env.episode.vertices[env.view.frontier[0].vertex] == len(graph.cycle))
    assert np.mean(first_is_stem) == pytest.approx(0.5, abs=3.5 * 0.5 / 4000**0.5)
