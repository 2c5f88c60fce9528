"""GEXF, through NetworkX's reader. That knows only some of the namespaces, and no mixed directions."""

import re
from collections import defaultdict
from typing import Any
from xml.etree import ElementTree

from tadpole_gym.files.by_networkx import read_with_networkx
from tadpole_gym.files.xml_stream import Element, walk
from tadpole_gym.graphs.directions import Pair, direction_remarks
from tadpole_gym.graphs.listing import Listing


def _parse(networkx: Any, text: str) -> Any:
    """NetworkX's graph of the text, by a reader that frees each element once it is read.

    `networkx.read_gexf` would hold the whole XML tree and two graphs at once: over 3 GB for a million edges.
    """

    class Reader(networkx.readwrite.gexf.GEXFReader):  # type: ignore[misc]
        def add_node(self, graph: Any, element: ElementTree.Element, *others: Any, **named: Any) -> None:
            super().add_node(graph, element, *others, **named)
            element.clear()

        def add_edge(self, graph: Any, element: ElementTree.Element, *others: Any) -> None:
            element.attrib.pop("type", None)
            super().add_edge(graph, element, *others)
            element.clear()
            self.simple_graph = False  # else NetworkX would copy the multigraph into a simple graph

        def add_viz(self, data: dict[str, Any], element: ElementTree.Element) -> Any:
            """Colours are not read, since NetworkX fails on a colour in hex."""
            for color in element.findall("{*}color"):
                element.remove(color)
            return super().add_viz(data, element)

        def add_start_end(self, data: dict[str, Any], element: ElementTree.Element) -> Any:
            """Times are not read."""
            return data

        add_spells = add_start_end

    reader = Reader()  # the attributes that are set below are NetworkX's own
    root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text.lstrip()))
    reader.python_type = defaultdict(lambda: str, reader.python_type)  # version 1.3 has more types
    reader.NS_GEXF = root.tag[1:].partition("}")[0] if root.tag.startswith("{") else ""
    reader.NS_VIZ = "*"  # which ElementTree takes for any namespace

    graph = root.find("{*}graph")
    if graph is None:
        raise ValueError("it has no <graph>")
    return reader.make_graph(graph)


def _survey_edges(text: str) -> tuple[int, list[str]]:
    """How many edges the file lists, and the remarks on their directions."""
    arcs: list[Pair] = []
    two_way: list[Pair] = []

    def note_edge(path: list[Element], line: int) -> None:
        tag, attributes = path[-1]
        if tag != "edge" or len(path) == 1:
            return
        _, graph_attributes = path[1]
        direction = attributes.get("type") or graph_attributes.get("defaultedgetype")
        edges = arcs if direction == "directed" else two_way
        edges.append((attributes.get("source", ""), attributes.get("target", "")))

    walk(text, note_edge)
    edge_count = len(arcs) + len(two_way)
    remarks = direction_remarks(arcs, two_way)
    arcs.clear()  # a reference cycle in the XML parser keeps these lists, and `load` disables collection
    two_way.clear()
    return edge_count, remarks


def read_gexf(text: str) -> Listing:
    """Read a GEXF graph, without its colours and times."""
    edge_count, remarks = _survey_edges(text)
    listing = read_with_networkx("GEXF", lambda networkx: _parse(networkx, text), edge_count=edge_count)
    listing.start = None  # in GEXF, a graph's "start" is a time, not a vertex
    listing.remarks += remarks
    if "weight" in listing.columns:  # Gephi leaves out a weight of 1
        listing.defaults.setdefault("weight", "1")
    return listing
