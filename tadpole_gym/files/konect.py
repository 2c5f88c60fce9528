"""KONECT's `out.*` files, by Kunegis's "Handbook of Network Analysis"."""

import re

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import split_lines
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing, Weight
from tadpole_gym.graphs.origin import Caution

HEADER = re.compile(
    r"\s*%[ \t]*(sym|asym|bip)[ \t]+([a-z]+)[ \t]*(?:\n%[ \t]*([0-9]{1,18})[0-9 \t]*)?(?:\n|$)"
)

_WITHOUT_WEIGHTS = ("unweighted", "positive")  # "positive" means unweighted, with parallel edges
_WITH_WEIGHTS = ("posweighted", "multiposweighted", "weighted", "multiweighted", "signed", "multisigned")


def _headings(is_weighted: bool, weight: Weight) -> list[str]:
    """The names of the columns 3 and 4. One that the user gives by its number is called by that."""
    third = "weight" if is_weighted else "multiplicity"
    return ["3" if weight == "3" else third, "4" if weight == "4" else "time"]


def read_konect(text: str, weight: Weight) -> Listing:
    """Read a KONECT file. A line is two ends, and perhaps a weight or a multiplicity, and then a time."""
    header = HEADER.match(text)
    if not header:
        raise TadpoleError("a KONECT file must begin like '% sym unweighted'")
    structure, weight_type, declared = header.groups()
    if weight_type == "dynamic":
        raise TadpoleError("it is KONECT's log of edges that come and go; keep the edges of one moment")
    choice(weight_type, "KONECT type of weights", _WITHOUT_WEIGHTS + _WITH_WEIGHTS)

    is_weighted = weight_type in _WITH_WEIGHTS
    headings = _headings(is_weighted, weight)
    listing = Listing(noun="column", unweighted=not is_weighted)
    if is_weighted:
        listing.columns[headings[0]] = {}

    if re.search(r"(?m)^[0-9]+,", text):
        text = text.replace(",", " ")
    left, right = ("left ", "right ") if structure == "bip" else ("", "")
    for number, words in split_lines(text, comment="%"):
        if not 2 <= len(words) <= 4:
            raise TadpoleError(
                f"line {number} must be two ends, a weight and a time, not {show(' '.join(words))}"
            )
        listing.edges.append((left + words[0], right + words[1]))
        listing.lines.append(number)
        listing.add_attributes(zip(headings, words[2:], strict=False))

    listing.remark_on_ends("1", "2")
    if structure == "asym":
        listing.remarks += direction_remarks(listing.edges)
    if structure == "bip":
        listing.remarks.append("bipartite, so the first is 'left N' and the second 'right N'")
    multiplicities = listing.columns.get("multiplicity", {}).values()
    if weight is None and any(value != "1" for value in multiplicities):
        unused = f"KONECT's {weight_type!r} has multiplicities and no weights"
        listing.remarks.append(Caution(f"{unused} (weight='multiplicity' takes those)"))
    if declared and int(declared) != len(listing.edges):
        listing.remarks.append(
            Caution(f"it declares {int(declared):,} edges, but has {len(listing.edges):,}")
        )
    return listing
