"""The worst cases of docs/randomized.md. Each class starts from the worst graphs of the smaller ones."""

import sys

from worst_cases import rounded_down

import tadpole_agents
import tadpole_baselines
from tadpole_gym import Searcher, audit, evaluate, suite
from tadpole_gym.comparing.tables import Table
from tadpole_gym.policies.player import player_of

BUDGETS = {32: 1_200_000, 128: 150_000, 1024: 15_000}  # by the most vertices
POLICIES = {
    "golden": tadpole_baselines.make("golden"),
    "minimax": tadpole_agents.load("minimax"),
    "randomized": tadpole_agents.load("randomized"),
    "ranked": tadpole_baselines.make("ranked"),
    "harmonic": tadpole_baselines.make("harmonic"),
}
COLUMNS = ["policy", "unit, 32", "32", "128", "1,024", "mean"]


def table_row(name: str, policy: Searcher) -> list[str]:
    """A policy's cells. Its small worst graphs are printed to standard error."""
    seeds = 3 if player_of(policy).draw else 1
    audits = [audit(policy, 32, seed=seed, budget=BUDGETS[32], jobs=2) for seed in range(seeds)]
    searched = [", ".join(rounded_down(found.ratio) for found in audits)]

    for size in (128, 1024):
        graphs = [found.instance for found in audits]
        audits.append(audit(policy, size, start_from=graphs, budget=BUDGETS[size], jobs=2))
        searched.append(rounded_down(max(found.ratio for found in audits)))

    for found in audits:
        if found.instance.n <= 32:
            print(found.instance, file=sys.stderr)

    unit = audit(policy, 32, weights=[1], jobs=2)
    assert unit.exact
    mean = evaluate(policy, suite("standard")).mean
    return [name, f"{unit.ratio:.4f}", *searched, f"{mean:.4f}"]


if __name__ == "__main__":
    names = sys.argv[1:] or list(POLICIES)
    rows = [table_row(name, POLICIES[name]) for name in names]
    print(Table("Worst expected ratios", COLUMNS, rows).markdown())
