"""GEXF, through NetworkX's reader. That knows only some of the namespaces, and no mixed directions."""

import re
from collections import defaultdict
from typing import Any
from xml.etree import ElementTree

from tadpole_gym.files.by_networkx import listing_by
from tadpole_gym.files.xml import Element, walk
from tadpole_gym.graphs.directions import Pair, on_directions
from tadpole_gym.graphs.listing import Listing


def _read(networkx: Any, text: str) -> Any:
    """NetworkX's own would hold the whole XML tree and two graphs at once: over 3 GB for a million edges."""

    class Reader(networkx.readwrite.gexf.GEXFReader):  # type: ignore[misc]
        def add_node(self, graph: Any, element: Any, *others: Any, **named: Any) -> None:
            super().add_node(graph, element, *others, **named)
            element.clear()

        def add_edge(self, graph: Any, element: Any, *others: Any) -> None:
            element.attrib.pop("type", None)
            super().add_edge(graph, element, *others)
            element.clear()
            self.simple_graph = False  # or it would end with a copy

        def add_viz(self, data: Any, element: Any) -> Any:
            """Colours are not read, since NetworkX fails on a colour in hex."""
            for color in element.findall("{*}color"):
                element.remove(color)
            return super().add_viz(data, element)

        def add_start_end(self, data: Any, element: Any) -> Any:
            """Times are not read."""
            return data

        add_spells = add_start_end

    reader, root = Reader(), ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text.lstrip()))
    reader.python_type = defaultdict(lambda: str, reader.python_type)  # version 1.3 has more types
    reader.NS_GEXF = root.tag[1:].partition("}")[0] if root.tag.startswith("{") else ""
    reader.NS_VIZ = "*"  # which ElementTree takes for any namespace
    if (graph := root.find("{*}graph")) is None:
        raise ValueError("it has no <graph>")
    return reader.make_graph(graph)


def read_gexf(text: str) -> Listing:
    edges: dict[bool, list[Pair]] = {True: [], False: []}  # by whether they are directed

    def note(path: list[Element], line: int) -> None:
        tag, attributes = path[-1]
        if tag == "edge" and len(path) > 1:
            direction = attributes.get("type") or path[1][1].get("defaultedgetype")
            edges[direction == "directed"].append(
                (attributes.get("source", ""), attributes.get("target", ""))
            )

    walk(text, note)
    count, on_its_directions = sum(map(len, edges.values())), on_directions(edges[True], edges[False])
    edges.clear()
    listing = listing_by("GEXF", lambda networkx: _read(networkx, text), count)
    listing.start = None  # GEXF's is a time
    listing.remarks += on_its_directions
    if "weight" in listing.columns:  # Gephi leaves out a weight of 1
        listing.defaults.setdefault("weight", "1")
    return listing
