"""A distance or adjacency matrix, with or without the names of its vertices."""

from tadpole_gym.checks import MAX_EDGES, label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.matrix_forms import (
    Form,
    cell_at,
    columns_of_rows,
    filled_columns,
    is_edge,
    named_columns,
)
from tadpole_gym.files.rows import Row
from tadpole_gym.graphs.directions import on_a_matrix
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import counted
from tadpole_gym.graphs.spellings import plainly


def _without_r_headings(columns: dict[int, str], side: int, body: list[Row]) -> dict[int, str]:
    """R heads the column of "New York" with "New.York", and that of 1 with "V1". The row's name counts."""
    row_names = [cell_at(cells, side) for _, cells in body]
    return columns | {
        column: name
        for name, column in zip(row_names, columns_of_rows(columns, row_names), strict=True)
        if column is not None and plainly(name) != plainly(columns[column])
    }


def _columns(form: Form, body: list[Row]) -> dict[int, str]:
    """Each vertex's name, by its column. Without names, the vertices count from 0."""
    if form.header is not None:
        named = named_columns(form.header, form.side)
        return named if form.side is None else _without_r_headings(named, form.side, body)
    columns = filled_columns([cells for _, cells in body], form.side)
    if form.side is None:
        return {column: str(at) for at, column in enumerate(columns)}
    return dict(zip(columns, (cells[form.side] for _, cells in body), strict=False))


def _row_names(form: Form, columns: dict[int, str], body: list[Row]) -> list[str]:
    if form.header is None or form.side is None:
        if len(body) != len(columns):
            raise TadpoleError(f"the matrix has {len(body):,} rows and {len(columns):,} columns")
        return list(columns.values())
    spelled = [cell_at(cells, form.side) for _, cells in body]
    missing, names = dict(columns), []
    for (line, _), name, column in zip(body, spelled, columns_of_rows(columns, spelled), strict=True):
        if column not in missing:
            raise TadpoleError(f"line {line}: the row {label(name)} does not fit the columns of the matrix")
        names.append(missing.pop(column))
    if missing:
        raise TadpoleError(f"the matrix has a column {label(min(missing.values()))}, but no such row")
    return names


def read_matrix(form: Form, rows: list[Row]) -> Listing:
    """A zero or an empty cell means no edge. One triangle is enough."""
    body = rows[form.first_row :]
    columns = _columns(form, body)
    if len(set(columns.values())) < len(columns):
        raise TadpoleError("the matrix has two vertices with one name")
    listing = Listing("matrix", vertices=list(columns.values()), declared={"cells"})
    for (line, cells), name in zip(body, _row_names(form, columns, body), strict=True):
        for column, cell in enumerate(cells):
            if column == form.side or not is_edge(cell):
                continue
            if column not in columns:
                raise TadpoleError(
                    f"line {line} does not fit the columns of the matrix: "
                    f"{label(cell)} stands in column {column + 1}, which is no vertex's"
                )
            listing.edges.append((name, columns[column]))
            listing.lines.append(line)
            listing.carry([("cells", cell)])
        if len(listing.edges) > 2 * MAX_EDGES + len(columns):
            raise TadpoleError(f"the matrix has more than the {MAX_EDGES:,} edges that a graph may have")
    if form.titles:
        listing.remarks.append(f"{counted(form.titles, 'line')} above the matrix skipped")
    if not form.is_named:
        listing.remarks.append("a matrix without names, so its vertices count from 0")
    listing.remarks += on_a_matrix(listing.vertices, listing.edges)
    return listing
