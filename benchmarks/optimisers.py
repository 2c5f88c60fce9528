"""The audit's search beside SciPy's differential evolution, on the same number of episodes."""

import numpy as np
from scipy.optimize import differential_evolution

import tadpole_agents
import tadpole_baselines
from tadpole_gym import Searcher, audit
from tadpole_gym.auditing.scoring import expected_ratios
from tadpole_gym.comparing.tables import Table
from tadpole_gym.graphs.pack import Pack

N = 16  # vertices
BUDGET = 300_000  # episodes
POPULATION = 15  # for each gene


def evolve(searcher: Searcher, stem: bool, seed: int) -> float:
    """The worst ratio that differential evolution finds.

    There is a gene for each weight's logarithm, for the cycle's size, for the start, and for each ID.
    """

    def loss(genes: np.ndarray) -> np.ndarray:
        log_weights, (cycle_sizes, starts), id_keys = np.split(genes, [N, N + 2])
        weights = 10.0 ** np.ascontiguousarray(log_weights.T)
        pack = Pack.of_rows(N, cycle_sizes if stem else N, starts, weights, id_keys.T.argsort())
        return -expected_ratios(searcher, pack, 1, 0)

    bounds = [(-9.0, 0.0)] * N + [(3, N - 1e-9), (0, N - 1e-9)] + [(0, 1)] * N
    generations = BUDGET // (POPULATION * len(bounds)) - 1
    found = differential_evolution(
        loss,
        bounds,
        maxiter=generations,
        popsize=POPULATION,
        tol=0,
        seed=seed,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return float(-found.fun)


def main() -> None:
    cases = [  # a policy, and whether its graphs have a stem
        (tadpole_baselines.make("greedy"), True),
        (tadpole_baselines.make("greedy"), False),
        (tadpole_baselines.make("dist"), False),
        (tadpole_agents.load("ppo"), True),
    ]
    rows = []
    for searcher, stem in cases:
        ours = [audit(searcher, N, stem=stem, seed=seed, budget=BUDGET).ratio for seed in range(3)]
        theirs = [evolve(searcher, stem, seed) for seed in range(3)]
        share = f"{np.median(theirs) / np.median(ours):.1%}"
        rows.append([searcher.name, "tadpoles" if stem else "cycles", share])
    title = "The worst ratio that SciPy finds, over the audit's: medians of three seeds"
    Table(title, ["policy", "on", "share"], rows, labels=2).print()


if __name__ == "__main__":
    main()
