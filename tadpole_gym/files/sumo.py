"""SUMO's road networks, as "SUMO Road Networks" in its manual describes them.

A junction is a vertex, and a normal edge weighs as much as its first lane is long. SUMO gives all lanes of an
edge one length. The edges inside a junction, its crossings and walking areas, and the connectors of districts
are not read.
"""

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.xml_stream import Element, required_attribute, walk
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import counted


class _Reader:
    """Collects the roads and the junctions, as `walk` calls `opened`."""

    def __init__(self) -> None:
        self.listing = Listing(columns={"length": {}})
        self.junctions: dict[str, dict[str, str]] = {}  # each one's x and y, by its id
        self.skipped_edges = 0
        self._awaits_a_lane = False  # whether the latest edge is a road whose length is still to come

    def opened(self, path: list[Element], line: int) -> None:
        element = path[-1]
        tag, attributes = element
        depth = len(path)
        if depth == 1:
            if tag != "net":
                raise TadpoleError(f"a SUMO network's root is <net>, not {show(tag)}")
        elif depth == 2:
            if tag == "edge":
                self._add_edge(element, line)
            elif tag == "junction" and attributes.get("type") != "internal":
                junction = required_attribute(element, "id", line)
                self.junctions[junction] = {"x": attributes.get("x", ""), "y": attributes.get("y", "")}
        elif tag == "lane" and self._awaits_a_lane:
            owner_tag, _ = path[1]  # the root's child that holds the lane
            if owner_tag == "edge":
                self.listing.add_attributes([("length", required_attribute(element, "length", line))])
                self._awaits_a_lane = False

    def _add_edge(self, element: Element, line: int) -> None:
        _, attributes = element
        is_a_road = attributes.get("function", "normal") in ("normal", "")
        self._awaits_a_lane = is_a_road
        if not is_a_road:
            self.skipped_edges += 1
            return
        ends = required_attribute(element, "from", line), required_attribute(element, "to", line)
        self.listing.edges.append(ends)
        self.listing.lines.append(line)


def read_sumo(text: str) -> Listing:
    """Read the roads of a `.net.xml` file, and the junctions that they join."""
    reader = _Reader()
    walk(text, reader.opened)
    listing = reader.listing
    ends = {end for edge in listing.edges for end in edge}
    listing.vertices = [junction for junction in reader.junctions if junction in ends]
    listing.read_points(reader.junctions)

    if reader.skipped_edges:
        listing.remarks.append(
            f"{counted(reader.skipped_edges, 'edge')} inside junctions or to districts left out"
        )
    if unused := len(reader.junctions) - len(listing.vertices):
        listing.remarks.append(f"{counted(unused, 'junction')} without a road left out")
    listing.remarks += direction_remarks(listing.edges)
    return listing
