"""TNTP's networks, as the README of Transportation Networks for Research describes them."""

import re
from collections.abc import Iterator

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.headings import Ends, ends_in
from tadpole_gym.files.numbered import Line, count_in, lines_of, miscounted
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing

_USUAL = (
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
)


def _named(comments: list[str], width: int) -> tuple[list[str], tuple[int, int]] | None:
    """The headings and the ends of the last comment that names the ends among so many columns."""
    for comment in reversed(comments):
        for separator in (r"\t", r"\s\s+", r"\s+"):
            cells = [cell.strip() for cell in re.split(separator, comment) if cell.strip()]
            if len(cells) == len(set(cells)) == width and isinstance(
                ends := next(ends_in(cells), None), Ends
            ):
                return cells, ends.columns
    return None


def _between_tabs(line: str) -> list[list[str]]:
    """A line's cells, of which some may be empty: without and with one after the last tab."""
    cells = [cell.strip() for cell in line.lstrip().split("\t")]
    return [cells] if cells[-1] else [cells[:-1], cells]


def _headings(comments: list[str], first_link: str) -> tuple[list[str], tuple[int, int]]:
    """Those that a comment gives, or else the usual ones."""
    widths = [len(first_link.split()), *map(len, _between_tabs(first_link))]
    if named := next(filter(None, (_named(comments, width) for width in widths)), None):
        return named
    width = len(_USUAL) if len(_USUAL) in widths[:2] else widths[0]
    return [*_USUAL, *map(str, range(len(_USUAL) + 1, width + 1))][:width], (0, 1)


def read_tntp(text: str) -> Listing:
    text = text.replace(";", " ")
    facts = dict(re.findall(r"(?m)^[ \t]*<([A-Z ]+)>[ \t]*(\S*)", text[:65536].upper()))
    if "NUMBER OF LINKS" not in facts:
        kind = "of trips" if "TOTAL OD FLOW" in facts else "without <NUMBER OF LINKS>"
        raise TadpoleError(f"it is a TNTP file {kind}, and no network; load the one that ends in _net.tntp")
    declared = count_in(facts["NUMBER OF LINKS"], "<NUMBER OF LINKS>")
    listing, headings, ends = Listing("column"), list[str](), (0, 1)
    comments = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (words := line.split()) or words[0][0] == "<":
            continue
        if words[0][0] == "~":
            comments.append(line.strip()[1:])
            continue
        if not headings:
            headings, ends = _headings(comments, line)
        if len(words) < len(headings):
            words = next((cells for cells in _between_tabs(line) if len(cells) == len(headings)), words)
        if not 2 <= len(words) == len(headings):
            raise TadpoleError(f"line {number} is not a link like the first: {show(' '.join(words))}")
        u, v = (str(count_in(words[end], f"line {number}: a node")) for end in ends)
        listing.edges.append((u, v))
        listing.lines.append(number)
        listing.carry((headings[at], value) for at, value in enumerate(words) if at not in ends)
    if len(listing.edges) != declared:
        raise miscounted(declared, len(listing.edges), "links")
    if headings:
        listing.say_ends(headings[ends[0]], headings[ends[1]])
    listing.remarks += on_directions(listing.edges)
    linked, nodes = len({end for edge in listing.edges for end in edge}), facts.get("NUMBER OF NODES", "")
    if nodes.isdecimal() and len(nodes) < 19 and int(nodes) > linked:
        listing.remarks.append(
            f"{int(nodes) - linked:,} of its {int(nodes):,} nodes have no link, and are dropped"
        )
    if facts.get("FIRST THRU NODE", "1") not in ("0", "1"):
        listing.remarks.append("its zones may be passed through, like any vertex")
    return listing


def coordinate_lines(text: str) -> Iterator[Line]:
    """Those of a `_node.tntp` file, as a vertex, x and y."""
    lines = lines_of(text.replace(";", " "), "~")
    return ((number, words[:3]) for number, words in lines if not words[0].lower().startswith(("node", "<")))
