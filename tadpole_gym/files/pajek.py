"""Pajek's networks. Their sections are rewritten as the one plain form that NetworkX reads rightly."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tadpole_gym.checks import MAX_EDGES, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.by_networkx import listing_by
from tadpole_gym.files.numbered import vertices_to
from tadpole_gym.graphs.directions import Pair, on_a_matrix, on_directions
from tadpole_gym.graphs.listing import Listing

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_EDGE = re.compile(r"([0-9]+)\s+([0-9]+)(\s+[+-]?[0-9.]+([eE][+-]?[0-9]+)?)?(\s+[a-zA-Z].*)?")
_OF_EDGES = ("*edges", "*arcs", "*matrix")
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_ONE_LINE = ("*description", "*date")


class _Section(NamedTuple):
    kind: str
    head: str
    lines: list[str]


def _sections(text: str) -> list[_Section]:
    """Those of the network, from its `*Vertices` on. A project file goes on with partitions and vectors."""
    sections: list[_Section] = []
    is_in_the_network = True
    for line in map(str.strip, text.split("\n")):
        if not line or line[0] == "%":
            continue
        if line[0] != "*":
            if sections and is_in_the_network:
                sections[-1].lines.append(line)
            continue
        kind = line.lower().split()[0].partition(":")[0]
        if kind == "*network" and sections:
            raise TadpoleError("it holds several of Pajek's networks; save each in a file of its own")
        if kind == "*network" or kind in _OTHER_OBJECTS:
            is_in_the_network = kind == "*network"
        elif is_in_the_network and kind not in _ONE_LINE and (sections or kind == "*vertices"):
            sections.append(_Section(kind, line, []))
    return sections


def _entries(section: _Section, n: int, first_mode: int) -> Iterator[tuple[int, int, str]]:
    """Those of a matrix that are not 0. A two-mode matrix has a row for each vertex of the first mode."""
    cells = " ".join(section.lines).split()
    if 0 < first_mode < n and len(cells) == first_mode * (n - first_mode):
        width, first_column = n - first_mode, first_mode + 1
    elif len(cells) == n * n:
        width, first_column = n, 1
    else:
        shape = f"{first_mode:,} by {n - first_mode:,}" if 0 < first_mode < n else f"{n:,} by {n:,}"
        raise TadpoleError(f"its *Matrix should be {shape}, but has {len(cells):,} entries")
    if wrong := next((cell for cell in set(cells) if not re.fullmatch(_NUMBER, cell)), None):
        raise TadpoleError(f"an entry of its *Matrix must be a number, not {show(wrong)}")
    for at, cell in enumerate(cells):
        if float(cell):
            yield at // width + 1, at % width + first_column, cell


def _vertex_lines(section: _Section, numbers: list[str]) -> list[str]:
    given = {line.split()[0]: line for line in section.lines if len(line.split()) > 1}
    lines = [given.get(number, f"{number} {number}") for number in numbers]
    # NetworkX splits lines as a shell does, so a bare name with an apostrophe needs quotes.
    return [re.sub(r"""^(\S+\s+)([^\s"']+'[^\s"]*)""", r'\1"\2"', line) for line in lines]


def read_pajek(text: str) -> Listing:
    sections = _sections(text)
    for section in sections[1:]:
        if section.kind not in _OF_EDGES and section.lines:
            raise TadpoleError(
                f"Pajek's {show(section.kind)} is not read; save the network with *Edges or *Arcs"
            )
    sizes = sections and re.fullmatch(
        r"(?i)\*vertices\s+([0-9]{1,9})(?:\s+([0-9]{1,9}))?(\s.*)?", sections[0].head
    )
    if not sizes or len(sections) < 2 or int(sizes[1]) > len(text):
        raise TadpoleError(
            "a Pajek file needs '*Vertices N', and then '*Edges' or '*Arcs' that join them all"
        )
    numbers, first_mode = vertices_to(int(sizes[1])), int(sizes[2] or 0)

    edges: list[str] = []
    pairs: dict[str, list[Pair]] = {kind: [] for kind in _OF_EDGES}
    for section in sections[1:]:
        lines = section.lines
        if section.kind == "*matrix":
            lines = [f"{u} {v} {cell}" for u, v, cell in _entries(section, len(numbers), first_mode)]
        for line in lines:
            if not (edge := _EDGE.fullmatch(line)):
                raise TadpoleError(f"a Pajek edge is two numbers of vertices and a weight, not {show(line)}")
            pairs[section.kind].append((edge[1], edge[2]))
        edges += lines
    if len(pairs["*matrix"]) > 2 * MAX_EDGES + len(numbers):
        raise TadpoleError(f"its *Matrix has more than the {MAX_EDGES:,} edges that a graph may have")
    remarks = on_directions(pairs["*arcs"], pairs["*edges"]) or on_a_matrix(numbers, pairs["*matrix"])
    kind = "*arcs" if pairs["*matrix"] else "*edges"
    del pairs

    plain = [f"*vertices {len(numbers)}", *_vertex_lines(sections[0], numbers), kind, *edges]
    listing = listing_by("Pajek", lambda networkx: networkx.parse_pajek(plain))
    if len(listing.vertices) != len(numbers):
        cause = "; two may have one label" if len(listing.vertices) < len(numbers) else ""
        raise TadpoleError(
            f"it declares {len(numbers):,} vertices, but names {len(listing.vertices):,}{cause}"
        )
    if "weight" in listing.columns:  # Pajek's default
        listing.defaults.setdefault("weight", "1")
    listing.remarks += remarks
    return listing
