"""Finding a file's format from its content and its suffix, and calling that format's reader."""

import re
from collections.abc import Callable
from pathlib import Path

from tadpole_gym.checks import MAX_VERTICES
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files import by_networkx, dimacs, konect, tntp
from tadpole_gym.files.coordinates import add_coordinates
from tadpole_gym.files.gexf import read_gexf
from tadpole_gym.files.graphml import read_graphml
from tadpole_gym.files.matrix_market import read_matrix_market
from tadpole_gym.files.movingai import read_movingai
from tadpole_gym.files.options import FORMAT_NAMES, LoadOptions
from tadpole_gym.files.pajek import read_pajek
from tadpole_gym.files.sumo import read_sumo
from tadpole_gym.files.tables.reader import read_table
from tadpole_gym.files.tsplib import read_tsplib
from tadpole_gym.files.unread_formats import refuse_unread_text
from tadpole_gym.files.xml_stream import root_tag
from tadpole_gym.graphs.listing import Listing

MAX_LINES = 5 * MAX_VERTICES  # for formats that have about a line for each vertex, edge or arc

_READERS: dict[str, Callable[[str], Listing]] = {
    "DIMACS": dimacs.read_dimacs,
    "GEXF": read_gexf,
    "GML": by_networkx.read_gml,
    "Matrix Market": read_matrix_market,
    "MovingAI": read_movingai,
    "NetworkX's edge list": by_networkx.read_dict_lines,
    "Pajek": read_pajek,
    "SUMO": read_sumo,
    "TNTP": tntp.read_tntp,
    "TSPLIB": read_tsplib,
}
"""The readers that need only the text and return one graph, by the format's name."""

_XML_SUFFIXES = (".graphml", ".graphmlz", ".xml", ".gexf")
_FORMAT_BY_ROOT_TAG = {"gexf": "GEXF", "net": "SUMO"}
_FORMAT_BY_SUFFIX = {
    ".gml": "GML",
    ".mtx": "Matrix Market",
    ".tntp": "TNTP",
    ".tsp": "TSPLIB",
    ".atsp": "TSPLIB",
    ".hcp": "TSPLIB",
}

# How many characters at a text's beginning are searched for signs of its format.
_HEAD = 65536
_SHORT_HEAD = 4096  # for signs that come first, or right after the comments


def is_json(text: str, suffix: str) -> bool:
    """Whether a file is JSON, by its suffix or else by its first character."""
    if suffix in (".json", ".jsonl", ".ndjson"):
        return True
    return text[:_SHORT_HEAD].lstrip()[:1] in ("{", "[") and suffix not in (".csv", ".tsv")


def _format_by_content(head: str, content: str) -> str | None:
    """The format that a text's `head` shows beyond doubt. `content` is the head after any comments."""
    if re.match(r"(?i)%+\s?MatrixMarket\b", head):
        return "Matrix Market"
    if konect.HEADER.match(head):
        return "KONECT"
    if re.match(r"(?i)(~.*\s+)*+<(NUMBER OF|FIRST THRU|TOTAL OD|END OF META)[A-Z ]*>", head):
        return "TNTP"
    if re.match(r"(c(?![,;|\w]).*\n\s*)*+p[ \t]+((sp|aux|edge)[ \t]|[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+)", head):
        return "DIMACS"
    if re.match(r"((Creator|Version)\s.*\s+)*graph\s*\[", content):
        return "GML"
    if re.search(r"(?m)^\s*(EDGE_WEIGHT_TYPE\s*:|TYPE\s*:\s*(HCP|TOUR|A?TSP|SOP|CVRP)\b)", head):
        return "TSPLIB"
    if content.startswith("*") and re.search(r"(?im)^[ \t]*\*(network|vertices)\s", content):
        return "Pajek"
    if re.match(r"(?i)type\s+\S+\s+((height|width)\s+[0-9]+\s+){2}map\s", content):
        return "MovingAI"
    if by_networkx.DICT_LINE.fullmatch(content.partition("\n")[0]):
        return "NetworkX's edge list"
    return None


def _detect_format(text: str, suffix: str) -> str | None:
    """The name of the text's format, or None for a table."""
    head = text[:_HEAD].lstrip()
    content = re.sub(r"\A(\s*(#|%(?!%)|//).*\n)*\s*", "", head[:_SHORT_HEAD])  # after the comments
    refuse_unread_text(text, content, suffix)
    if suffix == ".tntp" and re.match(r"(?i)from\s+to\s", content):  # TNTP's flows are a plain table
        return None

    by_content = _format_by_content(head, content)
    begins_with_a_tag = head.startswith("<") and suffix not in (".csv", ".tsv", ".tntp")
    if by_content != "TNTP" and (suffix in _XML_SUFFIXES or begins_with_a_tag):
        return _FORMAT_BY_ROOT_TAG.get(root_tag(text), "GraphML")
    return by_content or _FORMAT_BY_SUFFIX.get(suffix)


def read_listings(text: str, path: Path, options: LoadOptions) -> list[Listing]:
    """The graphs of a file in any format but JSON. `path` is without the suffix of any packing."""
    if options.format is None:
        name = _detect_format(text, path.suffix.lower())
    else:
        name = FORMAT_NAMES.get(options.format)
    if name not in ("GraphML", "GEXF", "GML", "SUMO") and text.count("\n") > MAX_LINES:
        raise TadpoleError(f"the file has more than {MAX_LINES:,} lines")
    if name is None:
        return [read_table(text, options)]

    options.refuse_unused(name, used=["coordinates"] if name in ("DIMACS", "TNTP") else [])
    if name == "GraphML":
        return read_graphml(text)
    if name == "KONECT":
        return [konect.read_konect(text, options.weight)]

    listing = _READERS[name](text)
    if name == "DIMACS":
        add_coordinates(listing, path.with_suffix(".co"), options, parse=dimacs.coordinate_lines)
    elif name == "TNTP":
        add_coordinates(listing, tntp.coordinates_path(path), options, parse=tntp.coordinate_lines)
    return [listing]
