"""The audit of tadpoles against worst cases that are known, and the changes by which it anneals."""

from pathlib import Path

import numpy as np
import pytest

import tadpole_agents
from helpers import SLOW
from tadpole_baselines import best_of, make, shield
from tadpole_gym import Tadpole, audit, generate, load
from tadpole_gym.auditing import tadpole_search
from tadpole_gym.auditing.climbing import climb
from tadpole_gym.auditing.tadpole_population import AnnealedPopulation
from tadpole_gym.graphs.pack import packed
from tadpole_gym.measuring.expectation import expect

TIGHT = {"golden": make("golden"), "two bits": make("advice", bits=2), "three bits": make("advice", bits=3)}


@pytest.mark.parametrize(
    "name", ["golden", *(pytest.param(name, marks=SLOW) for name in TIGHT if name != "golden")]
)
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=SLOW) for seed in range(1, 5))])
def test_it_comes_within_a_percent_of_a_tight_bound_and_never_above(name, seed):
    bound = TIGHT[name].bound
    assert 0.99 * bound <= audit(TIGHT[name], 24, seed=seed).ratio <= bound + 1e-9


def test_the_manuals_graph_for_minimax_has_its_ratio():
    graphs = load(Path(__file__).parents[2] / "docs/minimax-worst.json")
    assert expect(tadpole_agents.load("minimax"), packed(graphs), 1).ratios == pytest.approx(
        [1.6465], abs=1e-4
    )


@pytest.mark.parametrize(("stem", "width"), [(True, 4), (True, 9), (False, 3), (False, 9)])
def test_changes_stay_in_the_class_and_reach_all_its_shapes(stem, width):
    rng, smallest = np.random.default_rng(0), 4 if stem else 3
    population = AnnealedPopulation.of(generate("unit", smallest, count=200, stem=stem), width)
    shapes = set()
    for _ in range(150):
        population = population.mutated(np.arange(200), rng)
        shapes |= set(
            zip(population.n.tolist(), population.size.tolist(), population.start.tolist(), strict=True)
        )
    for graph in population.pack().listed():
        assert graph == Tadpole.from_dict(graph.to_dict())
    assert shapes == {
        (n, size, start)
        for n in range(smallest, width + 1)
        for size in (range(3, n) if stem else [n])
        for start in range(n)
    }


@pytest.mark.parametrize(
    "around",
    [
        shield,
        pytest.param(lambda policy: policy, marks=SLOW),
        pytest.param(lambda policy: best_of([policy]), marks=SLOW),
    ],
)
def test_a_network_keeps_its_hill_climbing_and_anneals_only_beyond_the_default_budget(around, monkeypatch):
    budgets = []

    def noting_the_budget(setup, starts, schedule, budget):
        budgets.append(budget)
        return climb(setup, starts, schedule, budget)

    monkeypatch.setattr(tadpole_search, "climb", noting_the_budget)
    monkeypatch.setattr(tadpole_search, "default_budget", lambda *_: 2000)
    monkeypatch.setattr(tadpole_search, "_MIN_ANNEALED_EPISODES", 500)
    policy = around(tadpole_agents.load("ppo"))
    short, long = (audit(policy, 6, budget=budget) for budget in (2000, 4000))
    assert budgets == [1800, 1800, 1800]
    assert long.ratio >= short.ratio * (1 - 2e-4)
