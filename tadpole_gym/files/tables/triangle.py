"""One triangle of a matrix, written without the diagonal. One of its rows is then empty, or missing."""

from tadpole_gym.files.tables.matrix_forms import is_edge, is_entry
from tadpole_gym.files.tables.rows import Row, Table


def _from_ragged_rows(rows: list[Row]) -> list[Row] | None:
    """The restored matrix, if the rows have 1, 2, 3 and more numbers and do not end in a diagonal."""
    if len(rows) < 3 or any(len(cells) != length for length, (_, cells) in enumerate(rows, 1)):
        return None
    last_cells = {cells[-1] for _, cells in rows}
    has_a_diagonal = len(last_cells) == 1 or not any(map(is_edge, last_cells))
    if has_a_diagonal:
        return None
    if not all(is_entry(cell) for _, cells in rows for cell in cells):
        return None

    first_line, _ = rows[0]
    with_zeros = [(line, [*cells, "0"]) for line, cells in rows]
    return [(first_line, ["0"]), *with_zeros]


def _is_one_triangle(body: list[Row]) -> bool:
    """Whether the filled cells lie strictly on one side of the diagonal, and touch every vertex."""
    places = [
        (row, column) for row, (_, cells) in enumerate(body) for column, cell in enumerate(cells) if cell
    ]
    is_upper = all(row < column for row, column in places)
    is_lower = all(row > column for row, column in places)
    if not (is_upper or is_lower):
        return False
    vertices = {vertex for place in places for vertex in place}
    return len(vertices) >= len(body)


def _from_empty_cells(table: Table) -> list[Row] | None:
    """The restored matrix, if the table is a square in which some row has nothing but separators.

    A header may stand above the square.
    """
    separator = table.separator
    first_line = next((line for line in table.lines if line), "")
    n = first_line.count(separator) + 1
    if separator == " " or n < 3 or not 2 <= len(table.rows) <= n:
        return None

    cells_by_line = dict(table.rows)
    full_lines = [number for number, line in enumerate(table.lines, 1) if line.count(separator) == n - 1]
    has_an_empty_row = set(full_lines) > set(cells_by_line)
    if len(full_lines) not in (n, n + 1) or not has_an_empty_row:
        return None

    rows = [(line, cells_by_line.get(line, [])) for line in full_lines]
    header, body = rows[:-n], rows[-n:]
    if not _is_one_triangle(body):
        return None

    def with_zeros(cells: list[str]) -> list[str]:
        return [cell or "0" for cell in cells] + ["0"] * (n - len(cells))

    return header + [(line, with_zeros(cells)) for line, cells in body]


def restore_diagonal(table: Table) -> list[Row] | None:
    """If the table is a triangle without its diagonal, all rows of the matrix, with zeros on the diagonal."""
    return _from_empty_cells(table) or _from_ragged_rows(table.rows)
