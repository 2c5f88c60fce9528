"""Reading the coordinates that DIMACS and TNTP keep in a file of their own."""

from collections.abc import Callable, Iterator
from pathlib import Path

from tadpole_gym.checks import label, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import Line
from tadpole_gym.files.options import LoadOptions
from tadpole_gym.files.text import PACKED_SUFFIXES, decode, read_unpacked
from tadpole_gym.graphs.listing import Listing


def _find_file(usual_path: Path, options: LoadOptions) -> Path | None:
    if options.coordinates is not None:
        return Path(options.coordinates) if options.coordinates else None  # False asks for none
    for suffix in ("", *PACKED_SUFFIXES):
        path = usual_path.with_name(usual_path.name + suffix)
        if path.is_file():
            return path
    return None


def _add_points(listing: Listing, lines: Iterator[Line]) -> None:
    for number, words in lines:
        try:
            vertex, x, y = words
            listing.points[str(int(vertex))] = float(x), float(y)
        except ValueError:
            raise TadpoleError(f"line {number} is not a vertex, x and y: {show(' '.join(words))}") from None

    for edge in listing.edges:
        for end in edge:
            if end not in listing.points:
                raise TadpoleError(f"it lacks the vertex {label(end)}")


def add_coordinates(
    listing: Listing, usual_path: Path, options: LoadOptions, parse: Callable[[str], Iterator[Line]]
) -> None:
    """Give a listing the points in the file that the options name, or else in `usual_path`, if that exists.

    The file may be packed. `parse` turns its text into lines of a vertex, x and y.
    """
    path = _find_file(usual_path, options)
    if path is None:
        return
    try:
        _add_points(listing, parse(decode(read_unpacked(path), encoding=None)))
    except TadpoleError as error:
        raise TadpoleError(
            f"its coordinates in {path.name}: {error}; coordinates=False or --no-coordinates leaves them out"
        ) from None
    listing.remarks.append(f"coordinates from {path.name}")
