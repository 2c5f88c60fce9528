"""Reading GraphML.

NetworkX's reader will not do: it ignores a key's domain and its default, needs every key declared
and named, reads only the first graph, and gives neither the edges' order nor their lines.
"""

import re

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.xml_stream import Element, required_attribute, walk
from tadpole_gym.graphs.directions import Pair, direction_remarks
from tadpole_gym.graphs.listing import Listing, is_in_degrees


class _Reader:
    """Builds a listing for each <graph>, as `walk` calls `opened` and `closed`.

    Their `path` runs from the root: `path[1]` is a <graph> or a <key>, and `path[2]` is a graph's <node>,
    <edge> or <data>.
    """

    def __init__(self) -> None:
        self.graphs: list[Listing] = []
        self._key_names: dict[tuple[str, str], str] = {}  # by a key's domain and id
        self._declared_keys: set[str] = set()
        self._edge_defaults: dict[str, str] = {}  # by an attribute's name
        self._in_degrees = False  # whether the coordinates are longitudes and latitudes

        # Of the graph that is being read:
        self._nodes: dict[str, dict[str, str]] = {}  # each node's attributes, by its id
        self._arcs: list[Pair] = []
        self._two_way: list[Pair] = []

    def opened(self, path: list[Element], line: int) -> None:
        element = path[-1]
        tag, attributes = element
        depth = len(path)
        if depth == 1:
            if tag != "graphml":
                raise TadpoleError(
                    f"it is XML, but not GraphML, GEXF or a SUMO network: its root is {show(tag)}"
                )
            return

        parent_tag, parent_attributes = path[-2]
        if tag == "edge" and parent_tag == "graph":
            graph = self.graphs[-1]
            ends = required_attribute(element, "source", line), required_attribute(element, "target", line)
            graph.edges.append(ends)
            graph.lines.append(line)
            graph.add_attributes(
                (name, value) for name, value in attributes.items() if name not in ("source", "target", "id")
            )
            direction = attributes.get("directed") or parent_attributes.get("edgedefault", "")
            if direction.lower() in ("true", "1", "directed"):
                self._arcs.append(ends)
            else:
                self._two_way.append(ends)
        elif tag == "node" and parent_tag == "graph":
            self._nodes[required_attribute(element, "id", line)] = {}
        elif tag == "hyperedge" or (tag == "graph" and depth != 2):
            raise TadpoleError(f"line {line}: a hyperedge or a nested graph is not read")
        elif tag == "graph":
            self._begin_graph()
        elif tag == "key":
            self._declare_key(element, line)
        elif tag == "geometry" and depth > 3:
            self._place_node(path[2], attributes)

    def closed(self, path: list[Element], text: str) -> None:
        tag, attributes = path[-1]
        if tag == "graph":
            self._finish_graph()
            return
        if not text and tag != "data":
            return

        if tag == "default":
            parent_tag, parent_attributes = path[-2]
            if parent_tag == "key" and (name := self._key_name("edge", parent_attributes["id"].strip())):
                self._edge_defaults[name] = text
            return

        # All else that is read lies within a graph's <node>, <edge> or <data>, which is called its owner.
        if len(path) < 3:
            return
        section_tag, _ = path[1]
        owner_tag, owner_attributes = path[2]
        if section_tag != "graph":
            return
        if owner_tag == "data" and tag == "data":
            self._note_graph_data(attributes.get("key", ""), text)
            return
        if owner_tag not in ("node", "edge") or not text:
            return

        if tag == "data" and len(path) == 4:  # directly inside its owner
            name = self._key_name(owner_tag, attributes.get("key", ""))
        elif tag == owner_tag + "label":  # yEd's <NodeLabel> and <EdgeLabel>
            name = "label"
        else:
            return
        if name and owner_tag == "edge":
            self.graphs[-1].add_attributes([(name, text)])
        elif name:
            self._nodes[owner_attributes["id"].strip()].setdefault(name.lower(), text)

    def _declare_key(self, element: Element, line: int) -> None:
        _, attributes = element
        key = required_attribute(element, "id", line)
        domain = attributes.get("for", "all").strip().lower()
        self._declared_keys.add(key)
        self._key_names[domain, key] = attributes.get("attr.name", key).strip()

    def _key_name(self, domain: str, key: str) -> str | None:
        """A key's name, if it counts in this domain. One that was never declared goes by its id."""
        if key not in self._declared_keys:
            return key
        return self._key_names.get((domain, key), self._key_names.get(("all", key)))

    def _place_node(self, owner: Element, geometry: dict[str, str]) -> None:
        """Take a node's coordinates from yEd's <Geometry>, whose y runs downwards."""
        owner_tag, owner_attributes = owner
        if owner_tag != "node":
            return
        node = self._nodes.get(owner_attributes.get("id", "").strip(), {})
        node["x"] = geometry.get("x", "")
        node["y"] = f"-{geometry.get('y', '')}".replace("--", "")  # negated, as text

    def _note_graph_data(self, key: str, text: str) -> None:
        name = (self._key_name("graph", key) or "").lower()
        if name == "start":
            self.graphs[-1].start = text
        if name == "crs":  # as in OSMnx
            self._in_degrees |= is_in_degrees(text)
        else:
            self._in_degrees |= "epsg:4326" in text.lower()

    def _begin_graph(self) -> None:
        self.graphs.append(Listing(defaults=self._edge_defaults, keys_first=True))
        self._nodes = {}
        self._arcs = []
        self._two_way = []

    def _finish_graph(self) -> None:
        graph = self.graphs[-1]
        graph.vertices = list(self._nodes)
        graph.read_labels(self._nodes)
        graph.remarks += direction_remarks(self._arcs, self._two_way)
        graph.read_points(self._nodes, self._in_degrees)
        for node, attributes in self._nodes.items():
            if re.fullmatch(r"-?[0-9]{1,19}", attributes.get("id", "")):  # a 64-bit ID has 19 digits
                graph.ids[node] = int(attributes["id"])


def read_graphml(text: str) -> list[Listing]:
    """Read every graph of a GraphML file."""
    reader = _Reader()
    walk(text, reader.opened, reader.closed)
    return reader.graphs
