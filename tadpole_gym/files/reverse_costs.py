"""pgRouting's tables. A row has a cost for each direction, and a negative one closes that direction."""

from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing, Weight, word
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution, counted

_MISSING = ("", "NULL", "\\N")


def _reverse_columns(listing: Listing) -> dict[str, str]:
    """Such as "reverse_cost" for "cost", and "reverse_cost_s" for "cost_s"."""
    by_word = {word(name): name for name in listing.columns}
    return {
        name: by_word[reverse]
        for own, name in by_word.items()
        for reverse in (f"r{own}", f"rev{own}", f"reverse{own}", f"{own}rev", f"{own}reverse")
        if own.startswith("cost") and reverse in by_word
    }


def _is_closed(cost: str) -> bool:
    """Whether it is negative, or missing."""
    is_negative = (
        cost.startswith(("-", "\u2212")) and is_numeral(cost) and any(digit in cost for digit in "123456789")
    )
    return is_negative or cost in _MISSING


def both_directions(listing: Listing, weight: Weight) -> bool:
    """If the table has reverse costs, make each open direction an edge of its own. Returns whether it did.

    A user who names a reverse cost as the `weight` gets that column alone.
    """
    reverse = _reverse_columns(listing)
    if isinstance(weight, str) and word(weight) in map(word, reverse.values()):
        return False
    if not reverse:
        unpaired = [name for name in listing.columns if word(name) == "reversecost"]
        if unpaired and weight is None:
            listing.remarks.append(
                Caution(f"the column {unpaired[0]!r} is not used, since none is called 'cost'")
            )
        return False
    rows, lines, columns = listing.edges, listing.lines, listing.columns
    names = [name for name in columns if name not in reverse.values()]
    cost = min(reverse, key=len)
    listing.edges, listing.lines, listing.columns = [], [], {}
    arcs = []
    closed = 0
    for row, (u, v) in enumerate(rows):
        forwards = {name: columns[name].get(row, "") for name in names}
        backwards = forwards | {name: columns[other].get(row, "") for name, other in reverse.items()}
        ways = [((u, v), forwards), ((v, u), backwards)]
        has_no_costs_yet = forwards[cost] in _MISSING and backwards[cost] in _MISSING
        open_ways = [(arc, cells) for arc, cells in ways if has_no_costs_yet or not _is_closed(cells[cost])]
        for arc, cells in open_ways:
            arcs.append(arc)
            listing.edges.append((u, v))  # as written, since the first name is the default start
            listing.lines.append(lines[row])
            listing.carry(cells.items())
        closed += not open_ways
    listing.remarks.append(f"the column {reverse[cost]!r} for the way back, and a negative cost for none")
    if closed:
        listing.remarks.append(Caution(f"{counted(closed, 'edge')} closed both ways, and dropped"))
    listing.remarks += on_directions(arcs)
    return True
