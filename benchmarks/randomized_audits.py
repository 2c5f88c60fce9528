"""The worst cases of docs/randomized.md. Each class starts from the worst graphs of the smaller ones."""

import sys

from worst_cases import rounded_down

import tadpole_agents
import tadpole_baselines
from tadpole_gym import Searcher, audit, evaluate, suite
from tadpole_gym.comparing.tables import Table

BUDGETS = {32: 1_200_000, 128: 150_000, 1024: 15_000}
POLICIES = {name: tadpole_agents.load(name) for name in ("minimax", "randomized")}
POLICIES |= {name: tadpole_baselines.make(name) for name in ("ranked", "harmonic")}


def row(policy: Searcher) -> list[str]:
    first = [
        audit(policy, 32, seed=seed, budget=BUDGETS[32], jobs=2) for seed in range(3 if policy._draw else 1)
    ]
    found = list(first)
    for size in (128, 1024):
        graphs = [one.instance for one in found]
        found.append(audit(policy, size, start_from=graphs, budget=BUDGETS[size], jobs=2))
    print(*(one.instance for one in found if one.instance.n <= 32), sep="\n", file=sys.stderr)
    unit, ratios = audit(policy, 32, weights=[1], jobs=2), [one.ratio for one in found]
    assert unit.exact
    larger = [rounded_down(max(ratios[:end])) for end in (len(first) + 1, len(found))]
    mean = evaluate(policy, suite("standard")).mean
    return [f"{unit.ratio:.4f}", ", ".join(rounded_down(one.ratio) for one in first), *larger, f"{mean:.4f}"]


if __name__ == "__main__":
    rows = [[name, *row(POLICIES[name])] for name in sys.argv[1:] or POLICIES]
    print(
        Table("Worst expected ratios", ["policy", "unit, 32", "32", "128", "1,024", "mean"], rows).markdown()
    )
