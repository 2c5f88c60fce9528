"""Calling one of NetworkX's readers, and the two formats that need little more: its edge lists, and GML.

Each function guards against what that reader would drop, merge or misread in silence.
"""

import gc
import re
import warnings
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.convert import listing_of
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing

DICT_LINE = re.compile(r"[^{]*?\S([ \t,;|]) *\{(?:['\"].*)?\}\s*")
"""A line of `networkx.write_edgelist`. The group is the separator before the dict."""

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")  # such as np.float64(2.5)
_STRING_OR_MANTISSA = re.compile(r'"[^"]*"|(?<![\w.])([0-9]++)(?=[eE][+-]?[0-9])')

_LONGEST_CAUSE = 100  # characters of NetworkX's message that an error repeats
_LINES_PER_COLLECTION = 1000


def read_with_networkx(
    format_name: str,
    read: Callable[[ModuleType], Any],
    edge_count: int | None = None,
    keeps_direction: bool = False,
) -> Listing:
    """Call one of NetworkX's readers, and list the graph that it returns.

    Args:
        format_name: What an error calls the format.
        read: Takes the module `networkx`, which is imported only here, and returns a graph.
        edge_count: How many edges the file is known to list. None of them may be lost.
        keeps_direction: Whether NetworkX's graph is directed exactly if the file is.
    """
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            graph = read(networkx)
    except Exception as error:  # on a damaged file, these readers raise whatever comes
        cause = " ".join(str(error).split())[:_LONGEST_CAUSE] or type(error).__name__
        raise TadpoleError(f"it is cut off or is not valid {format_name} ({cause})") from None
    if edge_count is not None and graph.number_of_edges() < edge_count:
        raise TadpoleError(f"of its {edge_count:,} edges, some lack an end or repeat another's ends and key")

    listing = listing_of(graph, labelled=True)
    if keeps_direction and graph.is_directed():
        listing.remarks += direction_remarks(listing.edges)
    graph.clear()  # it refers to itself, so only the garbage collector would free it
    return listing


def _with_garbage_collection(lines: list[str]) -> Iterator[str]:
    """Yield the lines, and collect garbage between them.

    Evaluating a line's dict leaves reference cycles behind, and `load` disables automatic collection.
    """
    for first in range(0, len(lines), _LINES_PER_COLLECTION):
        yield from lines[first : first + _LINES_PER_COLLECTION]
        gc.collect(generation=0)


def _separator(line: str) -> str | None:
    """What stands between the names in a `DICT_LINE`, or None for any whitespace."""
    match = DICT_LINE.match(line)
    if match and not match[1].isspace():
        return match[1]
    return "\t" if "\t" in line else None


def read_dict_lines(text: str) -> Listing:
    """Read NetworkX's edge list, whose lines are like `A B {'weight': 2}`."""
    lines = []
    for line in map(str.strip, _NUMPY_SCALAR.sub(r"\1", text).split("\n")):
        if not line:
            continue
        is_comment = line[0] == "#" and (line[1:2] == " " or line[-1] != "}")
        if not is_comment:
            lines.append(line)
    if not lines:
        raise TadpoleError("no line gives an edge; write one a line, like: A B {'weight': 2}")

    for line in lines:
        if not DICT_LINE.fullmatch(line):
            raise TadpoleError(
                f"a line of NetworkX's edge list must be like A B {{'weight': 2}}, not {show(line)}"
            )
    separator = _separator(lines[0])

    def parse(networkx: ModuleType) -> Any:
        return networkx.parse_edgelist(
            _with_garbage_collection(lines),
            comments=None,
            delimiter=separator,
            create_using=networkx.MultiGraph,
        )

    return read_with_networkx(
        "as NetworkX's edge list, whose names hold no separator", parse, edge_count=len(lines)
    )


def _with_decimal_point(match: re.Match[str]) -> str:
    """The replacement for a `_STRING_OR_MANTISSA`: a string stays, and a mantissa gets its ".0"."""
    return match[0] + ".0" if match[1] else match[0]


def read_gml(text: str) -> Listing:
    """Read GML, after rewriting what NetworkX would refuse or misread."""
    # NetworkX takes only ASCII.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    # NetworkX reads igraph's 1e-05 as 1.
    text = _STRING_OR_MANTISSA.sub(_with_decimal_point, text)
    # NetworkX refuses parallel edges unless the graph is marked as a multigraph.
    text = re.sub(r"(?m)^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    return read_with_networkx(
        "GML", lambda networkx: networkx.parse_gml(text, label=None), keeps_direction=True
    )
