"""DIMACS: `p sp` and its coordinates, and `p edge`.

The first two follow "File formats for the 9th DIMACS Implementation Challenge", on shortest paths. The
last is the second challenge's, on cliques and colouring. The PACE challenges write it without the letter `e`.
"""

from collections.abc import Iterator
from itertools import chain

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import Line, count_in, lines_of, miscounted, vertex_in, vertices_to
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import counted

_LETTERS = {"sp": "a", "edge": "e", "edges": "e", "col": "e", "tw": "", "td": "", "ds": "", "cep": ""}


def read_dimacs(text: str) -> Listing:
    lines = lines_of(text, "c")
    _, problem = next(lines, (0, []))
    if problem[1:4] == ["aux", "sp", "co"]:
        raise TadpoleError(
            "it holds only DIMACS's coordinates; load the .gr file, which finds them beside it"
        )
    if len(problem) != 4 or problem[0] != "p" or problem[1] not in _LETTERS:
        raise TadpoleError(
            f"of DIMACS, the problems 'p sp N M' and 'p edge N M' are read, not {show(' '.join(problem))}"
        )
    letter, declared = _LETTERS[problem[1]], count_in(problem[3], "the number of edges")
    listing = Listing("field", vertices_to(count_in(problem[2], "the number of vertices")))
    weights, others = dict[int, str](), 0
    for number, words in lines:
        words = words if letter else ["", *words]
        if words[0] == "n" and letter == "e":
            others += 1
            continue
        if words[0] != letter or len(words) not in (4, 3 + (letter == "a")):
            form = "a U V WEIGHT" if letter == "a" else f"{letter} U V".strip()
            raise TadpoleError(f"line {number} must be like '{form}', not {show(' '.join(words))}")
        if len(words) == 4:
            weights[len(listing.edges)] = words[3]
        place = f"line {number}"
        listing.edges.append(
            (vertex_in(words[1], listing.vertices, place), vertex_in(words[2], listing.vertices, place))
        )
        listing.lines.append(number)
    # Files of `p edge` may list both directions and count one.
    if len(listing.edges) != declared and (letter == "a" or len(listing.edges) != 2 * declared):
        raise miscounted(declared, len(listing.edges), "edges")
    if not letter:  # these come in the order of mention, as in an edge list
        listing.vertices = list(dict.fromkeys(chain(chain.from_iterable(listing.edges), listing.vertices)))
    if letter == "a":
        listing.remarks += on_directions(listing.edges)
    listing.columns = {"weight": weights} if weights else {}
    listing.remarks += [f"{counted(others, 'line')} on vertices ignored"] * bool(others)
    return listing


def coordinate_lines(text: str) -> Iterator[Line]:
    """Those of a `.co` file, as a vertex, x and y."""
    lines = lines_of(text, "c")
    if next(lines, (0, []))[1][:4] != ["p", "aux", "sp", "co"]:
        raise TadpoleError("it does not begin with 'p aux sp co N'")
    return ((number, words[words[0] == "v" :]) for number, words in lines)
