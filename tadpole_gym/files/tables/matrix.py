"""Reading a distance or adjacency matrix, with or without the names of its vertices."""

from tadpole_gym.checks import MAX_EDGES, label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.tables.matrix_forms import (
    MatrixForm,
    cell_at,
    columns_of_rows,
    filled_columns,
    is_edge,
    named_columns,
)
from tadpole_gym.files.tables.rows import Row
from tadpole_gym.graphs.directions import matrix_direction_remarks
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import counted
from tadpole_gym.graphs.spellings import plain_name


def _without_r_headings(columns: dict[int, str], name_column: int, body: list[Row]) -> dict[int, str]:
    """The columns' names, with the row's where R has changed one: "New.York" for "New York", "V1" for 1."""
    row_names = [cell_at(cells, name_column) for _, cells in body]
    renamed = dict(columns)
    for name, column in zip(row_names, columns_of_rows(columns, row_names), strict=True):
        if column is not None and plain_name(name) != plain_name(columns[column]):
            renamed[column] = name
    return renamed


def _column_names(form: MatrixForm, body: list[Row]) -> dict[int, str]:
    """Each vertex's name, by its column. Without names, the vertices count from 0."""
    if form.header is not None:
        named = named_columns(form.header, form.name_column)
        if form.name_column is None:
            return named
        return _without_r_headings(named, form.name_column, body)

    columns = filled_columns([cells for _, cells in body], form.name_column)
    if form.name_column is None:
        return {column: str(vertex) for vertex, column in enumerate(columns)}
    row_names = (cells[form.name_column] for _, cells in body)
    return dict(zip(columns, row_names, strict=False))


def _row_names(form: MatrixForm, columns: dict[int, str], body: list[Row]) -> list[str]:
    """Each row's vertex, spelled as in `columns`. Every column must have exactly one row."""
    if form.header is None or form.name_column is None:
        if len(body) != len(columns):
            raise TadpoleError(f"the matrix has {len(body):,} rows and {len(columns):,} columns")
        return list(columns.values())

    as_written = [cell_at(cells, form.name_column) for _, cells in body]
    unmatched = dict(columns)
    names = []
    for (line, _), name, column in zip(body, as_written, columns_of_rows(columns, as_written), strict=True):
        if column not in unmatched:
            raise TadpoleError(f"line {line}: the row {label(name)} does not fit the columns of the matrix")
        names.append(unmatched.pop(column))
    if unmatched:
        raise TadpoleError(f"the matrix has a column {label(min(unmatched.values()))}, but no such row")
    return names


def read_matrix(form: MatrixForm, rows: list[Row]) -> Listing:
    """Read a matrix of this form. A zero or an empty cell means no edge. One triangle is enough."""
    body = rows[form.first_row :]
    columns = _column_names(form, body)
    if len(set(columns.values())) < len(columns):
        raise TadpoleError("the matrix has two vertices with one name")

    listing = Listing(noun="matrix", vertices=list(columns.values()), declared={"cells"})
    for (line, cells), name in zip(body, _row_names(form, columns, body), strict=True):
        for column, cell in enumerate(cells):
            if column == form.name_column or not is_edge(cell):
                continue
            if column not in columns:
                raise TadpoleError(
                    f"line {line} does not fit the columns of the matrix: "
                    f"{label(cell)} stands in column {column + 1}, which is no vertex's"
                )
            listing.edges.append((name, columns[column]))
            listing.lines.append(line)
            listing.add_attributes([("cells", cell)])
        if len(listing.edges) > 2 * MAX_EDGES + len(columns):  # both triangles, and the diagonal
            raise TadpoleError(f"the matrix has more than the {MAX_EDGES:,} edges that a graph may have")

    if form.titles:
        listing.remarks.append(f"{counted(form.titles, 'line')} above the matrix skipped")
    if not form.is_named:
        listing.remarks.append("a matrix without names, so its vertices count from 0")
    listing.remarks += matrix_direction_remarks(listing.vertices, listing.edges)
    return listing
