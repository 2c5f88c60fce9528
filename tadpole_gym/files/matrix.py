"""An adjacency matrix with names along its top and its side, as pandas, R and Gephi write it."""

from collections.abc import Iterable

from tadpole_gym.checks import label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.listing import Listing
from tadpole_gym.files.numerals import is_numeral
from tadpole_gym.files.rows import Row

_NO_EDGE = ("", "-", "na", "nan", "inf")


def _is_edge(cell: str) -> bool:
    return cell.lower() not in _NO_EDGE and not (is_numeral(cell) and not cell.strip("0.,+-eE"))


def matrix_names(sample: list[Row]) -> list[str] | None:
    """The vertices, if the rows are named as the columns are, and the diagonal is empty."""
    if len(sample) < 4:
        return None
    (_, head), *body = sample
    side = [cells[0] for _, cells in body]
    names = next((names for names in (head[1:], head) if names[: len(side)] == side), None)
    if names is None or any(_is_edge("".join(cells[at : at + 1])) for at, (_, cells) in enumerate(body, 1)):
        return None
    return names


def read_matrix(names: list[str], rows: Iterable[Row]) -> Listing:
    """A zero or an empty cell means no edge. One triangle is enough."""
    listing, count = Listing("matrix", vertices=names, declared={"cells"}), 0
    if len(set(names)) < len(names):
        raise TadpoleError("the matrix has two columns with one name")
    for count, (line, (name, *cells)) in enumerate(rows, 1):
        if names[count - 1 : count] != [name] or len(cells) > len(names):
            raise TadpoleError(f"line {line}: the row {label(name)} does not fit the columns of the matrix")
        for other, cell in zip(names, cells, strict=False):
            if _is_edge(cell):
                listing.edges.append((name, other))
                listing.lines.append(line)
                listing.carry([("cells", cell)])
    if count < len(names):
        raise TadpoleError(f"the matrix has {len(names)} columns, but {count} rows")
    return listing
