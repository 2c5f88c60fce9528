"""The grid maps of Sturtevant's MovingAI benchmarks.

Each passable cell is a vertex, named "x,y" from the upper left corner, as in the benchmarks' scenarios. It is
joined to its eight neighbours: straight for 1, and diagonally for √2 if both cells beside that step pass too.
"""

import math
import re

import numpy as np

from tadpole_gym.checks import MAX_EDGES, MAX_VERTICES, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.listing import Listing

_PASSABLE = ".GS"  # ground, ground and swamp
_BLOCKED = "@OTW"  # out of bounds twice, trees, and water, which cannot be entered from land
_HEADER = re.compile(
    r"(?i)\s*type\s+(\S+)\s+(height|width)\s+([0-9]{1,9})\s+(height|width)\s+([0-9]{1,9})\s+map\s"
)
_STEPS = ((1, 0), (0, 1), (1, 1), (-1, 1))
"""The offsets (right, down) to half of a cell's neighbours, so that each edge is found from one end only."""


def _passable(text: str) -> np.ndarray:
    """Whether each cell is passable, as an array of the map's height and width."""
    header = _HEADER.match(text)
    if not header or header[2].lower() == header[4].lower():
        raise TadpoleError(
            "a MovingAI map must begin with the lines 'type octile', 'height H', 'width W', 'map'"
        )
    if header[1].lower() != "octile":
        raise TadpoleError(f"of MovingAI's maps, the type 'octile' is read, not {show(header[1])}")

    sizes = {header[2].lower(): int(header[3]), header[4].lower(): int(header[5])}
    height, width = sizes["height"], sizes["width"]
    rows = [row for row in map(str.strip, text[header.end() :].split("\n")) if row]
    if len(rows) != height or any(len(row) != width for row in rows):
        raise TadpoleError(f"it declares {height:,} rows of {width:,} cells, but has others; is it cut off?")
    cells = "".join(rows)
    if unknown := set(cells).difference(_PASSABLE + _BLOCKED):
        raise TadpoleError(f"a cell must be one of {_PASSABLE + _BLOCKED}, not {show(min(unknown))}")

    # `translate` maps each cell's byte to 1 or 0, which NumPy then reads as a bool.
    flag_of_byte = bytes(chr(byte) in _PASSABLE for byte in range(256))
    flags = cells.encode().translate(flag_of_byte)
    return np.frombuffer(flags, np.bool_).reshape(height, width)


def read_movingai(text: str) -> Listing:
    """Read a grid map as the graph of its passable cells."""
    passable = _passable(text)
    count = int(passable.sum())
    if count > MAX_VERTICES:
        raise TadpoleError(
            f"it has {count:,} passable cells, and a graph may have at most {MAX_VERTICES:,} vertices"
        )
    height, width = passable.shape
    cells = np.flatnonzero(passable)
    ys, xs = np.divmod(cells, max(width, 1))  # an empty map must not divide by 0

    def passes(right: int, down: int) -> np.ndarray:
        """For each passable cell, whether the one at this offset is passable."""
        inside = (xs + right >= 0) & (xs + right < width) & (ys + down < height)
        neighbours = np.where(inside, cells + down * width + right, 0)  # 0 is a dummy index
        return np.asarray(inside & passable.ravel()[neighbours])

    tails_by_step = {
        (right, down): np.flatnonzero(passes(right, down) & passes(right, 0) & passes(0, down))
        for right, down in _STEPS
    }
    edge_count = sum(map(len, tails_by_step.values()))
    if edge_count > MAX_EDGES:
        raise TadpoleError(f"it has {edge_count:,} edges, and a graph may have at most {MAX_EDGES:,}")

    places = list(zip(xs.tolist(), ys.tolist(), strict=True))
    names = [f"{x},{y}" for x, y in places]
    listing = Listing(noun="MovingAI type", vertices=names, declared={"octile"})
    listing.points = {
        name: (float(x), float(height - 1 - y)) for name, (x, y) in zip(names, places, strict=True)
    }

    lengths: list[str] = []
    for (right, down), tails in tails_by_step.items():
        heads = np.searchsorted(cells, cells[tails] + down * width + right)
        listing.edges += [(names[u], names[v]) for u, v in zip(tails.tolist(), heads.tolist(), strict=True)]
        lengths += [repr(math.hypot(right, down))] * len(tails)
    listing.columns = {"octile": dict(enumerate(lengths))}
    return listing
