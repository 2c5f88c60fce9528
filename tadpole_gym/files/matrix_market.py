"""Matrix Market, by Boisvert, Pozo and Remington's "The Matrix Market Exchange Formats: Initial Design".

SciPy reads the entries. It would allocate whatever size a header declares, and stop without an error at a
decimal comma, so the lines are checked first.
"""

import inspect
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import Line, miscounted, numbered_vertices, parse_count, split_lines
from tadpole_gym.graphs.directions import matrix_direction_remarks
from tadpole_gym.graphs.listing import Listing

_INDEX = "[0-9]{1,9}"  # 9 digits fit in 32 bits, and the 18 of an integer value in 64
_REAL = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_VALUE_PATTERNS = {"real": _REAL, "integer": r"-?[0-9]{1,18}", "pattern": "", "double": _REAL}

_LONGEST_CAUSE = 80  # characters of SciPy's message that an error repeats


class _Banner(NamedTuple):
    """What a file's first line declares."""

    format: str
    """Either "coordinate" or "array"."""
    field: str
    """The type of the values."""
    is_symmetric: bool

    @property
    def is_dense(self) -> bool:
        return self.format == "array"


def _read_banner(text: str) -> _Banner:
    first_line = text.lstrip().partition("\n")[0]
    words = first_line.lower().lstrip("%").split()
    if len(words) != 5 or words[:2] != ["matrixmarket", "matrix"]:
        raise TadpoleError(
            "a Matrix Market file must begin like '%%MatrixMarket matrix coordinate real general'"
        )
    format, field, symmetry = words[2:]
    choice(format, "Matrix Market format", ("coordinate", "array"))
    choice(field, "Matrix Market field for weights", _VALUE_PATTERNS)
    choice(symmetry, "Matrix Market symmetry for weights", ("general", "symmetric"))
    return _Banner(format, field, is_symmetric=symmetry == "symmetric")


def _read_size(size: list[str], banner: _Banner) -> tuple[int, int]:
    """The numbers of vertices and of entries, from the words of the line after the banner."""
    length = 2 if banner.is_dense else 3  # rows and columns, and for a sparse matrix its entries
    if len(size) != length or (banner.is_dense and banner.field == "pattern"):
        raise TadpoleError(
            f"the size of a Matrix Market {banner.format} of {banner.field} cannot be {show(' '.join(size))}"
        )
    numbers = [parse_count(number, "each number of its size") for number in size]
    n, columns = numbers[:2]
    if n != columns:
        raise TadpoleError(f"the matrix is {n:,} by {columns:,}, and that of a graph is square")

    if not banner.is_dense:
        return n, numbers[2]
    if banner.is_symmetric:
        return n, n * (n + 1) // 2
    return n, n * n


def _checked_entries(lines: Iterator[Line], banner: _Banner) -> list[str]:
    """The lines of the entries, written so that SciPy reads them rightly."""
    patterns = [] if banner.is_dense else [_INDEX, _INDEX]
    if banner.field != "pattern":
        patterns.append(_VALUE_PATTERNS[banner.field])
    entry_pattern = re.compile(" ".join(patterns))

    entries = []
    for number, words in lines:
        entry = " ".join(word.removeprefix("+") for word in words)
        if not entry_pattern.fullmatch(entry):
            raise TadpoleError(f"line {number} is no entry of a matrix of {banner.field}: {show(entry)}")
        entries.append(entry)
    return entries


def _parse_with_scipy(banner: _Banner, size: list[str], entries: list[str]) -> Any:
    """The matrix: a NumPy array if it is dense, and else one of SciPy's sparse types."""
    from scipy.io import mmread

    # The triangle that a symmetric file stores has all its edges.
    symmetry = "symmetric" if banner.is_symmetric and banner.is_dense else "general"
    field = banner.field.replace("double", "real")
    head = f"%%MatrixMarket matrix {banner.format} {field} {symmetry}\n{' '.join(size)}\n"
    file = io.BytesIO((head + "\n".join(entries) + "\n").encode())

    # SciPy 1.15 added this argument, and 1.18 warns without it.
    as_an_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
    try:
        return mmread(file, **as_an_array)
    except (ValueError, OverflowError, IndexError) as error:
        cause = str(error).partition(": ")[2][:_LONGEST_CAUSE]
        raise TadpoleError(f"its entries do not fit its size ({cause})") from None


def read_matrix_market(text: str) -> Listing:
    """Read a Matrix Market file. An entry (i, j) is an edge. In the dense format `array`, a zero is none."""
    banner = _read_banner(text)
    lines = split_lines(text, comment="%")
    _, size = next(lines, (0, []))
    n, declared = _read_size(size, banner)
    vertices = numbered_vertices(n)
    listing = Listing(noun="matrix", vertices=vertices, declared={"entries"})

    entries = _checked_entries(lines, banner)
    if len(entries) != declared:
        raise miscounted(declared, len(entries), "entries")
    if not entries:
        return listing

    matrix = _parse_with_scipy(banner, size, entries)
    if banner.is_dense:
        rows, columns = np.nonzero(np.tril(matrix) if banner.is_symmetric else matrix)
        values = matrix[rows, columns]
    else:
        rows, columns = matrix.row, matrix.col
        values = matrix.data

    listing.edges = [(vertices[u], vertices[v]) for u, v in zip(rows.tolist(), columns.tolist(), strict=True)]
    if banner.field != "pattern":
        listing.columns["entries"] = dict(enumerate(map(repr, values.tolist())))
    if not banner.is_symmetric:
        listing.remarks += matrix_direction_remarks(vertices, listing.edges)
    if zeros := int((values == 0).sum()):
        listing.remarks.append(f"stored zeros taken for edges of weight 0 ({zeros:,})")
    return listing
