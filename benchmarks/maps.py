"""The times of docs/maps.md: `streets` beside greedy, and cutting a map beside building it."""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import tadpole_agents
from tadpole_gym import Graph, load, run
from tadpole_gym.comparing.tables import Table


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return float(np.median(times))


def tiled(city: Graph, side: int, joints: int = 12) -> list[tuple[int, int, float]]:
    """The edges of side² copies of a city. Each is joined to its neighbours by some streets at its rim."""
    length, edges = float(city.arrays()[1].mean()), []
    rims = [(order[-joints:], order[:joints]) for order in np.argsort(city.points or (), axis=0).T.tolist()]
    for x, y in np.ndindex(side, side):
        first = (x * side + y) * city.n
        edges += [(first + u, first + v, weight) for u, v, weight in city.edges]
        for (high, low), step, fits in zip(rims, (side, 1), (x + 1 < side, y + 1 < side), strict=True):
            edges += [
                (first + u, first + step * city.n + v, length) for u, v in zip(high, low, strict=True)
            ] * fits
    return edges


def playing(city: Graph) -> None:
    agents, rows = [tadpole_agents.load(name) for name in ("streets", "explorer")], []
    for side in (1, 3):
        graph = Graph(tiled(city, side)).with_quick_bounds()
        times = [seconds(partial(run, agent, graph), 5) for agent in agents]
        rows.append([f"{graph.n:,}", *(f"{one:.2f}" for one in times)])
    print(Table("Seconds for one play", ["vertices", "streets", "explorer"], rows).markdown())


def cutting(city: Graph) -> None:
    rows = []
    for vertices in (100_000, 1_000_000):
        edges, made = tiled(city, int((vertices / city.n) ** 0.5)), list[Graph]()
        building = seconds(lambda: made.append(Graph(edges)))  # noqa: B023
        (graph,) = made
        cuts = (
            partial(graph.split, [0.6, 0.2, 0.2]),
            partial(graph.pieces, 1000, 100),
            partial(graph.starts, 1000),
        )
        rows.append([f"{graph.n:,}", *(f"{one:.2g}" for one in (building, *map(seconds, cuts)))])
    print(Table("Seconds", ["vertices", "Graph(edges)", "split", "pieces", "starts"], rows).markdown())


if __name__ == "__main__":
    (given,) = load(Path(sys.argv[1]), largest=True)
    playing(given)
    cutting(given)
