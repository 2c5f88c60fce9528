"""The table of optima in docs/general-graphs.md. Maps that the arguments name are cut into pieces too."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from release_speed import CHECKOUT, checked_out, environ_for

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
    """The table's row on how long these graphs' bounds take, and how close they are."""
    seconds = []
    gaps = []
    for graph in graphs:
        began = time.perf_counter()
        lower, upper = graph.bounds
        seconds.append(time.perf_counter() - began)
        gaps.append(upper / lower - 1)
    print(name, graphs[0].n, file=sys.stderr)
    times = f"{statistics.median(seconds):.2g}", f"{max(seconds):.2g}"
    return [name, f"{graphs[0].n:,}", f"{gaps.count(0)} of {len(gaps)}", *times, f"{max(gaps):.1%}"]


def solve_roads(root: Path) -> np.ndarray:
    """The lower bounds, the upper bounds and the seconds of some graphs, by the code in this folder."""
    printed = subprocess.check_output([sys.executable, "-c", _ROADS], env=environ_for(root))
    return np.loadtxt(printed.splitlines()).T


def against_the_release() -> None:
    """Check that the bounds are as tight as release 0.2's, and print how long each takes."""
    lower, upper, seconds = solve_roads(CHECKOUT)
    with checked_out("0.2") as release:
        old_lower, old_upper, old_seconds = solve_roads(release)
    assert (lower >= old_lower * (1 - 1e-8)).all()
    assert (upper <= old_upper * (1 + 1e-8)).all()

    ours = np.median(seconds)
    peer = np.median(old_seconds)
    print(f"roads, 200: {ours:.2g} s, and {peer:.2g} s in release 0.2: {peer / ours:.0f} times as long")


def main() -> None:
    against_the_release()
    rows = [row("roads", generate("roads", n, count=COUNT)) for n in (400, 800, 1000, 3000)]
    for path in map(Path, sys.argv[1:]):
        city = load(path, largest=True)[0]
        rows += [row(path.stem, city.pieces(n, COUNT)) for n in (400, 800, 1000)]
        rows.append(row(path.stem, [city]))
    columns = ["graphs", "vertices", "exact", "median seconds", "most seconds", "widest gap"]
    print(Table("Optima", columns, rows).markdown())


if __name__ == "__main__":
    main()
