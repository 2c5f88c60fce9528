"""The flags that name a file of graphs, and say how to read it."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tadpole_cli import flags

if TYPE_CHECKING:
    from tadpole_gym.graphs.tadpole import AnyGraph


@dataclass(frozen=True)
class ReadingFlags:
    """How to read a file of graphs."""

    format: Annotated[
        str | None,
        Option(metavar="NAME", help="The file's format, such as edge-list, bare-matrix or named-matrix."),
    ] = None
    weight: Annotated[
        str | None, Option(metavar="NAME", help="The file's column or attribute with the weights.")
    ] = None
    unweighted: Annotated[bool, Option("--unweighted", help="Give every edge of the file the weight 1.")] = (
        False
    )
    largest: Annotated[
        bool, Option("--largest", help="Keep the largest part of a graph that is not connected.")
    ] = False
    encoding: Annotated[str | None, Option(help="The file's encoding, if it is not found by itself.")] = None
    decimal: Annotated[
        str | None, Option(help="The file's decimal mark, '.' or ',', if that is ambiguous.")
    ] = None
    ends: Annotated[
        str | None, Option(metavar="A,B", help="The file's two columns with the edges' ends.")
    ] = None
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the edge list has a header.")
    ] = None
    counts: Annotated[
        bool | None,
        Option("--counts/--no-counts", help="Whether the file's first line counts vertices and edges."),
    ] = None
    merge_names: Annotated[
        bool | None,
        Option(
            "--merge-names/--keep-names", help="Whether names that differ only in case or spacing are one."
        ),
    ] = None
    coordinates: Annotated[
        Path | None, Option(help="The file with a DIMACS or TNTP graph's coordinates.")
    ] = None
    no_coordinates: Annotated[bool, Option("--no-coordinates", help="Do not look for that file.")] = False

    def check(self, file_flag: str, has_file: bool) -> None:
        """Refuse these flags without the `file_flag` that names a file, and those that exclude each other."""
        flags.only_with(
            file_flag,
            has_file,
            weight=self.weight,
            encoding=self.encoding,
            decimal=self.decimal,
            largest=self.largest,
            ends=self.ends,
            counts=self.counts,
            merge_names=self.merge_names,
            coordinates=self.coordinates,
            format=self.format,
            header=self.header,
            no_counts=self.counts is False,
            keep_names=self.merge_names is False,
            no_header=self.header is False,
            unweighted=self.unweighted,
            no_coordinates=self.no_coordinates,
        )
        flags.at_most_one(weight=self.weight, unweighted=self.unweighted)
        flags.at_most_one(coordinates=self.coordinates, no_coordinates=self.no_coordinates)

    def options(self) -> dict[str, object]:
        """The options of `tadpole_gym.load` that the given flags stand for."""
        coordinates = None if self.coordinates is None else str(self.coordinates)
        options = {
            "weight": False if self.unweighted else self.weight,
            "encoding": self.encoding,
            "decimal": self.decimal,
            "largest": self.largest or None,  # False means that the flag was not given
            "ends": None if self.ends is None else self.ends.split(","),
            "counts": self.counts,
            "merge_names": self.merge_names,
            "coordinates": False if self.no_coordinates else coordinates,
            "format": self.format,
            "header": self.header,
        }
        return {name: value for name, value in options.items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class FileFlags:
    """A file of graphs, their start, and how to read it."""

    graphs: Annotated[
        Path | None,
        Option(
            "--graphs",
            "--graph",
            help="A file: JSON, an edge list, a matrix, GraphML, GML, GEXF, Pajek, TSPLIB, DIMACS, "
            "Matrix Market, TNTP, KONECT, SUMO or MovingAI, perhaps as .gz or .bz2.",
        ),
    ] = None
    start: Annotated[str | None, Option(help="The name of the start in the file's graphs.")] = None
    reading: ReadingFlags

    def load(self) -> list[AnyGraph]:
        """The graphs of `--graphs`, or none without that flag. Standard error gets what was read."""
        has_file = self.graphs is not None
        flags.only_with("graphs", has_file, start=self.start)
        self.reading.check("graphs", has_file)
        if self.graphs is None:
            return []

        options = self.reading.options()
        if self.start is not None:
            options = {"start": self.start} | options
        return read_and_report(self.graphs, **options)


def read_and_report(path: Path | str, **options: Any) -> list[AnyGraph]:
    """A file's graphs. Standard error gets what was read."""
    from tadpole_gym.files.store import load_quietly, summary

    graphs = load_quietly(path, **options)
    print(f"read {path}: {summary(graphs)}", file=sys.stderr)
    return graphs
