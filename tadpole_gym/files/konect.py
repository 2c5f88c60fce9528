"""KONECT's `out.*` files, by Kunegis's "Handbook of Network Analysis"."""

import re

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import lines_of
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing, Weight
from tadpole_gym.graphs.origin import Caution

HEADER = re.compile(
    r"\s*%[ \t]*(sym|asym|bip)[ \t]+([a-z]+)[ \t]*(?:\n%[ \t]*([0-9]{1,18})[0-9 \t]*)?(?:\n|$)"
)

_WITHOUT_WEIGHTS = ("unweighted", "positive")  # the second is its name for multiple, unweighted edges
_WITH_WEIGHTS = ("posweighted", "multiposweighted", "weighted", "multiweighted", "signed", "multisigned")


def read_konect(text: str, weight: Weight) -> Listing:
    """A row is two ends, and perhaps a weight or a multiplicity, and then a time."""
    if not (header := HEADER.match(text)):
        raise TadpoleError("a KONECT file must begin like '% sym unweighted'")
    form, kind, declared = header.groups()
    if kind == "dynamic":
        raise TadpoleError("it is KONECT's log of edges that come and go; keep the edges of one moment")
    weighted = choice(kind, "KONECT type of weights", _WITHOUT_WEIGHTS + _WITH_WEIGHTS) in _WITH_WEIGHTS
    headings = ["weight" if weighted else "multiplicity", "time"]
    headings = [str(column) if weight == str(column) else name for column, name in enumerate(headings, 3)]
    left, right = ("left ", "right ") if form == "bip" else ("", "")
    listing = Listing("column", columns={headings[0]: {}} if weighted else {}, unweighted=not weighted)
    for number, words in lines_of(text.replace(",", " ") if re.search(r"(?m)^[0-9]+,", text) else text, "%"):
        if not 2 <= len(words) <= 4:
            raise TadpoleError(
                f"line {number} must be two ends, a weight and a time, not {show(' '.join(words))}"
            )
        listing.edges.append((left + words[0], right + words[1]))
        listing.lines.append(number)
        listing.carry(zip(headings, words[2:], strict=False))
    listing.say_ends("1", "2")
    if form == "asym":
        listing.remarks += on_directions(listing.edges)
    listing.remarks += ["bipartite, so the first is 'left N' and the second 'right N'"] * bool(left)
    if weight is None and any(value != "1" for value in listing.columns.get("multiplicity", {}).values()):
        listing.remarks.append(
            Caution(
                f"KONECT's {kind!r} has multiplicities and no weights (weight='multiplicity' takes those)"
            )
        )
    if declared and int(declared) != len(listing.edges):
        listing.remarks.append(
            Caution(f"it declares {int(declared):,} edges, but has {len(listing.edges):,}")
        )
    return listing
