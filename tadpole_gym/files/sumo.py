"""SUMO's road networks, as "SUMO Road Networks" in its manual describes them.

A junction is a vertex, and a normal edge weighs as much as its first lane is long. SUMO gives all lanes of an
edge one length. The edges inside a junction, its crossings and walking areas, and the connectors of districts
are not read.
"""

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.xml import Element, required, walk
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import counted


class _Reader:
    def __init__(self) -> None:
        self.listing = Listing(columns={"length": {}})
        self.junctions: dict[str, dict[str, str]] = {}
        self.skipped = 0
        self._awaits_a_lane = False

    def opened(self, path: list[Element], line: int) -> None:
        tag, attributes = element = path[-1]
        if len(path) == 1 and tag != "net":
            raise TadpoleError(f"a SUMO network's root is <net>, not {show(tag)}")
        if len(path) == 2 and tag == "edge":
            self._awaits_a_lane = attributes.get("function", "normal") in ("normal", "")
            self._note_an_edge(element, line)
        elif tag == "lane" and self._awaits_a_lane and len(path) > 2 and path[1][0] == "edge":
            self.listing.carry([("length", required(element, "length", line))])
            self._awaits_a_lane = False
        elif len(path) == 2 and tag == "junction" and attributes.get("type") != "internal":
            self.junctions[required(element, "id", line)] = {axis: attributes.get(axis, "") for axis in "xy"}

    def _note_an_edge(self, element: Element, line: int) -> None:
        if self._awaits_a_lane:
            self.listing.edges.append((required(element, "from", line), required(element, "to", line)))
            self.listing.lines.append(line)
        else:
            self.skipped += 1


def read_sumo(text: str) -> Listing:
    reader = _Reader()
    walk(text, reader.opened)
    listing = reader.listing
    ends = {end for edge in listing.edges for end in edge}
    listing.vertices = [junction for junction in reader.junctions if junction in ends]
    listing.place_vertices(reader.junctions)
    if reader.skipped:
        listing.remarks.append(f"{counted(reader.skipped, 'edge')} inside junctions or to districts left out")
    if unused := len(reader.junctions) - len(listing.vertices):
        listing.remarks.append(f"{counted(unused, 'junction')} without a road left out")
    listing.remarks += on_directions(listing.edges)
    return listing
