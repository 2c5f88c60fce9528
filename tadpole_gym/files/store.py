"""`save` and `load`. docs/files.md describes the formats."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

from tadpole_gym.checks import choice, label, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.atomic import PathLike, write_text
from tadpole_gym.files.formats import is_json, read_listings
from tadpole_gym.files.json_graphs import JSON_LINES_SUFFIXES, read_json, to_json, to_json_lines
from tadpole_gym.files.options import JSON_FORMATS, LoadOptions
from tadpole_gym.files.text import PACKED_SUFFIXES, decode, is_utf8, marked_encoding, read_unpacked
from tadpole_gym.files.unread_formats import refuse_binary
from tadpole_gym.files.xml_stream import declared_encoding
from tadpole_gym.graphs.building import build
from tadpole_gym.graphs.edge_set import find_name
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.listing import UNWEIGHTED, Listing, Weight
from tadpole_gym.graphs.origin import set_origin, warn_of_cautions
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole, tadpole_or_graph


def saved_format(path: PathLike) -> str:
    """The suffix of `path`, if `save` can write it."""
    return choice(Path(path).suffix.lower(), "suffix for a file of graphs", (".json", *JSON_LINES_SUFFIXES))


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
    write_text(path, to_json(graphs) if saved_format(path) == ".json" else to_json_lines(graphs))


def _unweighted(graph: AnyGraph) -> AnyGraph:
    if isinstance(graph, Graph):
        edges = [(u, v, 1) for u, v, _ in graph.edges]
        return Graph(edges, start=graph.start, ids=graph.ids, names=graph.names, points=graph.points)
    return Tadpole(
        cycle=[1] * len(graph.cycle),
        stem=[1] * len(graph.stem),
        start=graph.start,
        ids=graph.ids,
        names=graph.names,
    )


def _find_start(graph: AnyGraph, start: str | int) -> int:
    """The vertex that the option `start` names. A number is the vertex itself if the graph has no names."""
    if graph.names is None and not isinstance(start, str):
        return whole(start, "start", low=0, high=graph.n - 1)
    names = [graph.name(vertex) for vertex in range(graph.n)]
    return names.index(find_name(str(start), names))


def _apply_options(graph: AnyGraph, options: LoadOptions) -> AnyGraph:
    """A graph of our own format, with another start or without its weights if the options say so."""
    if options.weight not in (None, False, "weight"):
        raise TadpoleError(
            f"a graph in Tadpole Gym's format has its weights, and no attribute {show(options.weight)}"
        )
    if options.weight is False:
        graph = set_origin(_unweighted(graph), remarks=[UNWEIGHTED])
    if options.start is not None:
        graph = graph.starting_at(_find_start(graph, options.start))
    return graph


def _build(listing: Listing, options: LoadOptions) -> AnyGraph:
    built = build(
        listing,
        start=None if options.start is None else str(options.start),
        weight=options.weight,
        decimal=options.decimal,
        largest=options.largest,
        merge_names=options.merge_names,
    )
    return tadpole_or_graph(built)


def _read_graphs(path: Path, options: LoadOptions) -> Iterator[AnyGraph]:
    """The graphs of a file. The bytes and the text may be large, so each is freed once it is used."""
    data = read_unpacked(path)
    if path.suffix.lower() in PACKED_SUFFIXES:
        path = path.with_suffix("")
    suffix = path.suffix.lower()
    refuse_binary(data, suffix)

    encoding = options.encoding or marked_encoding(data) or declared_encoding(data)
    text = decode(data, encoding)
    encoding_is_guessed = not encoding and not is_utf8(data)
    del data
    if not text or text.isspace():
        raise TadpoleError("the file is empty")

    contents: Sequence[AnyGraph | Listing]
    if options.format in JSON_FORMATS or (options.format is None and is_json(text, suffix)):
        options.refuse_unused("JSON")
        contents = read_json(text, suffix, options.format)
    else:
        contents = read_listings(text, path, options)
    del text
    if not contents:
        raise TadpoleError("the file holds no graph")

    for item in contents:
        if isinstance(item, Listing):
            if encoding_is_guessed:
                item.remarks.append("not UTF-8, so read as Windows-1252")
            yield _build(item, options)
        else:
            yield _apply_options(item, options)


def load_quietly(path: PathLike, **options: Any) -> list[AnyGraph]:
    """`load` without its warnings, for callers that show the graphs' remarks themselves."""
    if type(options.get("weight")) is int:  # a column's number
        options["weight"] = str(options["weight"])
    checked_options = LoadOptions(**options)

    gc_was_enabled = gc.isenabled()
    gc.disable()  # it would go through millions of new objects again and again, and find no garbage
    try:
        return list(_read_graphs(Path(path), checked_options))
    except TadpoleError as error:
        raise TadpoleError(f"{path}: {error}") from None
    finally:
        if gc_was_enabled:
            gc.enable()


def _span(numbers: list[int]) -> str:
    low, high = min(numbers), max(numbers)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def summary(graphs: Sequence[AnyGraph]) -> str:
    """One line on the graphs that were read: their sizes, what the reader decided, and the start."""
    vertices = _span([graph.n for graph in graphs])
    edges = _span([len(graph.edges()) for graph in graphs])
    sizes = f"{vertices} vertices, {edges} edges"
    if len(graphs) > 1:
        sizes = f"{len(graphs):,} graphs of {sizes}"

    remarks = dict.fromkeys(remark for graph in graphs for remark in graph.remarks or ["weights as stored"])
    starts = {graph.name(graph.start) for graph in graphs}
    start = f"start {label(starts.pop())}" if len(starts) == 1 else "each with its own start"
    return "; ".join([sizes, *remarks, start])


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
    graphs = load_quietly(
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
