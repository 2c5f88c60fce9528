"""Graphs in JSON: writing and reading Tadpole Gym's own format, and telling it from other tools' JSON."""

import json
from collections.abc import Mapping
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.documents import parse_json, stamp, unstamp
from tadpole_gym.files.node_link import read_node_link
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import set_origin
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole

VERSION = 2
"""Only a file that holds a general graph needs this version. Any other is still written as version 1."""

JSON_LINES_SUFFIXES = (".jsonl", ".ndjson")


def _version(graph: AnyGraph) -> int:
    return VERSION if isinstance(graph, Graph) else 1


def to_json(graphs: list[AnyGraph]) -> str:
    """The text of a `.json` file: one document, in which each graph has a line."""
    fields = stamp("graphs", max(map(_version, graphs)))
    families = [graph.family for graph in graphs]
    if any(families):
        fields["families"] = families
    head = json.dumps(fields).removesuffix("}")  # left open, so that the graphs can follow
    lines = ",\n".join(json.dumps(graph.to_dict()) for graph in graphs)
    return f'{head}, "graphs": [\n{lines}\n]}}\n'


def to_json_lines(graphs: list[AnyGraph]) -> str:
    """The text of a `.jsonl` file: a document for each graph."""
    documents = (stamp("graph", _version(graph)) | graph.to_dict() for graph in graphs)
    return "".join(json.dumps(document) + "\n" for document in documents)


def from_dict(data: Any) -> AnyGraph:
    """The graph of either kind whose `to_dict()` gave this JSON."""
    if isinstance(data, Mapping) and "edges" in data:
        return Graph.from_dict(data)
    return Tadpole.from_dict(data)


def _graphs_in_list(items: list[Any], families: Any) -> list[AnyGraph | Listing]:
    if families is None:
        families = [None] * len(items)
    if not (isinstance(families, list) and len(families) == len(items)):
        raise TadpoleError(f"its 'families' must have {len(items):,} entries, one a graph")

    graphs: list[AnyGraph | Listing] = []
    for number, (data, family) in enumerate(zip(items, families, strict=True), 1):
        try:
            if not (family is None or isinstance(family, str)):
                raise TadpoleError(f"a graph's family must be a name, not {show(family)}")
            graphs.append(set_origin(from_dict(data), family))
        except TadpoleError as error:
            raise TadpoleError(f"graph {number}: {error}") from None
    return graphs


def _graphs_in(document: Any, format: str | None) -> list[AnyGraph | Listing]:
    families = None
    if isinstance(document, Mapping):
        if "nodes" in document and "adjacency" in document:
            raise TadpoleError(
                "it is NetworkX's adjacency JSON, which is not read; use networkx.node_link_data"
            )
        if "nodes" in document:
            return [read_node_link(document, format)]
        if document.get("type") == "FeatureCollection":
            raise TadpoleError("it is GeoJSON, which is not read; make a graph of its lines, as OSMnx does")
        if "elements" in document:
            raise TadpoleError("it is Cytoscape's JSON, which is not read; export the network as GraphML")

        if "graphs" in document:
            fields = unstamp(document, "graphs", VERSION)
            document = fields["graphs"]
            families = fields.get("families")
        elif "format" in document or "version" in document:
            document = unstamp(document, "graph", VERSION)

    if isinstance(document, list):
        return _graphs_in_list(document, families)
    return [from_dict(document)]


def _has_a_document_a_line(lines: list[tuple[int, str]], suffix: str) -> bool:
    _, first_line = lines[0]
    is_an_array = first_line.lstrip()[0] == "["  # which may be saved under either suffix
    if suffix in JSON_LINES_SUFFIXES and not is_an_array:
        return True
    return len(lines) > 1 and all(line.lstrip()[0] == "{" and line.rstrip()[-1] == "}" for _, line in lines)


def read_json(text: str, suffix: str, format: str | None) -> list[AnyGraph | Listing]:
    """The graphs of a JSON or JSON Lines file. Those of node-link JSON come as listings."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not _has_a_document_a_line(lines, suffix):
        return _graphs_in(parse_json(text), format)

    graphs: list[AnyGraph | Listing] = []
    for number, line in lines:
        try:
            graphs += _graphs_in(parse_json(line), format)
        except TadpoleError as error:
            raise TadpoleError(f"line {number}: {error}") from None
    return graphs
