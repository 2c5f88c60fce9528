"""How often a method's 95% interval holds the truth, on really trained seeds. It takes some minutes.

The population is 60 short runs of the rollout learner on 20,000 graphs of a family, so its mean is known.
Each trial draws some seeds and some graphs from it.
"""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from tadpole_agents import Recipe, load_seeds, train
from tadpole_gym import evaluate, generate
from tadpole_gym.comparing.estimates import Interval, estimate
from tadpole_gym.comparing.tables import Table

RECIPE = Recipe(
    algorithm="rollout", steps=1_500_000, checkpoint_every=1_500_000, seeds=list(range(60)), activation="relu"
)
TRIALS = 2000
RESAMPLES = 400
rng = np.random.default_rng(0)


@cache
def resamples(n: int) -> np.ndarray:
    """The share of each of n values in each resample. All trials have the same."""
    return rng.multinomial(n, np.full(n, 1 / n), RESAMPLES) / n


def bootstrap(plays: np.ndarray) -> Interval:
    """The percentile interval, with seeds and graphs both resampled."""
    seed_shares, graph_shares = map(resamples, plays.shape)
    means = (graph_shares @ plays.T * seed_shares).sum(axis=1)
    low, high = np.percentile(means, [2.5, 97.5])
    return low, high


def coverage(population: np.ndarray, seeds: int, graphs: int) -> list[str]:
    """How often each of the three intervals holds the population's mean, with so many seeds and graphs."""
    truth = population.mean()
    all_seeds, all_graphs = population.shape
    hits = np.zeros(3)
    for _ in range(TRIALS):
        drawn_seeds = rng.integers(all_seeds, size=seeds)
        drawn_graphs = rng.integers(all_graphs, size=graphs)
        plays = population[np.ix_(drawn_seeds, drawn_graphs)]
        _, ours = estimate(plays)
        _, over_graphs_alone = estimate(plays.mean(axis=0, keepdims=True))
        hits += [low <= truth <= high for low, high in (ours, bootstrap(plays), over_graphs_alone)]
    return [f"{count / TRIALS:.1%}" for count in hits]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        agents = load_seeds(train(RECIPE, Path(folder, "run"), jobs=2)).values()

    rows = []
    for family, graph_counts in {"mixed": (200, 10_000), "decoy": (10_000,)}.items():
        played = generate(family, count=20_000, seed=1)
        population = np.array([evaluate(agent, played).ratios for agent in agents])
        for graphs in graph_counts:
            for seeds in (3, 5, 10):
                rows.append([family, f"{graphs:,}", str(seeds), *coverage(population, seeds, graphs)])
    columns = ["family", "graphs", "seeds", "our interval", "bootstrap", "over the graphs alone"]
    print(Table("Trials in which the interval held the truth", columns, rows).markdown())


if __name__ == "__main__":
    main()
