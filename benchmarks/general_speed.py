"""The section of speed.py on general graphs."""

import heapq
import time
import tracemalloc
from collections.abc import Iterator

from timing import Row, Workload, against, batch_steps, race, single_steps

import tadpole_baselines
from tadpole_gym import Graph, generate, run

ENV_ID = "GraphExploration-v0"


def roads(n: int) -> Graph:
    graph: Graph = generate("roads", n)[0]
    return graph.with_quick_bounds()


def playing(name: str, graph: Graph) -> Workload:
    """A baseline's whole play, which counts as one step."""

    def work() -> int:
        play = run(tadpole_baselines.make(name), graph)
        return 1 if play.steps else 0

    return work


def plain_greedy(graph: Graph) -> Workload:
    """Greedy's whole play in plain Python. Each Dijkstra search stops at the first unvisited vertex."""
    edges = [graph.reveal(vertex) for vertex in range(graph.n)]

    def work() -> int:
        position = graph.start
        visited = {position}
        while len(visited) < graph.n:
            queue = [(0.0, position)]
            settled = set()
            while True:
                distance, vertex = heapq.heappop(queue)
                if vertex not in visited:
                    break
                if vertex in settled:
                    continue
                settled.add(vertex)
                for neighbour, weight in edges[vertex]:
                    if neighbour not in settled:
                        heapq.heappush(queue, (distance + weight, neighbour))
            position = vertex
            visited.add(position)
        return 1

    return work


def peak_bytes(work: Workload) -> int:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def general() -> Iterator[Row]:
    yield against(
        f"1,024 envs / CartPole-v1: {ENV_ID}",
        batch_steps(ENV_ID, 1024, 550),
        batch_steps("CartPole-v1", 1024, 2200),
    )
    yield against(
        "the same with 2,000 listed graphs",
        batch_steps(ENV_ID, 1024, 550, instances=generate("roads", count=2000)),
        batch_steps("CartPole-v1", 1024, 2200),
    )
    yield against(
        f"1,024 envs of {ENV_ID}, two threads / one",
        batch_steps(ENV_ID, 1024, 1100, threads=2),
        batch_steps(ENV_ID, 1024, 1100),
    )
    yield against(
        f"gym.make / CartPole-v1: {ENV_ID}", single_steps(ENV_ID, 2000), single_steps("CartPole-v1")
    )

    city = roads(3000)
    plays = race(playing("greedy", city), plain_greedy(city), rounds=9)
    milliseconds = f"{1e3 / plays.peer:.0f} / {1e3 / plays.ours:.1f} ms"
    yield Row("greedy at 3,000 vertices, plain Python / ours", milliseconds, plays.ratio)

    small = playing("greedy", city)
    large = playing("greedy", roads(30_000))
    yield Row("greedy's time, n = 30,000 / 3,000", "", race(small, large, rounds=9).ratio)
    yield Row("greedy's memory, n = 30,000 / 3,000", "", peak_bytes(large) / peak_bytes(small))

    for name in ("dfs", "random", "blocking", "hdfs"):
        playing(name, roads(9))()  # which loads the kernels
        began = time.perf_counter()
        playing(name, city)()
        yield Row(f"seconds at 3,000 vertices: {name}", "", time.perf_counter() - began)

    for n in (24, 3000):
        bare = single_steps(ENV_ID, 3000, size=n, slack=None)
        shielded = single_steps(ENV_ID, 3000, size=n, slack=1.0)
        yield against(f"step time with the shield / without, n = {n:,}", bare, shielded)
        tree = single_steps(ENV_ID, 3000, size=n, slack=1.0, lower_bound="tree")
        yield against(f"step time with the tree / with the lightest edges, n = {n:,}", shielded, tree)
