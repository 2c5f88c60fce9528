"""One triangle of a matrix, written without the diagonal. One of its rows is then empty, or missing."""

from tadpole_gym.files.edge_list import Text
from tadpole_gym.files.matrix_forms import is_edge, is_entry
from tadpole_gym.files.rows import Row


def _from_ragged_rows(rows: list[Row]) -> list[Row] | None:
    """Rows of 1, 2, 3 and more numbers, where the last of each are not a diagonal."""
    if len(rows) < 3 or any(len(cells) != length for length, (_, cells) in enumerate(rows, 1)):
        return None
    lasts = {cells[-1] for _, cells in rows}
    if len(lasts) == 1 or not any(map(is_edge, lasts)):
        return None
    if not all(is_entry(cell) for _, cells in rows for cell in cells):
        return None
    first_line = rows[0][0]
    return [(first_line, ["0"]), *((line, [*cells, "0"]) for line, cells in rows)]


def _from_empty_cells(text: Text) -> list[Row] | None:
    """A square of cells, perhaps under a header, in which some row has nothing but separators."""
    separator = text.separator
    first = next((line for line in text.lines if line), "")
    n = first.count(separator) + 1
    if separator == " " or n < 3 or not 2 <= len(text.rows) <= n:
        return None
    filled = dict(text.rows)
    lines = [number for number, line in enumerate(text.lines, 1) if line.count(separator) == n - 1]
    if len(lines) not in (n, n + 1) or not set(lines) > set(filled):
        return None
    header = [(line, filled.get(line, [])) for line in lines[:-n]]
    body = [(line, filled.get(line, [])) for line in lines[-n:]]
    places = [
        (row, column) for row, (_, cells) in enumerate(body) for column, cell in enumerate(cells) if cell
    ]
    is_one_triangle = all(row < column for row, column in places) or all(
        row > column for row, column in places
    )
    if not is_one_triangle or len({vertex for place in places for vertex in place}) < n:
        return None
    return header + [
        (line, [cell or "0" for cell in cells] + ["0"] * (n - len(cells))) for line, cells in body
    ]


def with_any_diagonal_restored(text: Text) -> list[Row]:
    """The table's rows. If they are such a triangle, it gets its empty row and a diagonal of zeros."""
    return _from_empty_cells(text) or _from_ragged_rows(text.rows) or text.rows
