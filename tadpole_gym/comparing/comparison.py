"""Several policies' ratios on the same graphs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from tadpole_gym.checks import choice
from tadpole_gym.comparing.report import Report, export_format, version_of
from tadpole_gym.comparing.rows import Difference, Row
from tadpole_gym.comparing.stored_rows import GROUPINGS
from tadpole_gym.comparing.tables import Table, write_csv
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.atomic import PathLike, replacing
from tadpole_gym.files.documents import stamp
from tadpole_gym.graphs.graph import Graph


@dataclass(eq=False, repr=False)
class Comparison(Mapping[str, Row]):
    """What `compare` returns: a mapping from each name to its `Row`, with greedy's first.

    It prints as its tables, and shows as them in a notebook.
    """

    title: str
    """What the graphs are called, with their number."""
    graphs: Iterable[Any]
    """The graphs, in the order of each row's `ratios`."""
    groups: dict[str, np.ndarray]
    """The places of each family's graphs among those. By size, the keys are the values of n, as text."""
    seed: int
    """The seed of randomised policies and of the audits."""
    rows: list[Row] = field(default_factory=list)
    """The rows, in the table's order."""
    notes: list[str] = field(default_factory=list)
    """Lines below the table. You may add your own."""
    inexact: set[str] = field(default_factory=set)
    """The groups in which some optimum is not proven."""
    by: str = "family"
    """What the graphs are grouped by: "family" or "size"."""
    _families: dict[str, np.ndarray] | None = field(default=None, init=False)
    """The places of each family's graphs, whatever the groups are."""
    _against: tuple[str, ...] = field(default=(), init=False)
    _interrupted: bool = field(default=False, init=False)
    """Whether Ctrl-C cut its audits short."""

    @property
    def exact(self) -> bool:
        """Whether every optimum is proven. If not, ratios are against lower bounds, and so at most these."""
        return not self.inexact

    @cached_property
    def _general(self) -> bool:
        """Whether some graph is a general one."""
        some = self.graphs if isinstance(self.graphs, list) else islice(self.graphs, 1)
        return any(isinstance(graph, Graph) for graph in some)

    def __getitem__(self, name: str) -> Row:
        return {row.name: row for row in self.rows}[name]

    def __iter__(self) -> Iterator[str]:
        return (row.name for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return repr(Report(self.data()))

    def _repr_html_(self) -> str:
        return Report(self.data())._repr_html_()

    def _row(self, given: str | Row) -> Row:
        rows = [*(seed for row in self.rows for seed in row.seeds), *self.rows]
        if not isinstance(given, Row):
            named = {row.name: row for row in rows}
            return named[choice(given, "row", named)]
        if given not in rows:
            raise TadpoleError(f"{given.name} is a row of another comparison, whose graphs may be others")
        return given

    def difference(self, a: str | Row, b: str | Row) -> Difference:
        """One row minus another, paired by graph. Two methods' seeds count as independent.

        Args:
            a: A row of this comparison or one of a method's `seeds`, or its name.
            b: The one to subtract, likewise.

        Returns:
            The mean difference with its 95% interval. An interval that holds 0 leaves the order open.

        Raises:
            TadpoleError: If there is no such row.
            UnsupportedGraphError: If either refused some of the graphs.
        """
        return self._row(a)._minus(self._row(b))

    def _pairs(self) -> list[tuple[Row, Row]]:
        """Those whose differences are reported. Greedy has its column."""
        rows = [row for row in self.rows[1:] if not np.isnan(row.ratios).any()]
        if self._against:
            return [(a, b) for b in rows for a in rows if b.name in self._against and a is not b]
        methods, others = [row for row in rows if row.seeds], [row for row in rows if not row.seeds]
        return [(a, b) for at, a in enumerate(methods) for b in (*others, *methods[at + 1 :])]

    def _fields(self, row: Row) -> dict[str, Any]:
        policies = [policy for _, policy in row._played]
        fields = {
            "policy": row.name,
            "origin": row.policy.origin if row.policy else None,
            "proven_bound": row.bound,
            f"proven_by_{self.by}": row.bounds,
            "bound_status": row.bound_status,
            "bound_is_expected": any(policy.bound_is_expected for policy in policies),
            "randomized": any(policy.randomized for policy in policies),
            "overall": row.statistics(),
            GROUPINGS[self.by]: {group: row.statistics(rows) for group, rows in self.groups.items()},
            "intervention_rate": row.intervention_rate,
            "refusal": row.refusal,
            "audit": row.audit and row.audit.to_dict(),
        }
        return fields | ({"seeds": list(map(self._fields, row.seeds))} if row.seeds else {})

    def data(self) -> dict[str, Any]:
        """Returns what the JSON file holds, as a dict. docs/files.md lists the fields."""
        fields = {
            "graphs": self.title,
            "seed": self.seed,
            **({} if self.by == "family" else {"by": self.by}),
            "general": self._general,
            "exact": self.exact,
            "inexact": [group for group in self.groups if group in self.inexact],
            "policies": list(map(self._fields, self.rows)),
            "differences": [{"a": a.name, "b": b.name} | asdict(a._minus(b)) for a, b in self._pairs()],
            "notes": list(self.notes),
        }
        return stamp("comparison", version_of(fields)) | fields

    def tables(self) -> list[Table]:
        """Returns the tables: any by group, by seed and of differences, and last the overall one."""
        return Report(self.data()).tables()

    def _csv_rows(self) -> Iterator[list[Any]]:
        families = np.empty(len(self.rows[0].ratios), object)
        for family, rows in (self._families or self.groups).items():
            families[rows] = family
        inexact, seeded = not self.exact, any(row.seeds for row in self.rows)
        head = ["graph", "family", "n", "optimum", "policy", "cost", "ratio"]
        yield [*head, *["exact"] * inexact, *["seed"] * seeded]
        for name, own in ((row.name, own) for row in self.rows for own in row.seeds or [row]):
            for index, (graph, ratio) in enumerate(zip(self.graphs, map(float, own.ratios), strict=True)):
                low, high = graph.bounds
                played = [None, None] if np.isnan(ratio) else [float(f"{ratio * low:.15g}"), ratio]
                more = [*[low == high] * inexact, *[own._seed] * seeded]
                yield [index, families[index], graph.n, low, name, *played, *more]

    def export(self, path: PathLike) -> None:
        """Write the comparison to a file.

        Args:
            path: A `.csv` gets a line for each play, a `.json` the statistics, and a `.md` or a `.tex` the
                tables. A file that exists is replaced.

        Raises:
            TadpoleError: For any other suffix.
        """
        if export_format(path) == ".csv":
            with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
                write_csv(self._csv_rows(), file)
        else:
            Report(self.data()).export(path)

    def plot(self, folder: PathLike) -> None:
        """Draw its figures, each as PDF and as PNG, at the width of a paper's column.

        `profile` has the share of graphs within each ratio, and `ratios` the tail of that on a log scale.
        By size, `sizes` has the ratio against n. On tadpoles, `adversary` has the ratio against
        `TadpoleAdversary(k)`.

        Args:
            folder: Where the files go. It is made if need be, and files of those names are replaced.

        Raises:
            OSError: If the folder cannot be written.
        """
        from tadpole_gym.comparing.figures import save_figures  # Matplotlib is slow to import

        sizes = self.groups if self.by == "size" else {}
        save_figures(self.rows, sizes, folder, general=self._general, exact=self.exact, seed=self.seed)
