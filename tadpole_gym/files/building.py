"""From a file's plain edges to a graph."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

from tadpole_gym.checks import label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.listing import Listing
from tadpole_gym.graphs.assemble import ROUNDING, EdgeSet, find_name
from tadpole_gym.graphs.tadpole import Tadpole


def _spellings(names: Iterable[str]) -> dict[str, str]:
    """Each name that differs from an earlier one only in case, spacing or Unicode form, and that one."""
    first: dict[str, str] = {}
    usual = {
        name: first.setdefault(" ".join(unicodedata.normalize("NFKC", name).casefold().split()), name)
        for name in dict.fromkeys(names)
    }
    return {name: other for name, other in usual.items() if name != other}


def _start(
    listing: Listing, start: str | None, names: Mapping[str, str], vertices: Collection[str]
) -> str | None:
    """The start's name. It may be given by its label, or by its key in the file."""
    if start is None or (start in vertices and not (listing.keys_first and start in names)):
        return start
    key = find_name(start, dict.fromkeys([*vertices, *names]))
    return names.get(key, key) if key == start or key not in vertices else str(key)


def _built(
    listing: Listing, weights: Sequence[float], names: Mapping[str, str], start: str | None
) -> Tadpole:
    edges = EdgeSet(ROUNDING)
    for key in listing.vertices:
        edges.add_vertex(names.get(key, key))
    for index, ((u, v), weight) in enumerate(zip(listing.edges, weights, strict=True)):
        edges.add(names.get(u, u), names.get(v, v), weight, listing.place(index))
    if listing.labels and len(edges.neighbours) < len(
        {*listing.vertices, *chain.from_iterable(listing.edges)}
    ):
        raise TadpoleError("a vertex's label is another vertex's name in the edges; rename one of them")
    start = _start(listing, listing.start if start is None else start, names, edges.neighbours)
    ids = {names.get(key, key): id_ for key, id_ in listing.ids.items()}
    return Tadpole(**edges.tadpole(start, ids if len(ids) == len(edges.neighbours) else None))


def build(listing: Listing, weights: Sequence[float], start: str | None) -> tuple[Tadpole, list[str]]:
    """The graph, and what the user should know of how it was made."""
    try:
        return _built(listing, weights, listing.labels, start), []
    except TadpoleError as error:
        spellings = {} if listing.vertices else _spellings(chain.from_iterable(listing.edges))
        if not spellings:
            raise
        other, usual = map(label, next(iter(spellings.items())))
        try:
            return _built(listing, weights, spellings, start), [f"{usual} and {other} taken for one vertex"]
        except TadpoleError:
            raise TadpoleError(f"{error} ({usual} and {other} may be one vertex)") from None
