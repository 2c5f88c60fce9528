"""TNTP's networks, as the README of Transportation Networks for Research describes them."""

import re
from collections.abc import Iterator
from pathlib import Path

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import Line, miscounted, parse_count, split_lines
from tadpole_gym.files.tables.headings import ColumnPair, Ends, ends_in
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing

_USUAL_HEADINGS = (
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

_METADATA_CHARACTERS = 65536  # at the text's beginning
_MOST_DIGITS = 18  # of a count


def _headings_in_comments(comments: list[str], width: int) -> tuple[list[str], ColumnPair] | None:
    """The headings and the ends of the last comment that names the ends among so many columns."""
    for comment in reversed(comments):
        for separator in (r"\t", r"\s\s+", r"\s+"):
            cells = [cell.strip() for cell in re.split(separator, comment) if cell.strip()]
            if not len(cells) == len(set(cells)) == width:
                continue
            ends = next(ends_in(cells), None)
            if isinstance(ends, Ends):
                return cells, ends.columns
    return None


def _splits_at_tabs(line: str) -> list[list[str]]:
    """The ways to split a line into cells that may be empty: without and with one after a last tab."""
    cells = [cell.strip() for cell in line.lstrip().split("\t")]
    return [cells] if cells[-1] else [cells[:-1], cells]


def _headings(comments: list[str], first_link: str) -> tuple[list[str], ColumnPair]:
    """The columns' headings and which two are the ends: as a comment gives them, or else the usual ones."""
    word_count = len(first_link.split())
    cell_counts = [len(cells) for cells in _splits_at_tabs(first_link)]
    for width in (word_count, *cell_counts):
        if found := _headings_in_comments(comments, width):
            return found

    usual_width = len(_USUAL_HEADINGS)
    width = usual_width if cell_counts[0] == usual_width else word_count
    further_columns = [str(number) for number in range(usual_width + 1, width + 1)]
    return [*_USUAL_HEADINGS[:width], *further_columns], (0, 1)


def _read_links(text: str) -> Listing:
    listing = Listing(noun="column")
    comments = []
    headings: list[str] = []
    ends = (0, 1)
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0][0] == "<":
            continue
        if words[0][0] == "~":
            comments.append(line.strip()[1:])
            continue

        if not headings:  # this is the first link
            headings, ends = _headings(comments, line)
        if len(words) < len(headings):  # some cells may be empty
            words = next((cells for cells in _splits_at_tabs(line) if len(cells) == len(headings)), words)
        if not 2 <= len(words) == len(headings):
            raise TadpoleError(f"line {number} is not a link like the first: {show(' '.join(words))}")

        what = f"line {number}: a node"
        u = str(parse_count(words[ends[0]], what))
        v = str(parse_count(words[ends[1]], what))
        listing.edges.append((u, v))
        listing.lines.append(number)
        listing.add_attributes(
            (headings[column], value) for column, value in enumerate(words) if column not in ends
        )

    if headings:
        listing.remark_on_ends(headings[ends[0]], headings[ends[1]])
    return listing


def read_tntp(text: str) -> Listing:
    """Read a `_net.tntp` file: metadata in angle brackets, comments after `~`, and a line for each link."""
    text = text.replace(";", " ")
    metadata = dict(re.findall(r"(?m)^[ \t]*<([A-Z ]+)>[ \t]*(\S*)", text[:_METADATA_CHARACTERS].upper()))
    if "NUMBER OF LINKS" not in metadata:
        kind = "of trips" if "TOTAL OD FLOW" in metadata else "without <NUMBER OF LINKS>"
        raise TadpoleError(f"it is a TNTP file {kind}, and no network; load the one that ends in _net.tntp")
    declared = parse_count(metadata["NUMBER OF LINKS"], "<NUMBER OF LINKS>")

    listing = _read_links(text)
    if len(listing.edges) != declared:
        raise miscounted(declared, len(listing.edges), "links")

    listing.remarks += direction_remarks(listing.edges)
    nodes = metadata.get("NUMBER OF NODES", "")
    if nodes.isdecimal() and len(nodes) <= _MOST_DIGITS:
        linked = {end for edge in listing.edges for end in edge}
        unlinked = int(nodes) - len(linked)
        if unlinked > 0:
            listing.remarks.append(f"{unlinked:,} of its {int(nodes):,} nodes have no link, and are dropped")
    if metadata.get("FIRST THRU NODE", "1") not in ("0", "1"):
        listing.remarks.append("its zones may be passed through, like any vertex")
    return listing


def coordinates_path(network_path: Path) -> Path:
    """Where a network's coordinates usually are: `City_node.tntp` beside `City_net.tntp`."""
    name = re.sub(r"(?i)([_.]net)?(\.tntp|\.txt)?$", "_node.tntp", network_path.name, count=1)
    return network_path.with_name(name)


def coordinate_lines(text: str) -> Iterator[Line]:
    """The lines of a `_node.tntp` file, each as a vertex, x and y."""
    for number, words in split_lines(text.replace(";", " "), comment="~"):
        if not words[0].lower().startswith(("node", "<")):
            yield number, words[:3]
