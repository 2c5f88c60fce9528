"""DIMACS: `p sp` and its coordinates, and `p edge`.

The first two follow "File formats for the 9th DIMACS Implementation Challenge", on shortest paths. The
last is the second challenge's, on cliques and colouring. The PACE challenges write it without the letter `e`.
"""

from collections.abc import Iterator
from itertools import chain

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import (
    Line,
    miscounted,
    numbered_vertices,
    parse_count,
    parse_vertex,
    split_lines,
)
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import counted

_EDGE_LETTERS = {"sp": "a", "edge": "e", "edges": "e", "col": "e", "tw": "", "td": "", "ds": "", "cep": ""}
"""By the problem's name, the letter with which an edge's line begins."""


def _check_problem_line(words: list[str]) -> None:
    if words[1:4] == ["aux", "sp", "co"]:
        raise TadpoleError(
            "it holds only DIMACS's coordinates; load the .gr file, which finds them beside it"
        )
    if len(words) != 4 or words[0] != "p" or words[1] not in _EDGE_LETTERS:
        raise TadpoleError(
            f"of DIMACS, the problems 'p sp N M' and 'p edge N M' are read, not {show(' '.join(words))}"
        )


def read_dimacs(text: str) -> Listing:
    """Read a DIMACS graph: a problem line, and then a line for each arc or edge."""
    lines = split_lines(text, comment="c")
    _, problem_line = next(lines, (0, []))
    _check_problem_line(problem_line)
    _, problem, vertex_count, edge_count = problem_line
    declared = parse_count(edge_count, "the number of edges")
    vertices = numbered_vertices(parse_count(vertex_count, "the number of vertices"))

    letter = _EDGE_LETTERS[problem]
    has_arcs = letter == "a"
    form = "a U V WEIGHT" if has_arcs else f"{letter} U V".strip()
    lengths = (4,) if has_arcs else (3, 4)  # an edge's weight is optional

    listing = Listing(noun="field", vertices=vertices)
    weights = {}
    vertex_lines = 0
    for number, words in lines:
        if not letter:
            words = ["", *words]  # so that the ends are at the same indices as after a letter
        if words[0] == "n" and letter == "e":
            vertex_lines += 1
            continue
        if words[0] != letter or len(words) not in lengths:
            raise TadpoleError(f"line {number} must be like '{form}', not {show(' '.join(words))}")
        if len(words) == 4:  # the letter, two ends and a weight
            weights[len(listing.edges)] = words[3]
        place = f"line {number}"
        u = parse_vertex(words[1], vertices, place)
        v = parse_vertex(words[2], vertices, place)
        listing.edges.append((u, v))
        listing.lines.append(number)

    # Files of `p edge` may list both directions and count one.
    found = len(listing.edges)
    if found != declared and (has_arcs or found != 2 * declared):
        raise miscounted(declared, found, "edges")

    if not letter:  # PACE's vertices come in the order of mention, as in an edge list
        mentioned = chain.from_iterable(listing.edges)
        listing.vertices = list(dict.fromkeys(chain(mentioned, vertices)))
    if weights:
        listing.columns["weight"] = weights
    if has_arcs:
        listing.remarks += direction_remarks(listing.edges)
    if vertex_lines:
        listing.remarks.append(f"{counted(vertex_lines, 'line')} on vertices ignored")
    return listing


def coordinate_lines(text: str) -> Iterator[Line]:
    """The lines of a `.co` file, each as a vertex, x and y."""
    lines = split_lines(text, comment="c")
    _, problem_line = next(lines, (0, []))
    if problem_line[:4] != ["p", "aux", "sp", "co"]:
        raise TadpoleError("it does not begin with 'p aux sp co N'")
    for number, words in lines:
        yield number, (words[1:] if words[0] == "v" else words)
