"""Calling one of NetworkX's readers, and the two formats that need little more: its edge lists, and GML.

Each function guards against what that reader would drop, merge or misread in silence.
"""

import gc
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.convert import listing_of
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing

DICT_LINE = re.compile(r"[^{]*?\S([ \t,;|]) *\{(?:['\"].*)?\}\s*")
"""A line of `networkx.write_edgelist`."""


def listing_by(
    kind: str, read: Callable[[Any], Any], edges: int | None = None, is_as_directed: bool = False
) -> Listing:
    """What `read(networkx)` gives. If the file is known to list so many `edges`, none may be lost.

    `is_as_directed` says that NetworkX's graph is directed just if the file is.
    """
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            graph = read(networkx)
    except Exception as error:  # on a damaged file, these readers raise whatever comes
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise TadpoleError(f"it is cut off or is not valid {kind} ({cause})") from None
    if edges is not None and graph.number_of_edges() < edges:
        raise TadpoleError(f"of its {edges:,} edges, some lack an end or repeat another's ends and key")
    listing = listing_of(graph, labelled=True)
    if is_as_directed and graph.is_directed():
        listing.remarks += on_directions(listing.edges)
    graph.clear()  # it refers to itself, so only the garbage collector would free it
    return listing


def _collecting(lines: list[str]) -> Iterator[str]:
    """Evaluating a line's dict leaves cycles behind, and the garbage collector rests while a file is read."""
    for first in range(0, len(lines), 1000):
        yield from lines[first : first + 1000]
        gc.collect(0)


def read_dict_lines(text: str) -> Listing:
    lines = [line.strip() for line in re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text).split("\n")]
    lines = [line for line in lines if line and (line[0] != "#" or (line[-1] == "}" and line[1:2] != " "))]
    if bad := next((line for line in lines if not DICT_LINE.fullmatch(line)), None):
        raise TadpoleError(
            f"a line of NetworkX's edge list must be like A B {{'weight': 2}}, not {show(bad)}"
        )
    separator = (DICT_LINE.findall(lines[0]) or [" "])[0].strip() or ("\t" if "\t" in lines[0] else None)
    return listing_by(
        "as NetworkX's edge list, whose names hold no separator",
        lambda nx: nx.parse_edgelist(
            _collecting(lines), comments=None, delimiter=separator, create_using=nx.MultiGraph
        ),
        len(lines),
    )


def read_gml(text: str) -> Listing:
    # NetworkX takes only ASCII, refuses parallel edges unless told, and reads igraph's 1e-05 as 1.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r'"[^"]*"|(?<![\w.])([0-9]++)(?=[eE][+-]?[0-9])', lambda m: m[0] + ".0" * bool(m[1]), text)
    text = re.sub(r"(?m)^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    return listing_by("GML", lambda nx: nx.parse_gml(text, label=None), is_as_directed=True)
