"""`save` and `load`. docs/files.md describes the formats."""

import gc
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from tadpole_gym.checks import choice, label, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.atomic import PathLike, write_text
from tadpole_gym.files.documents import parse_json, stamp, unstamp
from tadpole_gym.files.formats import is_json, read_listings, refuse_binary
from tadpole_gym.files.node_link import read_node_link
from tadpole_gym.files.options import JSONS, Reading
from tadpole_gym.files.text import PACKED, decode, is_guessed, marked_encoding, read_unpacked
from tadpole_gym.files.xml import declared_encoding
from tadpole_gym.graphs.assemble import find_name
from tadpole_gym.graphs.building import build
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.listing import UNWEIGHTED, Listing, Weight
from tadpole_gym.graphs.origin import warn_of_cautions
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole, either_kind

VERSION = 2
"""Only a file that holds a general graph needs it. Any other is still written as version 1."""
_LINES = (".jsonl", ".ndjson")


def saved_format(path: PathLike) -> str:
    """The suffix of `path`, if `save` can write it."""
    return choice(Path(path).suffix.lower(), "suffix for a file of graphs", (".json", *_LINES))


def _version(graph: AnyGraph) -> int:
    return VERSION if isinstance(graph, Graph) else 1


def from_dict(data: Any) -> AnyGraph:
    return (Graph if isinstance(data, Mapping) and "edges" in data else Tadpole).from_dict(data)


def _with_family(data: Any, family: Any) -> AnyGraph:
    if not (family is None or isinstance(family, str)):
        raise TadpoleError(f"a graph's family must be a name, not {show(family)}")
    return from_dict(data)._traced(family)


def save(instances: AnyGraph | Iterable[AnyGraph], path: PathLike) -> None:
    """Write graphs to a file, atomically. `load` gives them back exactly.

    Args:
        instances: A graph, or a list of them.
        path: A `.json` or `.jsonl` file, which is replaced if it exists.

    Raises:
        TadpoleError: For another suffix, an empty list, or something that is no graph.
    """
    graphs = [instances] if isinstance(instances, AnyGraph) else list(instances)
    if not graphs or not all(isinstance(graph, AnyGraph) for graph in graphs):
        raise TadpoleError(f"save takes a graph or a list of at least one, not {show(instances)}")
    if saved_format(path) == ".json":
        families = [graph.family for graph in graphs]
        fields = stamp("graphs", max(map(_version, graphs))) | (
            {"families": families} if any(families) else {}
        )
        head = json.dumps(fields)[:-1]
        rows = ",\n".join(json.dumps(graph.to_dict()) for graph in graphs)
        write_text(path, f'{head}, "graphs": [\n{rows}\n]}}\n')
    else:
        write_text(
            path, "".join(json.dumps(stamp("graph", _version(g)) | g.to_dict()) + "\n" for g in graphs)
        )


def _graphs_in(document: Any, format: str | None) -> list[AnyGraph | Listing]:
    if isinstance(document, Mapping) and "nodes" in document:
        if "adjacency" in document:
            raise TadpoleError(
                "it is NetworkX's adjacency JSON, which is not read; use networkx.node_link_data"
            )
        return [read_node_link(document, format)]
    if isinstance(document, Mapping) and document.get("type") == "FeatureCollection":
        raise TadpoleError("it is GeoJSON, which is not read; make a graph of its lines, as OSMnx does")
    if isinstance(document, Mapping) and "elements" in document:
        raise TadpoleError("it is Cytoscape's JSON, which is not read; export the network as GraphML")
    families = None
    if isinstance(document, Mapping) and "graphs" in document:
        fields = unstamp(document, "graphs", VERSION)
        document, families = fields["graphs"], fields.get("families")
    elif isinstance(document, Mapping) and ("format" in document or "version" in document):
        document = unstamp(document, "graph", VERSION)
    if not isinstance(document, list):
        return [from_dict(document)]
    if families is not None and not (isinstance(families, list) and len(families) == len(document)):
        raise TadpoleError(f"its 'families' must have {len(document):,} entries, one a graph")
    graphs: list[AnyGraph | Listing] = []
    for number, data in enumerate(document):
        try:
            graphs.append(_with_family(data, families[number] if families else None))
        except TadpoleError as error:
            raise TadpoleError(f"graph {number + 1}: {error}") from None
    return graphs


def _read_json(text: str, suffix: str, format: str | None) -> list[AnyGraph | Listing]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    one_a_line = all(line.lstrip()[0] == "{" and line.rstrip()[-1] == "}" for _, line in lines)
    # An array may be saved under that suffix too.
    by_line = suffix in _LINES and lines[0][1].lstrip()[0] != "["
    if not (by_line or (one_a_line and len(lines) > 1)):
        return _graphs_in(parse_json(text), format)
    graphs: list[AnyGraph | Listing] = []
    for number, line in lines:
        try:
            graphs += _graphs_in(parse_json(line), format)
        except TadpoleError as error:
            raise TadpoleError(f"line {number}: {error}") from None
    return graphs


def _adjusted(graph: AnyGraph, start: str | int | None, weight: Weight) -> AnyGraph:
    """A graph of our own format, with another start or without its weights."""
    if weight not in (None, False, "weight"):
        raise TadpoleError(
            f"a graph in Tadpole Gym's format has its weights, and no attribute {show(weight)}"
        )
    if weight is False and isinstance(graph, Graph):
        graph = Graph(
            [(u, v, 1) for u, v, _ in graph.edges], graph.start, graph.ids, graph.names, points=graph.points
        )
    elif weight is False and isinstance(graph, Tadpole):
        graph = Tadpole(
            [1] * len(graph.cycle), [1] * len(graph.stem), graph.start, graph.ids, names=graph.names
        )
    graph = graph._traced(remarks=[UNWEIGHTED] * (weight is False))
    if start is None:
        return graph
    if graph.names is None and not isinstance(start, str):
        vertex = whole(start, "start", 0, graph.n - 1)
    else:
        names = [graph.name(vertex) for vertex in range(graph.n)]
        vertex = names.index(find_name(str(start), names))
    return graph.starting_at(vertex)


def _read(path: Path, options: Reading) -> Iterator[AnyGraph]:
    data, plain = read_unpacked(path), path.with_suffix("") if path.suffix.lower() in PACKED else path
    refuse_binary(data, suffix := plain.suffix.lower())
    encoding = options.encoding or marked_encoding(data) or declared_encoding(data)
    text, guessed = decode(data, encoding), not encoding and is_guessed(data)
    del data
    if not text or text.isspace():
        raise TadpoleError("the file is empty")
    found: Sequence[AnyGraph | Listing]
    if options.format in JSONS or (options.format is None and is_json(text, suffix)):
        options.only("JSON")
        found = _read_json(text, suffix, options.format)
    else:
        found = read_listings(text, plain, options)
    del text
    if not found:
        raise TadpoleError("the file holds no graph")
    for one in found:
        if not isinstance(one, Listing):
            yield _adjusted(one, options.start, options.weight)
            continue
        one.remarks += ["not UTF-8, so read as Windows-1252"] * guessed
        yield either_kind(
            build(
                one,
                start=None if options.start is None else str(options.start),
                weight=options.weight,
                decimal=options.decimal,
                largest=options.largest,
                merge_names=options.merge_names,
            )
        )


def _span(numbers: list[int]) -> str:
    return f"{min(numbers):,}" + f" to {max(numbers):,}" * (min(numbers) < max(numbers))


def read(path: PathLike, **options: Any) -> list[Any]:
    """`load`, without its warnings."""
    if type(options.get("weight")) is int:  # a column's number
        options["weight"] = str(options["weight"])
    reading, collecting = Reading(**options), gc.isenabled()
    gc.disable()  # it would go through millions of new objects again and again, and find no garbage
    try:
        return list(_read(Path(path), reading))
    except TadpoleError as error:
        raise TadpoleError(f"{path}: {error}") from None
    finally:
        if collecting:
            gc.enable()


def summary(graphs: list[Any]) -> str:
    """What was read, in one line."""
    sizes = f"{_span([g.n for g in graphs])} vertices, {_span([len(g.edges()) for g in graphs])} edges"
    starts = {graph.name(graph.start) for graph in graphs}
    facts = [
        f"{len(graphs):,} graphs of " * (len(graphs) > 1) + sizes,
        *dict.fromkeys(remark for graph in graphs for remark in graph.remarks or ["weights as stored"]),
        f"start {label(starts.pop())}" if len(starts) == 1 else "each with its own start",
    ]
    return "; ".join(facts)


def load(
    path: PathLike,
    *,
    start: str | int | None = None,
    weight: Weight = None,
    encoding: str | None = None,
    decimal: str | None = None,
    largest: bool = False,
    ends: Sequence[str | int] | None = None,
    counts: bool | None = None,
    merge_names: bool | None = None,
    coordinates: PathLike | Literal[False] | None = None,
    format: str | None = None,
    header: bool | None = None,
) -> list[Any]:
    """Read the graphs of a file, in any of the formats of docs/files.md.

    What was dropped or merged unasked, or is in doubt, gets a warning.

    Args:
        path: The file, plain or packed by gzip or bzip2.
        start: The start's name. Without it, a file that gives none starts at its first vertex.
        weight: The column or attribute with the weights. False makes every edge 1.
        encoding: The text's encoding, if that is ambiguous.
        decimal: Its decimal mark, "." or ",", if that is ambiguous.
        largest: Whether to keep the largest part of a graph that is not connected.
        ends: An edge list's two columns with the ends, by heading or by number from 1.
        counts: Whether an edge list's first line counts the vertices and edges.
        merge_names: Whether names that differ only in case or spacing are one vertex.
        coordinates: The file with a DIMACS or TNTP graph's coordinates, or False for none.
        format: The file's format, such as "edge-list", "bare-matrix" or "gexf". By default its content and
            its suffix decide.
        header: Whether an edge list has a header.

    Returns:
        A list of graphs. Each is a `Tadpole` if it can be, and else a `Graph`. Its `remarks` say what was
        decided.

    Raises:
        TadpoleError: If the file is damaged, too large or from a newer release, or a graph is not connected.
            Where it could be read in two ways, the message names the argument that settles it.
        OSError: If the file cannot be opened.
    """
    graphs = read(
        path,
        start=start,
        weight=weight,
        encoding=encoding,
        decimal=decimal,
        largest=largest,
        ends=ends,
        counts=counts,
        merge_names=merge_names,
        coordinates=coordinates,
        format=format,
        header=header,
    )
    warn_of_cautions(str(path), (remark for graph in graphs for remark in graph.remarks), stacklevel=2)
    return graphs
