"""An adjacency matrix with names along its top and its side, as pandas, R and Gephi write it."""

import re
from collections.abc import Iterable

from tadpole_gym.checks import label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.listing import Listing
from tadpole_gym.files.rows import Row

_NO_EDGE = ("", "-", "na", "nan", "inf")
_ZERO = re.compile(r"[+-]?(0+[.,]?|[.,]0)0*([eE][+-]?[0-9]+)?")


def _is_edge(cell: str) -> bool:
    return cell.lower() not in _NO_EDGE and not _ZERO.fullmatch(cell)


def matrix_names(sample: list[Row]) -> list[str] | None:
    """The vertices, if the rows are named as the columns are, and the diagonal is empty."""
    if len(sample) < 4:
        return None
    (_, head), *body = sample
    side = [cells[0] for _, cells in body]
    names = next((names for names in (head[1:], head) if len(set(side) & set(names)) == len(side)), None)
    if names is None or any(_is_edge("".join(cells[1 + names.index(cells[0]) :][:1])) for _, cells in body):
        return None
    return names


def read_matrix(names: list[str], rows: Iterable[Row]) -> Listing:
    """A zero or an empty cell means no edge. One triangle is enough."""
    listing, missing = Listing("matrix", vertices=names, declared={"cells"}, multigraph=False), set(names)
    if len(missing) < len(names):
        raise TadpoleError("the matrix has two columns with one name")
    for line, (name, *cells) in rows:
        if name not in missing or len(cells) > len(names):
            raise TadpoleError(f"line {line}: the row {label(name)} does not fit the columns of the matrix")
        missing.remove(name)
        for other, cell in zip(names, cells, strict=False):
            if _is_edge(cell):
                listing.edges.append((name, other))
                listing.lines.append(line)
                listing.carry([("cells", cell)])
    if missing:
        raise TadpoleError(f"the matrix has a column {label(min(missing))}, but no such row")
    return listing
