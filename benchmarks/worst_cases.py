"""The table of worst cases in docs/general-graphs.md. It writes each entry's graph into docs/worst-cases.

The arguments name the rows to measure, and by default all are.
"""

import math
import sys
from pathlib import Path

import tadpole_agents
from tadpole_baselines import make
from tadpole_gym import audit, save
from tadpole_gym.auditing.general_search import Stage, default_stages
from tadpole_gym.graphs.tadpole import AnyGraph

FOLDER = Path(__file__).parent.parent / "docs/worst-cases"
POLICIES = {name: make(name) for name in ("greedy", "blocking", "dfs", "hdfs")}
POLICIES["blocking-cacti"] = make("blocking", delta=math.sqrt(0.5) - 1)
POLICIES["explorer"] = tadpole_agents.load("explorer")
BUDGET_FACTORS = {("greedy", 16): 10, ("greedy", 32): 2}  # by policy and most vertices


def rounded_down(ratio: float) -> str:
    """A lower bound as text: with three decimals, or with two digits from 1,000 on."""
    if ratio < 1000:
        unit = 1e-3
        form = ".3f"
    else:
        unit = 10.0 ** (math.floor(math.log10(ratio)) - 1)
        form = ".1e"
    return format(math.floor(ratio / unit + 1e-9) * unit, form)


def measure(name: str) -> None:
    """Print a policy's rows of the table, and save its worst graphs.

    Each class starts from the worst graphs of the smaller ones, as in one audit of the largest.
    """
    policy = POLICIES[name]
    worst: dict[Stage, AnyGraph] = {}
    cells = {}
    for stage in default_stages(policy, "any", 32, random=False):
        if stage.kind == "tadpole":
            continue
        smaller = [graph for other, graph in worst.items() if stage.includes(other)]
        budget = stage.budget * BUDGET_FACTORS.get((name, stage.max_vertices), 1)
        found = audit(policy, stage.max_vertices, kind=stage.kind, start_from=smaller or None, budget=budget)
        worst[stage] = found.instance

        file = f"{name}-{stage.kind}-{stage.max_vertices}.json"
        save(found.instance, FOLDER / file)
        cells[stage.kind, stage.max_vertices] = f"[{rounded_down(found.ratio)}](worst-cases/{file})"
        print(name, stage, found.ratio, file=sys.stderr)

    for most in (16, 32):
        links = [cells[kind, most] for kind in ("tree", "unicyclic", "cactus", "any")]
        print(f"| `{name}` | {most} | {' | '.join(links)} |", flush=True)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for chosen in sys.argv[1:] or POLICIES:
        measure(chosen)
