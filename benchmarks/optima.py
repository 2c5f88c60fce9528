"""The table of optima in docs/general-graphs.md. Maps that the arguments name are cut into pieces too."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from release_speed import checked_out, surroundings

from tadpole_gym import Graph, generate, load
from tadpole_gym.comparing.tables import Table

COUNT = 20
_ROADS = """
import time, tadpole_gym
tadpole_gym.generate("roads", 150, seed=1)[0].bounds  # which loads the kernels
for graph in tadpole_gym.generate("roads", 200, count=7):
    began = time.perf_counter()
    print(*graph.bounds, time.perf_counter() - began)
"""


def row(name: str, graphs: list[Graph]) -> list[str]:
    seconds, gaps = [], []
    for graph in graphs:
        began, (lower, upper) = time.perf_counter(), graph.bounds
        seconds.append(time.perf_counter() - began)
        gaps.append(upper / lower - 1)
    print(name, graphs[0].n, file=sys.stderr)
    times = f"{statistics.median(seconds):.2g}", f"{max(seconds):.2g}"
    return [name, f"{graphs[0].n:,}", f"{gaps.count(0)} of {len(gaps)}", *times, f"{max(gaps):.1%}"]


def against_the_release() -> None:
    with checked_out("8c4abbb") as release:
        ours, theirs = (
            np.loadtxt(
                subprocess.check_output([sys.executable, "-c", _ROADS], env=surroundings(root)).splitlines()
            )
            for root in (Path(__file__).parent.parent, release)
        )
    assert ((theirs[:, 0] * (1 - 1e-8) <= ours[:, 0]) & (ours[:, 1] <= theirs[:, 1] * (1 + 1e-8))).all()
    mine, peers = np.median(ours[:, 2]), np.median(theirs[:, 2])
    print(f"roads, 200: {mine:.2g} s, and {peers:.2g} s in release 0.2: {peers / mine:.0f} times as long")


if __name__ == "__main__":
    against_the_release()
    rows = [row("roads", generate("roads", n, count=COUNT)) for n in (400, 800, 1000, 3000)]
    for path in map(Path, sys.argv[1:]):
        city = load(path, largest=True)[0]
        rows += [row(path.stem, city.pieces(n, COUNT)) for n in (400, 800, 1000)]
        rows.append(row(path.stem, [city]))
    print(
        Table(
            "Optima", ["graphs", "vertices", "exact", "median seconds", "most seconds", "widest gap"], rows
        ).markdown()
    )
