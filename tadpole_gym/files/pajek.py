"""Pajek's networks. Their sections are rewritten as the one plain form that NetworkX reads rightly."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tadpole_gym.checks import MAX_EDGES, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.by_networkx import read_with_networkx
from tadpole_gym.files.numbered import numbered_vertices
from tadpole_gym.graphs.directions import Pair, direction_remarks, matrix_direction_remarks
from tadpole_gym.graphs.listing import Listing

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_EDGE = re.compile(r"([0-9]+)\s+([0-9]+)(\s+[+-]?[0-9.]+([eE][+-]?[0-9]+)?)?(\s+[a-zA-Z].*)?")
_SIZES = re.compile(r"(?i)\*vertices\s+([0-9]{1,9})(?:\s+([0-9]{1,9}))?(\s.*)?")
_EDGE_SECTIONS = ("*edges", "*arcs", "*matrix")
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_ONE_LINE_SECTIONS = ("*description", "*date")


class _Section(NamedTuple):
    kind: str
    """Its keyword in lower case, such as "*edges"."""
    head: str
    """The whole line with the keyword."""
    lines: list[str]


def _sections(text: str) -> list[_Section]:
    """The network's sections, from `*Vertices` on, without a project file's partitions and vectors."""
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
        if kind == "*network":
            is_in_the_network = True
        elif kind in _OTHER_OBJECTS:
            is_in_the_network = False
        elif is_in_the_network and kind not in _ONE_LINE_SECTIONS and (sections or kind == "*vertices"):
            sections.append(_Section(kind, line, []))
    return sections


def _matrix_entries(section: _Section, n: int, first_mode: int) -> Iterator[tuple[int, int, str]]:
    """A matrix's entries that are not 0, each as a row, a column and a value.

    A two-mode matrix has a row for each of the `first_mode` vertices, and a column for each of the others.
    """
    cells = " ".join(section.lines).split()
    has_two_modes = 0 < first_mode < n
    if has_two_modes and len(cells) == first_mode * (n - first_mode):
        width = n - first_mode
        first_column = first_mode + 1
    elif len(cells) == n * n:
        width = n
        first_column = 1
    else:
        shape = f"{first_mode:,} by {n - first_mode:,}" if has_two_modes else f"{n:,} by {n:,}"
        raise TadpoleError(f"its *Matrix should be {shape}, but has {len(cells):,} entries")

    for cell in set(cells):
        if not re.fullmatch(_NUMBER, cell):
            raise TadpoleError(f"an entry of its *Matrix must be a number, not {show(cell)}")
    for index, cell in enumerate(cells):
        if float(cell):
            yield index // width + 1, index % width + first_column, cell


def _vertex_lines(section: _Section, numbers: list[str]) -> list[str]:
    """A line for every vertex. One that the file does not describe has its number for a label."""
    given = {line.split()[0]: line for line in section.lines if len(line.split()) > 1}
    lines = [given.get(number, f"{number} {number}") for number in numbers]
    # NetworkX splits lines as a shell does, so a bare name with an apostrophe needs quotes.
    return [re.sub(r"""^(\S+\s+)([^\s"']+'[^\s"]*)""", r'\1"\2"', line) for line in lines]


def _sizes(sections: list[_Section], text_length: int) -> tuple[int, int]:
    """The number of vertices, and how many of them are of the first mode, or 0 if there is one mode."""
    sizes = _SIZES.fullmatch(sections[0].head) if len(sections) >= 2 else None
    # A connected graph's file has more characters than vertices, so a larger count is false.
    if not sizes or int(sizes[1]) > text_length:
        raise TadpoleError(
            "a Pajek file needs '*Vertices N', and then '*Edges' or '*Arcs' that join them all"
        )
    return int(sizes[1]), int(sizes[2] or 0)  # the second number is optional


def _edge_section(
    sections: list[_Section], numbers: list[str], first_mode: int
) -> tuple[list[str], list[str]]:
    """The lines of one section that has the edges of all these, and the remarks on their directions."""
    edge_lines: list[str] = []
    pairs: dict[str, list[Pair]] = {kind: [] for kind in _EDGE_SECTIONS}
    for section in sections:
        lines = section.lines
        if section.kind == "*matrix":
            lines = [f"{u} {v} {cell}" for u, v, cell in _matrix_entries(section, len(numbers), first_mode)]
        for line in lines:
            edge = _EDGE.fullmatch(line)
            if not edge:
                raise TadpoleError(f"a Pajek edge is two numbers of vertices and a weight, not {show(line)}")
            pairs[section.kind].append((edge[1], edge[2]))
        edge_lines += lines
    if len(pairs["*matrix"]) > 2 * MAX_EDGES + len(numbers):  # both triangles, and the diagonal
        raise TadpoleError(f"its *Matrix has more than the {MAX_EDGES:,} edges that a graph may have")

    remarks = direction_remarks(pairs["*arcs"], pairs["*edges"]) or matrix_direction_remarks(
        numbers, pairs["*matrix"]
    )
    head = "*arcs" if pairs["*matrix"] else "*edges"
    return [head, *edge_lines], remarks


def read_pajek(text: str) -> Listing:
    """Read a Pajek network, or the one network of a project file."""
    sections = _sections(text)
    for section in sections[1:]:
        if section.kind not in _EDGE_SECTIONS and section.lines:
            raise TadpoleError(
                f"Pajek's {show(section.kind)} is not read; save the network with *Edges or *Arcs"
            )
    n, first_mode = _sizes(sections, len(text))
    numbers = numbered_vertices(n)
    edge_section, remarks = _edge_section(sections[1:], numbers, first_mode)

    plain = [f"*vertices {n}", *_vertex_lines(sections[0], numbers), *edge_section]
    listing = read_with_networkx("Pajek", lambda networkx: networkx.parse_pajek(plain))
    named = len(listing.vertices)
    if named != n:
        cause = "; two may have one label" if named < n else ""
        raise TadpoleError(f"it declares {n:,} vertices, but names {named:,}{cause}")
    if "weight" in listing.columns:  # Pajek's default
        listing.defaults.setdefault("weight", "1")
    listing.remarks += remarks
    return listing
