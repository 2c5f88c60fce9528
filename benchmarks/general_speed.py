"""The section of speed.py on general graphs."""

import heapq
import time
import tracemalloc
from collections.abc import Iterator

from timing import Row, Workload, against, batch_steps, race, single_steps

import tadpole_baselines
from tadpole_gym import Graph, generate, run

ID = "GraphExploration-v0"


def roads(n: int) -> Graph:
    graph: Graph = generate("roads", n)[0]
    return graph.with_quick_bounds()


def playing(name: str, graph: Graph) -> Workload:
    return lambda: bool(run(tadpole_baselines.make(name), graph).steps)


def plain_greedy(graph: Graph) -> Workload:
    """Dijkstra's algorithm in plain Python, which stops at the first unvisited vertex."""
    edges = [graph.reveal(vertex) for vertex in range(graph.n)]

    def work() -> int:
        here, visited = graph.start, {graph.start}
        while len(visited) < graph.n:
            queue, seen = [(0.0, here)], set()
            while (entry := heapq.heappop(queue))[1] in visited:
                if entry[1] not in seen:
                    seen.add(entry[1])
                    for other, weight in edges[entry[1]]:
                        if other not in seen:
                            heapq.heappush(queue, (entry[0] + weight, other))
            visited.add(here := entry[1])
        return 1

    return work


def peak_bytes(work: Workload) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def general() -> Iterator[Row]:
    yield against(
        f"1,024 envs / CartPole-v1: {ID}", batch_steps(ID, 1024, 550), batch_steps("CartPole-v1", 1024, 2200)
    )
    yield against(f"gym.make / CartPole-v1: {ID}", single_steps(ID, 2000), single_steps("CartPole-v1"))
    city, tenfold = roads(3000), roads(30_000)
    ours, peer, ratio = race(playing("greedy", city), plain_greedy(city), rounds=9)
    yield "greedy at 3,000 vertices, plain Python / ours", f"{1e3 / peer:.0f} / {1e3 / ours:.1f} ms", ratio
    small, large = playing("greedy", city), playing("greedy", tenfold)
    yield "greedy's time, n = 30,000 / 3,000", "", race(small, large, rounds=9)[2]
    yield "greedy's memory, n = 30,000 / 3,000", "", peak_bytes(large) / peak_bytes(small)
    for name in ("dfs", "random", "blocking", "hdfs"):
        playing(name, roads(9))()
        began = time.perf_counter()
        playing(name, city)()
        yield f"seconds at 3,000 vertices: {name}", "", time.perf_counter() - began
    for n in (24, 3000):
        bare, shielded = (single_steps(ID, 3000, size=n, slack=slack) for slack in (None, 1.0))
        yield against(f"step time with the shield / without, n = {n:,}", bare, shielded)
        tree = single_steps(ID, 3000, size=n, slack=1.0, lower_bound="tree")
        yield against(f"step time with the tree / with the lightest edges, n = {n:,}", shielded, tree)
