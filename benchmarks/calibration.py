"""How near the audit of tadpoles comes to worst cases that are known: the table of docs/audit.md."""

import sys
import time
from pathlib import Path

from worst_cases import rounded_down

import tadpole_agents
from tadpole_baselines import make
from tadpole_gym import Searcher, audit, load
from tadpole_gym.comparing.tables import Table
from tadpole_gym.graphs.pack import packed
from tadpole_gym.measuring.expectation import expect

MAX_VERTICES = 24
SEEDS = range(5)
WORST_FOR_MINIMAX = Path(__file__).parents[1] / "docs/minimax-worst.json"
COLUMNS = ["policy", "known worst", "found", "lowest share", "CPU seconds, at most"]

POLICIES = {
    "golden": make("golden"),
    "advice:bits=2": make("advice", bits=2),
    "advice:bits=3": make("advice", bits=3),
    "minimax": tadpole_agents.load("minimax"),
}


def known_worst(name: str, policy: Searcher) -> float:
    """A baseline's tight bound, or for the agent its expected ratio on the worst graph that is known."""
    if name == "minimax":
        return float(expect(policy, packed(load(WORST_FOR_MINIMAX)), limit=1).ratios[0])
    assert policy.bound
    return policy.bound


def table_row(name: str, policy: Searcher) -> list[str]:
    audit(policy, MAX_VERTICES, budget=40_000)  # which compiles the kernels
    ratios = []
    seconds = []
    for seed in SEEDS:
        began = time.process_time()
        ratios.append(audit(policy, MAX_VERTICES, seed=seed).ratio)
        seconds.append(time.process_time() - began)

    known = known_worst(name, policy)
    found = ", ".join(map(rounded_down, ratios))
    return [name, f"{known:.4f}", found, f"{min(ratios) / known:.2%}", f"{max(seconds):.0f}"]


if __name__ == "__main__":
    names = sys.argv[1:] or list(POLICIES)
    rows = [table_row(name, POLICIES[name]) for name in names]
    print(Table("The audit beside known worst cases", COLUMNS, rows).markdown())
