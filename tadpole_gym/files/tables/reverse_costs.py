"""pgRouting's tables. A row has a cost for each direction, and a negative one closes that direction."""

from tadpole_gym.graphs.column_names import plain_heading
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing, Weight
from tadpole_gym.graphs.numerals import is_numeral
from tadpole_gym.graphs.origin import Caution, counted

_MISSING = ("", "NULL", "\\N")


def _reverse_columns(listing: Listing) -> dict[str, str]:
    """For each column of costs, the column for the other direction: "reverse_cost_s" for "cost_s"."""
    by_word = {plain_heading(name): name for name in listing.columns}
    reverse_columns = {}
    for cost, name in by_word.items():
        if not cost.startswith("cost"):
            continue
        for reverse in (f"r{cost}", f"rev{cost}", f"reverse{cost}", f"{cost}rev", f"{cost}reverse"):
            if reverse in by_word:
                reverse_columns[name] = by_word[reverse]
    return reverse_columns


def _is_closed(cost: str) -> bool:
    """Whether a cost is negative or missing."""
    if cost.startswith(("-", "\u2212")):
        return is_numeral(cost) and any(digit in cost for digit in "123456789")  # -0 is not negative
    return cost in _MISSING


def _split_directions(listing: Listing, reverse_columns: dict[str, str]) -> None:
    """Replace each of the listing's edges by one for each open direction."""
    edges = listing.edges
    lines = listing.lines
    columns = listing.columns
    listing.edges = []
    listing.lines = []
    listing.columns = {}

    forward_names = [name for name in columns if name not in reverse_columns.values()]
    cost = min(reverse_columns, key=len)  # the plainest name, such as "cost" before "cost_s"
    arcs = []
    closed = 0
    for edge, (u, v) in enumerate(edges):
        forwards = {name: columns[name].get(edge, "") for name in forward_names}
        reverse_costs = {name: columns[reverse].get(edge, "") for name, reverse in reverse_columns.items()}
        backwards = forwards | reverse_costs

        ways = [((u, v), forwards), ((v, u), backwards)]
        has_costs = forwards[cost] not in _MISSING or backwards[cost] not in _MISSING
        if has_costs:
            ways = [(arc, cells) for arc, cells in ways if not _is_closed(cells[cost])]
        if not ways:
            closed += 1
        for arc, cells in ways:
            arcs.append(arc)
            listing.edges.append((u, v))  # as written, since the first name is the default start
            listing.lines.append(lines[edge])
            listing.add_attributes(cells.items())

    listing.remarks.append(
        f"the column {reverse_columns[cost]!r} for the way back, and a negative cost for none"
    )
    if closed:
        listing.remarks.append(Caution(f"{counted(closed, 'edge')} closed both ways, and dropped"))
    listing.remarks += direction_remarks(arcs)


def apply_reverse_costs(listing: Listing, weight: Weight) -> bool:
    """If the table has reverse costs, make each open direction an edge of its own. Returns whether it did.

    A user who names a reverse cost as the `weight` gets that column alone.
    """
    reverse_columns = _reverse_columns(listing)
    if not reverse_columns:
        unpaired = [name for name in listing.columns if plain_heading(name) == "reversecost"]
        if unpaired and weight is None:
            listing.remarks.append(
                Caution(f"the column {unpaired[0]!r} is not used, since none is called 'cost'")
            )
        return False
    if isinstance(weight, str) and plain_heading(weight) in map(plain_heading, reverse_columns.values()):
        return False

    _split_directions(listing, reverse_columns)
    return True
