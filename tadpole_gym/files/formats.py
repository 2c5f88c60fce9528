"""Which format a file has, from its content and its suffix."""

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
from tadpole_gym.files.options import OTHER_FORMATS, Reading
from tadpole_gym.files.pajek import read_pajek
from tadpole_gym.files.sumo import read_sumo
from tadpole_gym.files.table import read_table
from tadpole_gym.files.tsplib import read_tsplib
from tadpole_gym.files.xml import root_of
from tadpole_gym.graphs.listing import Listing

MAX_LINES = 5 * MAX_VERTICES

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
_XML = (".graphml", ".graphmlz", ".xml", ".gexf")
_SUFFIXES = {".gml": "GML", ".mtx": "Matrix Market", ".tntp": "TNTP"} | dict.fromkeys(
    (".tsp", ".atsp", ".hcp"), "TSPLIB"
)

_THEN = ", and write the graph with networkx.write_graphml"
_UNREAD = (  # a name, its suffixes, how its text begins, and the way to convert it
    (
        "Graphviz's DOT",
        (".dot", ".gv"),
        r'(?i:(strict\s+)?(di)?graph)\s*("[^"]*"|\w*)\s*\{(?![\'}])',
        "read it with networkx.nx_pydot.read_dot" + _THEN,
    ),
    ("Cytoscape's SIF", (".sif",), None, "export the network from Cytoscape as GraphML"),
    ("LEDA", (".gw", ".leda"), r"LEDA\.GRAPH", "read it with networkx.read_leda" + _THEN),
    (
        "graph6",
        (".g6", ".s6"),
        ">>(graph|sparse)6<<",
        "read it with networkx.read_graph6 or read_sparse6" + _THEN,
    ),
    ("an adjacency list", (".adjlist",), None, "read it with networkx.read_adjlist" + _THEN),
    ("the Trivial Graph Format", (".tgf",), None, "keep the lines after the #"),
    ("LGL", (".lgl",), None, "read it with igraph, and write GraphML"),
    ("a web page", (), r"(?i:<!DOCTYPE html|<html\b)", "download the file itself"),
    ("a pointer of Git LFS", (), r"version https://git-lfs\.", "fetch the file itself with git lfs pull"),
    ("METIS", (".metis",), None, "write one edge a line"),
    (
        "SteinLib's STP",
        (".stp",),
        "(?i:33D32945 STP)",
        "keep the lines that begin with E, without that letter",
    ),
    ("UCINET's DL", (".dl",), r"(?i:dl\s+n\s*=)", "open it in Gephi, and export it as GraphML"),
    ("GUESS's GDF", (".gdf",), "nodedef>", "open it in Gephi, and export it as GraphML"),
    ("Tulip's TLP", (".tlp",), r"\(tlp ", "open it in Gephi, and export it as GraphML"),
    ("XGMML", (".xgmml",), None, "export the network from Cytoscape as GraphML"),
)
_BINARY = (
    ((".xlsx", ".xls", ".ods"), "a spreadsheet; save the sheet as CSV"),
    ((".xz", ".zip", ".zst", ".7z"), "packed in a way that is not read; unpack it, or use gzip or bzip2"),
)


def refuse_binary(data: bytes, suffix: str) -> None:
    for suffixes, advice in _BINARY:
        if suffix in suffixes and data.startswith((b"PK", b"\xd0\xcf", b"\xfd7z", b"(\xb5/\xfd", b"7z\xbc")):
            raise TadpoleError(f"the file is {advice}")
    if data[257:262] == b"ustar":
        raise TadpoleError("the file is a tar archive; unpack it, and load the graph's own file")


def is_json(text: str, suffix: str) -> bool:
    if suffix in (".json", ".jsonl", ".ndjson"):
        return True
    return text[:4096].lstrip()[:1] in ("{", "[") and suffix not in (".csv", ".tsv")


def _by_content(head: str, content: str) -> str | None:
    """The format that a text's beginning shows beyond doubt. `content` is that without its comments."""
    signs = {
        "Matrix Market": re.match(r"(?i)%+\s?MatrixMarket\b", head),
        "KONECT": konect.HEADER.match(head),
        "TNTP": re.match(r"(?i)(~.*\s+)*+<(NUMBER OF|FIRST THRU|TOTAL OD|END OF META)[A-Z ]*>", head),
        "DIMACS": re.match(
            r"(c(?![,;|\w]).*\n\s*)*+p[ \t]+((sp|aux|edge)[ \t]|[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+)", head
        ),
        "GML": re.match(r"((Creator|Version)\s.*\s+)*graph\s*\[", content),
        "TSPLIB": re.search(r"(?m)^\s*(EDGE_WEIGHT_TYPE\s*:|TYPE\s*:\s*(HCP|TOUR|A?TSP|SOP|CVRP)\b)", head),
        "Pajek": content[:1] == "*" and re.search(r"(?im)^[ \t]*\*(network|vertices)\s", content),
        "MovingAI": re.match(r"(?i)type\s+\S+\s+((height|width)\s+[0-9]+\s+){2}map\s", content),
        "NetworkX's edge list": by_networkx.DICT_LINE.fullmatch(content.partition("\n")[0]),
    }
    return next((name for name, sign in signs.items() if sign), None)


def _format(text: str, suffix: str) -> str | None:
    """Its name, or None for a table."""
    head = text[:65536].lstrip()
    content = re.sub(r"\A(\s*(#|%(?!%)|//).*\n)*\s*", "", head[:4096])  # after the comments
    for name, suffixes, beginning, advice in _UNREAD:
        if re.match(beginning, content) if beginning else suffix in suffixes:
            raise TadpoleError(f"it is {name}, which is not read; {advice}")
        if suffix in suffixes:
            raise TadpoleError(f"by its suffix it is {name}, which is not read; {advice}")
    sizes = re.match(r"([0-9]{1,9})[ \t]+[0-9]+.*\n", content)
    if suffix == ".graph" and sizes and len(re.findall(r"(?m)^[ \t]*[0-9]", text)) == int(sizes[1]) + 1:
        raise TadpoleError(
            "by its suffix and its lines it is METIS, which is not read; write one edge a line"
        )
    if suffix == ".tntp" and re.match(r"(?i)from\s+to\s", content):  # TNTP's flows are a plain table
        return None
    found = _by_content(head, content)
    if found != "TNTP" and (suffix in _XML or (head[:1] == "<" and suffix not in (".csv", ".tsv", ".tntp"))):
        return {"gexf": "GEXF", "net": "SUMO"}.get(root_of(text), "GraphML")
    return found or _SUFFIXES.get(suffix)


def read_listings(text: str, path: Path, options: Reading) -> list[Listing]:
    """The graphs of a file in any format but JSON. `path` is without the suffix of any packing."""
    kind = _format(text, path.suffix.lower()) if options.format is None else OTHER_FORMATS.get(options.format)
    if kind not in ("GraphML", "GEXF", "GML", "SUMO") and text.count("\n") > MAX_LINES:
        raise TadpoleError(f"the file has more than {MAX_LINES:,} lines")
    if kind is None:
        return [read_table(text, options)]
    options.only(kind, *["coordinates"] * (kind in ("DIMACS", "TNTP")))
    if kind == "GraphML":
        return read_graphml(text)
    listing = konect.read_konect(text, options.weight) if kind == "KONECT" else _READERS[kind](text)
    if kind == "DIMACS":
        add_coordinates(listing, path.with_suffix(".co"), options, dimacs.coordinate_lines)
    elif kind == "TNTP":
        beside = path.with_name(re.sub(r"(?i)([_.]net)?(\.tntp|\.txt)?$", "_node.tntp", path.name, count=1))
        add_coordinates(listing, beside, options, tntp.coordinate_lines)
    return [listing]
