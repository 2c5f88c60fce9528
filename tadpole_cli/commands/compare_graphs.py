"""The flags of `tadpole compare` that choose its graphs: a suite, a file or a family, perhaps cut."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import BadParameter, Option

from tadpole_cli import flags
from tadpole_cli.cutting import CuttingFlags, MapCutter
from tadpole_cli.parsing import parse_optional_size, parse_sizes
from tadpole_cli.reading import FileFlags

if TYPE_CHECKING:
    from tadpole_gym.graphs.tadpole import AnyGraph

# The defaults of --count.
_TADPOLE_COUNT = 5000
_GENERAL_COUNT = 1000
_USERS_FAMILY_COUNT = 1000
_TADPOLE_COUNT_PER_SIZE = 1000
_GENERAL_COUNT_PER_SIZE = 100


@dataclass(frozen=True, kw_only=True)
class GraphFlags:
    """Which graphs to compare on."""

    suite: Annotated[str | None, Option(help="standard (the default), large, adversarial or general.")] = None
    family: flags.Family = None
    size: flags.Size = None
    sizes: Annotated[
        str | None,
        Option(
            metavar="LOW-HIGH|N,N,...",
            help="Play the family at each of these sizes, and group by size. A range doubles from LOW.",
        ),
    ] = None
    count: Annotated[
        int | None,
        Option(
            help="How many graphs of the family (default: 5000, 1000 if general or yours, 1 if cut), "
            "or of each of --sizes (default: 1000, 100 if general)."
        ),
    ] = None
    cycles: flags.Cycles = False
    file: FileFlags
    cutting: CuttingFlags


class TitledGraphs(NamedTuple):
    """Graphs, and what the table should call them."""

    graphs: Iterable[AnyGraph]
    title: str | None = None
    """None leaves it to `tadpole_gym.compare`, which knows a suite's name and a generated family's."""


class GraphChoice:
    """The graphs that the flags ask for. It checks the flags at once, before any graph is read or made."""

    def __init__(self, given: GraphFlags, seed: int) -> None:
        family_flags = {
            "family": given.family,
            "size": given.size,
            "sizes": given.sizes,
            "count": given.count,
            "cycles": given.cycles,
        }
        for name, value in family_flags.items():
            flags.at_most_one(suite=given.suite, graphs=given.file.graphs, **{name: value})
        flags.at_most_one(size=given.size, sizes=given.sizes)

        self._cutter = MapCutter(given.cutting, given.file.start, seed)
        if self._cutter.cuts_anything and not (given.file.graphs or given.family or given.size):
            raise BadParameter("--split, --pieces and --starts cut maps, so they need --graphs or --family")

        self._given = given
        self._seed = seed
        self._family = given.family or "mixed"
        self._stem = not given.cycles

    def make(self) -> TitledGraphs:
        """Read or generate the graphs, and cut them if that is asked for."""
        uncut = self._uncut_graphs()
        if not self._cutter.cuts_anything:
            return uncut
        return TitledGraphs(self._cutter.cut(uncut.graphs), self._cutter.title(uncut.title or self._family))

    def _uncut_graphs(self) -> TitledGraphs:
        from tadpole_gym import suite
        from tadpole_gym.graphs.own_families import is_family_function

        given = self._given
        if from_file := given.file.load():
            return TitledGraphs(from_file, str(given.file.graphs))
        if is_family_function(self._family):
            return self._of_a_users_family()
        if given.sizes is not None:
            return self._of_each_size(given.sizes)
        if given.family or given.size or given.cycles or given.count is not None:
            return self._of_our_family()
        return TitledGraphs(suite(given.suite or "standard"))

    def _of_a_users_family(self) -> TitledGraphs:
        from tadpole_gym import generate

        if self._given.sizes is not None:
            raise BadParameter("a family function chooses its sizes itself; group its graphs with --by size")
        count = self._count(default=1 if self._cutter.cuts_anything else _USERS_FAMILY_COUNT)
        size = parse_optional_size(self._given.size)
        graphs = generate(self._family, size, count=count, seed=self._seed, stem=self._stem)
        return TitledGraphs(graphs, self._family)

    def _of_our_family(self) -> TitledGraphs:
        from tadpole_gym.graphs.families import Generated

        if self._cutter.cuts_anything:
            count = self._count(default=1)
        else:
            count = self._count(default=_GENERAL_COUNT if self._is_general() else _TADPOLE_COUNT)
        size = parse_optional_size(self._given.size)
        return TitledGraphs(Generated(self._family, size, count=count, seed=self._seed, stem=self._stem))

    def _of_each_size(self, text: str) -> TitledGraphs:
        from tadpole_gym.checks import MAX_GRAPHS, check_total, whole
        from tadpole_gym.graphs.families import Generated

        if self._family == "far-junction":
            raise BadParameter("far-junction's size is only its most vertices; compare one --size at a time")
        sizes = parse_sizes(text)
        count = self._count(
            default=_GENERAL_COUNT_PER_SIZE if self._is_general() else _TADPOLE_COUNT_PER_SIZE
        )
        seed = whole(self._seed, "seed")
        parts = [Generated(self._family, n, count=count, seed=seed + n, stem=self._stem) for n in sizes]
        room = sum(part.room_when_kept for part in parts)
        check_total(count, "graphs of each size", most=MAX_GRAPHS // len(sizes), room=room, of=self._family)

        name = self._family
        if not self._is_general():
            name += " tadpoles" if self._stem else " cycles"
        graphs = [graph for part in parts for graph in part]
        return TitledGraphs(graphs, f"{name}, sizes {sizes[0]}-{sizes[-1]}")

    def _count(self, default: int) -> int:
        from tadpole_gym.checks import whole

        return default if self._given.count is None else whole(self._given.count, "--count", low=1)

    def _is_general(self) -> bool:
        from tadpole_gym import GRAPH_FAMILIES

        return self._family in GRAPH_FAMILIES
