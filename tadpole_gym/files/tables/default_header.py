"""Whether a first row `0,1,2` is the header that pandas gives to unnamed columns, or an edge from 0 to 1."""

from tadpole_gym.files.tables.layouts import AS_HEADER, unknown_header
from tadpole_gym.files.tables.rows import SAMPLE_ROWS, Row, usual_width
from tadpole_gym.graphs.origin import Caution

_AS_EDGE = "header=False or --no-header reads it as an edge"

_LONGEST_ROUNDED = 15  # characters; a longer cell is taken for a float with all its digits


def _are_written_as_floats(cells: list[str]) -> bool:
    """Whether one program wrote all the cells with decimals, so that it would not have written a plain 2."""
    has_decimals = all("." in cell or "," in cell or "e" in cell for cell in cells)
    writes_zeros = any(cell.endswith((".0", ",0")) for cell in cells)
    writes_every_digit = any(len(cell) > _LONGEST_ROUNDED for cell in cells)
    return has_decimals and (writes_zeros or writes_every_digit)


def judge_default_header(rows: list[Row], separator: str, stated: bool) -> tuple[bool, list[str]]:
    """Whether the first row is pandas' default header, and the remarks on that.

    The header is `stated` if the user names a column "0".
    """
    line, first = rows[0]
    sample = rows[:SAMPLE_ROWS]
    width = usual_width(sample)
    if first != [str(column) for column in range(width)] or len(rows) == 1:
        return False, []

    header_row = unknown_header(sample, width)  # 0 if the sample's edges name neither 0 nor 1
    if stated or header_row == 0:
        return True, []

    later = [cells for _, cells in rows[1:] if len(cells) == width]
    values_of_parallel_edges = [cells[2:] for cells in later if {*cells[:2]} == {"0", "1"}]
    if first[2:] in values_of_parallel_edges:  # as an edge, it adds nothing
        return False, []

    weights_are_floats = width > 2 and _are_written_as_floats([cells[2] for cells in later])
    if values_of_parallel_edges or weights_are_floats:
        return True, [Caution(f"line {line} taken for the header, though it could be an edge ({_AS_EDGE})")]

    zero_is_a_vertex = any("0" in cells[:2] for cells in later)
    if width == 2 and (separator == " " or (separator != "," and zero_is_a_vertex)):
        return False, []  # most such lists begin with this edge
    return False, [Caution(f"line {line} read as an edge, though it may be the header ({AS_HEADER})")]
