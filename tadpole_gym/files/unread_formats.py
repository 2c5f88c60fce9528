"""Recognising the formats that are not read, so that the error can say how to convert the file."""

import re
from typing import NamedTuple

from tadpole_gym.errors import TadpoleError

_TAR_MAGIC = slice(257, 262)  # where a tar header has the word "ustar"


class _UnreadFormat(NamedTuple):
    name: str
    advice: str
    """How to convert a file."""
    suffixes: tuple[str, ...] = ()
    beginning: str | None = None
    """A pattern for how its text begins, if that is distinctive."""


_THEN_WRITE = ", and write the graph with networkx.write_graphml"
_BY_CYTOSCAPE = "export the network from Cytoscape as GraphML"
_BY_GEPHI = "open it in Gephi, and export it as GraphML"

_UNREAD_FORMATS = (
    _UnreadFormat(
        "Graphviz's DOT",
        "read it with networkx.nx_pydot.read_dot" + _THEN_WRITE,
        suffixes=(".dot", ".gv"),
        beginning=r'(?i:(strict\s+)?(di)?graph)\s*("[^"]*"|\w*)\s*\{(?![\'}])',
    ),
    _UnreadFormat("Cytoscape's SIF", _BY_CYTOSCAPE, suffixes=(".sif",)),
    _UnreadFormat(
        "LEDA",
        "read it with networkx.read_leda" + _THEN_WRITE,
        suffixes=(".gw", ".leda"),
        beginning=r"LEDA\.GRAPH",
    ),
    _UnreadFormat(
        "graph6",
        "read it with networkx.read_graph6 or read_sparse6" + _THEN_WRITE,
        suffixes=(".g6", ".s6"),
        beginning=">>(graph|sparse)6<<",
    ),
    _UnreadFormat(
        "an adjacency list", "read it with networkx.read_adjlist" + _THEN_WRITE, suffixes=(".adjlist",)
    ),
    _UnreadFormat("the Trivial Graph Format", "keep the lines after the #", suffixes=(".tgf",)),
    _UnreadFormat("LGL", "read it with igraph, and write GraphML", suffixes=(".lgl",)),
    _UnreadFormat("a web page", "download the file itself", beginning=r"(?i:<!DOCTYPE html|<html\b)"),
    _UnreadFormat(
        "a pointer of Git LFS",
        "fetch the file itself with git lfs pull",
        beginning=r"version https://git-lfs\.",
    ),
    _UnreadFormat("METIS", "write one edge a line", suffixes=(".metis",)),
    _UnreadFormat(
        "SteinLib's STP",
        "keep the lines that begin with E, without that letter",
        suffixes=(".stp",),
        beginning="(?i:33D32945 STP)",
    ),
    _UnreadFormat("UCINET's DL", _BY_GEPHI, suffixes=(".dl",), beginning=r"(?i:dl\s+n\s*=)"),
    _UnreadFormat("GUESS's GDF", _BY_GEPHI, suffixes=(".gdf",), beginning="nodedef>"),
    _UnreadFormat("Tulip's TLP", _BY_GEPHI, suffixes=(".tlp",), beginning=r"\(tlp "),
    _UnreadFormat("XGMML", _BY_CYTOSCAPE, suffixes=(".xgmml",)),
)

_BINARY_SIGNATURES = (b"PK", b"\xd0\xcf", b"\xfd7z", b"(\xb5/\xfd", b"7z\xbc")
"""How zip, Excel's older files, xz, Zstandard and 7-Zip begin."""


def refuse_binary(data: bytes, suffix: str) -> None:
    """Raise if the bytes are a spreadsheet or an archive."""
    if data.startswith(_BINARY_SIGNATURES):
        if suffix in (".xlsx", ".xls", ".ods"):
            raise TadpoleError("the file is a spreadsheet; save the sheet as CSV")
        if suffix in (".xz", ".zip", ".zst", ".7z"):
            raise TadpoleError(
                "the file is packed in a way that is not read; unpack it, or use gzip or bzip2"
            )
    if data[_TAR_MAGIC] == b"ustar":
        raise TadpoleError("the file is a tar archive; unpack it, and load the graph's own file")


def _is_metis(text: str, content: str) -> bool:
    """Whether a line `n m` is followed by just n lines of numbers."""
    sizes = re.match(r"([0-9]{1,9})[ \t]+[0-9]+.*\n", content)
    if not sizes:
        return False
    lines_of_numbers = len(re.findall(r"(?m)^[ \t]*[0-9]", text))
    return lines_of_numbers == int(sizes[1]) + 1


def refuse_unread_text(text: str, content: str, suffix: str) -> None:
    """Raise if the text has a format that is not read. `content` is its beginning after any comments."""
    for name, advice, suffixes, beginning in _UNREAD_FORMATS:
        if beginning and re.match(beginning, content):
            raise TadpoleError(f"it is {name}, which is not read; {advice}")
        if suffix in suffixes:
            evidence = "by its suffix " if beginning else ""
            raise TadpoleError(f"{evidence}it is {name}, which is not read; {advice}")
    if suffix == ".graph" and _is_metis(text, content):
        raise TadpoleError(
            "by its suffix and its lines it is METIS, which is not read; write one edge a line"
        )
