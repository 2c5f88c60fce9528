"""Which format a file has, from its content and its suffix."""

import re

from tadpole_gym.checks import MAX_VERTICES
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files import by_networkx
from tadpole_gym.files.edge_list import read_table
from tadpole_gym.files.graphml import read_graphml
from tadpole_gym.files.listing import Listing, Weight
from tadpole_gym.files.tsplib import read_tsplib

MAX_LINES = 5 * MAX_VERTICES

_THEN = ", and write the graph with networkx.write_graphml"
_UNREAD = (  # a name, its suffixes, how its text begins, and the way to convert it
    (
        "Graphviz's DOT",
        (".dot", ".gv"),
        r'(?i:(strict\s+)?(di)?graph)\s*("[^"]*"|\w*)\s*\{(?![\'}])',
        "read it with networkx.nx_pydot.read_dot" + _THEN,
    ),
    ("Cytoscape's SIF", (".sif",), None, "export the network from Cytoscape as GraphML"),
    ("Matrix Market", (".mtx",), "%%MatrixMarket", "read it with scipy.io.mmread and networkx.Graph" + _THEN),
    ("LEDA", (".gw", ".leda"), r"LEDA\.GRAPH", "read it with networkx.read_leda" + _THEN),
    (
        "graph6",
        (".g6", ".s6"),
        ">>(graph|sparse)6<<",
        "read it with networkx.read_graph6 or read_sparse6" + _THEN,
    ),
    ("an adjacency list", (".adjlist",), None, "read it with networkx.read_adjlist" + _THEN),
    (
        "DIMACS",
        (),
        r"(c( .*)?\n)*p (edge|sp|col|max) [0-9]+ [0-9]+",
        "keep its edge lines, without their letter",
    ),
    ("UCINET's DL", (".dl",), r"(?i:dl\s+n\s*=)", "open it in Gephi, and export it as GraphML"),
    ("GUESS's GDF", (".gdf",), "nodedef>", "open it in Gephi, and export it as GraphML"),
    ("Tulip's TLP", (".tlp",), r"\(tlp ", "open it in Gephi, and export it as GraphML"),
    ("XGMML", (".xgmml",), None, "export the network from Cytoscape as GraphML"),
)
_BINARY = (
    ((".xlsx", ".xls", ".ods"), "a spreadsheet; save the sheet as CSV"),
    ((".gz", ".bz2", ".xz", ".zip", ".graphmlz"), "compressed; unpack it first"),
)


def refuse_binary(data: bytes, suffix: str) -> None:
    for suffixes, advice in _BINARY:
        if suffix in suffixes and data.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b", b"BZh", b"\xfd7z")):
            raise TadpoleError(f"the file is {advice}")


def is_json(text: str, suffix: str) -> bool:
    if suffix in (".json", ".jsonl", ".ndjson"):
        return True
    return text[:4096].lstrip()[:1] in ("{", "[") and suffix not in (".csv", ".tsv")


def read_listings(text: str, suffix: str, weight: Weight) -> list[Listing]:
    """The graphs of a file in any format but JSON."""
    head = text.lstrip()[:4096]
    content = re.sub(r"\A(\s*(#|%(?!%)|//).*\n)*\s*", "", head)  # after the comments
    for name, suffixes, beginning, advice in _UNREAD:
        if re.match(beginning, content) if beginning else suffix in suffixes:
            raise TadpoleError(f"it is {name}, which is not read; {advice}")
        if suffix in suffixes:
            raise TadpoleError(f"by its suffix it is {name}, which is not read; {advice}")
    if suffix in (".graphml", ".xml", ".gexf") or (head[0] == "<" and suffix not in (".csv", ".tsv")):
        return [by_networkx.read_gexf(text)] if re.search(r"<gexf\b", head) else read_graphml(text)
    if suffix == ".gml" or re.match(r"((Creator|Version)\s.*\s+)*graph\s*\[", content):
        return [by_networkx.read_gml(text)]
    if text.count("\n") > MAX_LINES:
        raise TadpoleError(f"the file has more than {MAX_LINES:,} lines")
    if suffix in (".tsp", ".atsp") or re.search(r"(?m)^\s*EDGE_WEIGHT_TYPE\s*:", head):
        return [read_tsplib(text)]
    if re.match(r"(?i)\*(network|vertices)\s", content):
        return [by_networkx.read_pajek(text)]
    if by_networkx.DICT_LINE.fullmatch(content.partition("\n")[0]):
        return [by_networkx.read_dict_lines(text)]
    return [read_table(text, weight)]
