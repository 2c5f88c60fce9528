"""The time and memory that `load` takes for each edge, in each format.

The arguments name the numbers of edges, by default 10^5 and 10^6. Each load has a process of its own, which
may take 3 GB.
"""

import gzip
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np

from tadpole_gym.comparing.tables import Table

Writer = Callable[[nx.Graph, Path], object]


def numbered(head: str, row: str, tail: str = "") -> Writer:
    """A writer whose vertices count from 1. `head` may use n, and `row` takes u, v and a weight."""

    def write(graph: nx.Graph, path: Path) -> None:
        rows = (row.format(int(u[1:]) + 1, int(v[1:]) + 1, w) for u, v, w in graph.edges(data="weight"))
        text = "\n".join([head.format(n=len(graph)), *rows, tail]).encode()
        path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)

    return write


def ring_on_a_grid(graph: nx.Graph, path: Path) -> None:
    """Write a MovingAI map with as many cells as the graph has vertices, around a wall."""
    width = len(graph) // 2 - 1
    rows = ["." * width, "." + "@" * (width - 2) + ".", "." * width]
    path.write_text(f"type octile\nheight 3\nwidth {width}\nmap\n" + "\n".join(rows))


def full_matrix(graph: nx.Graph, path: Path) -> None:
    """Write the matrix of a complete graph with about as many edges as this one."""
    places = np.arange(math.isqrt(2 * len(graph)))
    np.savetxt(path, 3 * abs(places - places[:, None]), fmt="%d")


WRITERS: dict[str, Writer] = {
    "edges.csv": lambda graph, path: nx.write_weighted_edgelist(graph, path, delimiter=","),
    "default.edgelist": nx.write_edgelist,
    "node-link.json": lambda graph, path: path.write_text(
        json.dumps(nx.node_link_data(graph, edges="edges"))
    ),
    "a.graphml": nx.write_graphml,
    "a.gml": nx.write_gml,
    "a.gexf": nx.write_gexf,
    "a.net": nx.write_pajek,
    "counts.txt": numbered("{n} {n}", "{} {} {}"),
    "a.gr.gz": numbered("p sp {n} {n}", "a {} {} {}"),
    "a.mtx": numbered("%%MatrixMarket matrix coordinate real general\n{n} {n} {n}", "{} {} {}"),
    "a.tntp": numbered("<NUMBER OF LINKS> {n}", "{} {} 900 {} 1 0.15 4 0 0 1 ;"),
    "out.konect": numbered("% sym posweighted", "{} {} {}"),
    "a.hcp": numbered("TYPE: HCP\nDIMENSION: {n}\nEDGE_DATA_SECTION", "{} {}", "-1"),
    "a.net.xml": numbered("<net>", '<edge from="{}" to="{}"><lane length="{}"/></edge>', "</net>"),
    "a.map": ring_on_a_grid,
    "matrix.txt": full_matrix,
}
MEASURE = """
import re, resource, sys, time, networkx, scipy.io, tadpole_gym
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2)

def peak_kilobytes():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])

tadpole_gym.Tadpole([1, 1, 1])
before = peak_kilobytes()
began = time.process_time()
(graph,) = tadpole_gym.load(sys.argv[1])
seconds = time.process_time() - began
kilobytes = peak_kilobytes() - before
edges = len(graph.edges())
print(seconds / edges * 1e6, kilobytes / edges)
"""


def cost_of_an_edge(path: Path) -> str:
    printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", MEASURE, path])
    microseconds, kilobytes = map(float, printed.split())
    return f"{microseconds:.0f} µs, {kilobytes:.1f} KB"


def main() -> None:
    sizes = [int(size) for size in sys.argv[1:]] or [10**5, 10**6]
    rows = [[name] for name in WRITERS]
    with tempfile.TemporaryDirectory() as folder:
        for n in sizes:
            graph = nx.Graph((f"v{v}", f"v{(v + 1) % n}", {"weight": 1.5 + v % 7}) for v in range(n))
            for row, (name, write) in zip(rows, WRITERS.items(), strict=True):
                path = Path(folder, name)
                write(graph, path)
                row.append(cost_of_an_edge(path))
    Table("Loading, for each edge", ["file", *(f"{n:,} edges" for n in sizes)], rows).print()


if __name__ == "__main__":
    main()
