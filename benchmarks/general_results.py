"""The mean costs of docs/general-graphs.md. Files that the arguments name are played from up to 32 starts."""

import sys
from pathlib import Path

import tadpole_agents
from tadpole_baselines import make, robustify, shield
from tadpole_gym import Graph, Searcher, evaluate, generate, load, suite
from tadpole_gym.comparing.tables import Table

POLICIES = {name: make(name) for name in ("greedy", "dfs", "blocking", "hdfs")}
POLICIES |= {name: tadpole_agents.load(name) for name in ("explorer", "streets")}


def roads(n: int, count: int) -> list[Graph]:
    return [graph.with_quick_bounds() for graph in generate("roads", n, count=count, seed=1)]


def starts(path: str) -> list[Graph]:
    graph: Graph = load(path, largest=True)[0].to_graph().with_quick_bounds()
    return graph.starts(min(32, graph.n))


def print_costs(title: str, policies: dict[str, Searcher], sets: dict[str, list[Graph]]) -> None:
    """Print each policy's cost over greedy's, as a mean over graphs. The optimum cancels out."""
    greedy = {name: evaluate(make("greedy"), graphs).ratios for name, graphs in sets.items()}
    rows = []
    for name, policy in policies.items():
        means = [(evaluate(policy, graphs).ratios / greedy[key]).mean() for key, graphs in sets.items()]
        rows.append([name, *(f"{mean:.3f}" for mean in means)])
    print(Table(title, ["policy", *sets], rows).markdown(), flush=True)


def main() -> None:
    sets = {"general": suite("general"), "roads, 24": roads(24, 2000), "roads, 3,000": roads(3000, 16)}
    for path in sys.argv[1:]:
        sets[Path(path).stem] = starts(path)
    print_costs("Cost over greedy's", POLICIES, sets)

    guarded: dict[str, Searcher] = {}
    for name in ("hdfs", "blocking", "explorer"):
        bare = POLICIES[name].core
        guarded[name] = bare
        guarded[f"{name}, shield"] = shield(bare, slack=1.0)
        guarded[f"{name}, robustify"] = robustify(bare)
    hard = [graph.with_quick_bounds() for graph in generate("rosenkrantz", 1023)]
    print_costs("Guards", guarded, {"roads, 300": roads(300, 30), "rosenkrantz, 1,023": hard})


if __name__ == "__main__":
    main()
