"""GraphML.

NetworkX's reader will not do: it ignores a key's domain and its default, needs every key declared
and named, reads only the first graph, and gives neither the edges' order nor their lines.
"""

import re

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.xml import Element, required, walk
from tadpole_gym.graphs.directions import Pair, on_directions
from tadpole_gym.graphs.listing import Listing, is_in_degrees


class _Reader:
    def __init__(self) -> None:
        self.keys: dict[tuple[str, str], str] = {}  # from a key's domain and id to its name
        self.declared: set[str] = set()
        self.defaults: dict[str, str] = {}
        self.in_degrees = False
        self.graphs: list[Listing] = []
        self.nodes: dict[str, dict[str, str]] = {}  # the present graph's, with their attributes
        self.by_direction: dict[bool, list[Pair]] = {}  # its edges, by whether they are directed

    def name(self, domain: str, key: str) -> str | None:
        """A key's name, if it counts in this domain. One that was never declared goes by its id."""
        return self.keys.get(
            (domain, key), self.keys.get(("all", key), None if key in self.declared else key)
        )

    def opened(self, path: list[Element], line: int) -> None:
        (tag, attributes), parent = path[-1], path[-2][0] if len(path) > 1 else None
        if parent is None and tag != "graphml":
            raise TadpoleError(f"it is XML, but not GraphML, GEXF or a SUMO network: its root is {show(tag)}")
        if tag == "hyperedge" or (tag == "graph" and len(path) != 2):
            raise TadpoleError(f"line {line}: a hyperedge or a nested graph is not read")
        if tag == "graph":
            self.graphs.append(Listing(defaults=self.defaults, keys_first=True))
            self.nodes = {}
            self.by_direction = {True: [], False: []}
        elif tag == "key":
            key = required(path[-1], "id", line)
            self.declared.add(key)
            self.keys[attributes.get("for", "all").strip().lower(), key] = attributes.get(
                "attr.name", key
            ).strip()
        elif tag == "node" and parent == "graph":
            self.nodes[required(path[-1], "id", line)] = {}
        elif tag == "geometry" and len(path) > 3 and path[2][0] == "node":  # yEd's y runs downwards
            own = self.nodes.get(path[2][1].get("id", "").strip(), {})
            own |= {"x": attributes.get("x", ""), "y": f"-{attributes.get('y', '')}".replace("--", "")}
        elif tag == "edge" and parent == "graph":
            self.graphs[-1].edges.append(
                (required(path[-1], "source", line), required(path[-1], "target", line))
            )
            self.graphs[-1].lines.append(line)
            direction = attributes.get("directed") or path[-2][1].get("edgedefault", "")
            self.by_direction[direction.lower() in ("true", "1", "directed")].append(
                self.graphs[-1].edges[-1]
            )
            self.graphs[-1].carry(
                item for item in attributes.items() if item[0] not in ("source", "target", "id")
            )

    def closed(self, path: list[Element], text: str) -> None:
        (tag, attributes), tags = path[-1], [tag for tag, _ in path[1:3]]
        if tag == "default" and len(path) > 1 and path[-2][0] == "key":
            if text and (name := self.name("edge", path[-2][1]["id"].strip())):
                self.defaults[name] = text
        elif tag == "graph":
            self._finish(self.graphs[-1])
        elif tags == ["graph", "data"] and tag == "data":
            if (self.name("graph", attributes.get("key", "")) or "").lower() == "start":
                self.graphs[-1].start = text
            is_crs = (self.name("graph", attributes.get("key", "")) or "").lower() == "crs"  # as in OSMnx
            self.in_degrees |= is_in_degrees(text) if is_crs else "epsg:4326" in text.lower()
        elif tags in (["graph", "node"], ["graph", "edge"]) and text:
            is_data, is_yeds_label = tag == "data" and len(path) == 4, tag == tags[1] + "label"
            name = self.name(tags[1], attributes.get("key", "")) if is_data else "label" * is_yeds_label
            if name and tags[1] == "edge":
                self.graphs[-1].carry([(name, text)])
            elif name:
                self.nodes[path[2][1]["id"].strip()].setdefault(name.lower(), text)

    def _finish(self, graph: Listing) -> None:
        graph.vertices = list(self.nodes)
        graph.name_vertices(self.nodes)
        graph.remarks += on_directions(self.by_direction[True], self.by_direction[False])
        graph.place_vertices(self.nodes, self.in_degrees)
        for node, own in self.nodes.items():
            if re.fullmatch(r"-?[0-9]{1,19}", own.get("id", "")):
                graph.ids[node] = int(own["id"])


def read_graphml(text: str) -> list[Listing]:
    reader = _Reader()
    walk(text, reader.opened, reader.closed)
    return reader.graphs
