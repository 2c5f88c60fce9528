"""Matrix Market, by Boisvert, Pozo and Remington's "The Matrix Market Exchange Formats: Initial Design".

SciPy reads the entries. It would set room aside for whatever a header declares, and stop in silence at a
decimal comma, so the lines are checked first.
"""

import inspect
import io
import re

import numpy as np

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import count_in, lines_of, miscounted, vertices_to
from tadpole_gym.graphs.directions import on_a_matrix
from tadpole_gym.graphs.listing import Listing

_VALUES = {
    "real": r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
    "integer": r"-?[0-9]{1,18}",
    "pattern": "",
}
_VALUES["double"] = _VALUES["real"]


def read_matrix_market(text: str) -> Listing:
    """An entry (i, j) is an edge. In the dense form `array`, a zero is none."""
    from scipy.io import mmread

    banner = text.lstrip().partition("\n")[0].lower().lstrip("%").split()
    if len(banner) != 5 or banner[:2] != ["matrixmarket", "matrix"]:
        raise TadpoleError(
            "a Matrix Market file must begin like '%%MatrixMarket matrix coordinate real general'"
        )
    dense = choice(banner[2], "Matrix Market format", ("coordinate", "array")) == "array"
    field = choice(banner[3], "Matrix Market field for weights", _VALUES)
    symmetric = (
        choice(banner[4], "Matrix Market symmetry for weights", ("general", "symmetric")) == "symmetric"
    )
    lines = lines_of(text, "%")
    _, size = next(lines, (0, []))
    if len(size) != 3 - dense or (dense and field == "pattern"):
        raise TadpoleError(
            f"the size of a Matrix Market {banner[2]} of {field} cannot be {show(' '.join(size))}"
        )
    n, columns, *entries = (count_in(number, "each number of its size") for number in size)
    if n != columns:
        raise TadpoleError(f"the matrix is {n:,} by {columns:,}, and that of a graph is square")
    listing, rows = Listing("matrix", vertices_to(n), declared={"entries"}), []
    form = re.compile(" ".join(filter(None, [*["[0-9]{1,9}"] * (0 if dense else 2), _VALUES[field]])))
    for number, words in lines:
        rows.append(" ".join(word.removeprefix("+") for word in words))
        if not form.fullmatch(rows[-1]):
            raise TadpoleError(f"line {number} is no entry of a matrix of {field}: {show(rows[-1])}")
    declared = entries[0] if entries else n * (n + 1) // 2 if symmetric else n * n
    if len(rows) != declared:
        raise miscounted(declared, len(rows), "entries")
    if not rows:
        return listing
    # The triangle that a symmetric file stores has all its edges.
    kind = "symmetric" if symmetric and dense else "general"
    head = f"%%MatrixMarket matrix {banner[2]} {field.replace('double', 'real')} {kind}\n{' '.join(size)}\n"
    # SciPy 1.15 added this argument, and 1.18 warns without it.
    as_an_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
    try:
        matrix = mmread(io.BytesIO((head + "\n".join(rows) + "\n").encode()), **as_an_array)
    except (ValueError, OverflowError, IndexError) as error:
        raise TadpoleError(
            f"its entries do not fit its size ({str(error).partition(': ')[2][:80]})"
        ) from None
    if dense:
        u, v = np.nonzero(np.tril(matrix) if symmetric else matrix)
    u, v, values = (u, v, matrix[u, v]) if dense else (matrix.row, matrix.col, matrix.data)
    listing.edges = [
        (listing.vertices[a], listing.vertices[b]) for a, b in zip(u.tolist(), v.tolist(), strict=True)
    ]
    listing.columns = {} if field == "pattern" else {"entries": dict(enumerate(map(repr, values.tolist())))}
    if not symmetric:
        listing.remarks += on_a_matrix(listing.vertices, listing.edges)
    if zeros := int((values == 0).sum()):
        listing.remarks.append(f"stored zeros taken for edges of weight 0 ({zeros:,})")
    return listing
