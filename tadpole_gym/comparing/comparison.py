"""Several policies' ratios on the same graphs: the numbers, and their tables and files."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_gym.auditing.finding import Audit
from tadpole_gym.checks import choice
from tadpole_gym.comparing.tables import (
    Table,
    as_json,
    at_least,
    number,
    origins,
    proven,
    with_interval,
    write_csv,
)
from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.files.atomic import PathLike, replacing, write_text
from tadpole_gym.files.documents import stamp
from tadpole_gym.graphs.adversaries import TadpoleAdversary
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.measuring.evaluation import mean_interval
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.searcher import Searcher

VERSION = 1
FIGURES = [f"{name}.{kind}" for name in ("ratios", "adversary") for kind in ("pdf", "png")]
_KS = (4, 8, 16, 32, 64, 128, 256, 512)


def export_format(path: PathLike) -> str:
    return choice(Path(path).suffix.lower(), "suffix for an export", (".csv", ".json", ".md", ".tex"))


@dataclass(eq=False)
class Row:
    """One policy's results. Its statistics raise if it refused some of the graphs."""

    name: str
    policy: Searcher = field(repr=False)
    ratios: np.ndarray = field(repr=False)
    """NaN on the graphs of a family that the policy refused."""
    greedy: np.ndarray = field(repr=False)
    bounds: dict[str, float | None] = field(repr=False)
    """The ratio that is proven for it on each family's graphs."""
    intervention_rate: float | None = None
    refusal: str | None = None
    audit: Audit | None = None

    @property
    def bound(self) -> float | None:
        """The ratio that is proven for it on all the graphs."""
        known = [bound for bound in self.bounds.values() if bound is not None]
        return max(known) if len(known) == len(self.bounds) else None

    def statistics(self, rows: Any = slice(None)) -> dict[str, Any] | None:
        ratios, differences = self.ratios[rows], self.ratios[rows] - self.greedy[rows]
        if np.isnan(ratios).any():
            return None
        return {
            "graphs": len(ratios),
            "mean": float(ratios.mean()),
            "interval": mean_interval(ratios),
            "worst": float(ratios.max()),
            "vs_greedy": float(differences.mean()),
            "vs_greedy_interval": mean_interval(differences),
            "over_greedy": float((quotients := ratios / self.greedy[rows]).mean()),
            "over_greedy_interval": mean_interval(quotients),
        }

    def _overall(self, name: str) -> Any:
        if (statistics := self.statistics()) is None:
            raise UnsupportedGraphError(f"{self.name} has no {name} on these graphs: {self.refusal}")
        return statistics[name]

    @property
    def mean(self) -> float:
        return float(self._overall("mean"))

    @property
    def interval(self) -> tuple[float, ...]:
        """The 95% confidence interval of the mean, as (low, high)."""
        return tuple(self._overall("interval"))

    @property
    def worst(self) -> float:
        return float(self._overall("worst"))

    @property
    def vs_greedy(self) -> float:
        """The mean difference from greedy, graph by graph."""
        return float(self._overall("vs_greedy"))

    @property
    def over_greedy(self) -> float:
        """The mean of its cost over greedy's, graph by graph. It is exact even where an optimum is not."""
        return float(self._overall("over_greedy"))

    @property
    def over_greedy_interval(self) -> tuple[float, ...]:
        """The 95% confidence interval of that, as (low, high)."""
        return tuple(self._overall("over_greedy_interval"))


@dataclass(eq=False, repr=False)
class Comparison(Mapping[str, Row]):
    """What `compare` returns: each policy's `Row` by its name, with greedy's first. It prints as a table."""

    title: str
    graphs: Iterable[Any]
    groups: dict[str, np.ndarray]
    """Which graphs each family has."""
    seed: int
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    inexact: set[str] = field(default_factory=set)
    """The families in which some optimum is not proven."""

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
        text = io.StringIO()
        for table in self.tables():
            table.print(text)
        return text.getvalue().rstrip()

    def _repr_html_(self) -> str:
        overall, *others = reversed(self.tables())
        return overall.html() + "".join(
            f"<details><summary>By family</summary>{t.html()}</details>" for t in others
        )

    def data(self) -> dict[str, Any]:
        """What the JSON file holds."""
        policies = [
            {
                "policy": row.name,
                "origin": row.policy.origin,
                "proven_bound": row.bound,
                "proven_by_family": row.bounds,
                "bound_is_expected": row.policy.bound_is_expected,
                "overall": row.statistics(),
                "families": {family: row.statistics(rows) for family, rows in self.groups.items()},
                "intervention_rate": row.intervention_rate,
                "refusal": row.refusal,
                "audit": row.audit and row.audit.to_dict(),
            }
            for row in self.rows
        ]
        return stamp("comparison", VERSION) | {
            "graphs": self.title,
            "seed": self.seed,
            "exact": self.exact,
            "policies": policies,
        }

    def tables(self) -> list[Table]:
        """One by family, if there are several, and one overall."""

        def cells(policy: dict[str, Any], family: str | None = None) -> list[str]:
            statistics = policy["families"][family] if family else policy["overall"]
            if statistics is None:
                return ["n/a"] * len(columns)
            at_most = "≤ " * (family in self.inexact if family else not self.exact)
            difference = with_interval(statistics["vs_greedy"], statistics["vs_greedy_interval"], sign=True)
            paired = [
                difference,
                with_interval(statistics["over_greedy"], statistics["over_greedy_interval"]),
            ]
            return [
                at_most + with_interval(statistics["mean"], statistics["interval"]),
                *("-" if policy["policy"] == "greedy" else cell for cell in paired[: 1 + self._general]),
                at_most + number(statistics["worst"], 3),
                proven(
                    policy["proven_by_family"][family] if family else policy["proven_bound"],
                    policy["bound_is_expected"],
                ),
            ]

        policies = self.data()["policies"]
        columns = ["mean ratio", "vs greedy", *["cost / greedy's"] * self._general, "worst", "proven"]
        overall = Table(
            f"Ratios on {self.title}",
            ["policy", *columns],
            [[p["policy"], *cells(p)] for p in policies],
            ["± gives 95% intervals. The difference from greedy is paired, graph by graph."],
        )
        optional: dict[str, list[Any]] = {
            "audited": [
                row.audit and at_least(row.audit.ratio) + " expected" * bool(row.audit.interval)
                for row in self.rows
            ],
            "shield": [
                row.intervention_rate is not None and f"{row.intervention_rate:.2%}" for row in self.rows
            ],
        }
        for column, values in optional.items():
            if any(values):
                overall.columns = [*overall.columns, column]
                for line, value in zip(overall.rows, values, strict=True):
                    line.append(str(value or "-"))
        if not self.exact:
            overall.notes.append(
                "≤: an optimum is not proven, so ratios and differences are taken against a lower bound."
            )
        if any(row.policy.randomized for row in self.rows):
            overall.notes.append(
                "expected: over a policy's own coins. worst, and any other bound, is on single plays."
            )
        if "shield" in overall.columns:
            overall.notes.append("shield: the share of steps in which it overruled the policy.")
        overall.notes += origins({row.name: row.policy for row in self.rows})
        overall.notes += [*(f"n/a: {row.refusal}." for row in self.rows if row.refusal), *self.notes]
        if len(self.groups) == 1:
            return [overall]
        by_family = [[family, p["policy"], *cells(p, family)] for family in self.groups for p in policies]
        return [Table("Ratios by family", ["family", "policy", *columns], by_family, labels=2), overall]

    def _csv_rows(self) -> Iterator[list[Any]]:
        families = np.empty(len(self.rows[0].ratios), object)
        for family, rows in self.groups.items():
            families[rows] = family
        yield ["graph", "family", "n", "optimum", "policy", "cost", "ratio", *["exact"] * (not self.exact)]
        for row in self.rows:
            for index, (graph, ratio) in enumerate(zip(self.graphs, map(float, row.ratios), strict=True)):
                exact = [graph.bounds[0] == graph.bounds[1]] * (not self.exact)
                played = (
                    [None, None] if np.isnan(ratio) else [float(f"{ratio * graph.bounds[0]:.15g}"), ratio]
                )
                yield [index, families[index], graph.n, graph.bounds[0], row.name, *played, *exact]

    def export(self, path: PathLike) -> None:
        """Write a row for each graph and policy to a `.csv`, or the tables to a `.json`, `.md` or `.tex`."""
        suffix = export_format(path)
        if suffix == ".csv":
            with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
                write_csv(self._csv_rows(), file)
        elif suffix == ".json":
            write_text(path, as_json(self.data()))
        else:
            form = Table.markdown if suffix == ".md" else Table.latex
            write_text(path, "\n".join(map(form, reversed(self.tables()))))

    def plot(self, folder: PathLike) -> None:
        """Write the distribution of ratios, and the ratios against the adversary, as PDF and as PNG."""
        from tadpole_gym.comparing.plots import save_adversary_curves, save_distributions

        played = {row.name: row.ratios[~np.isnan(row.ratios)] for row in self.rows}
        ratios = {name: values for name, values in played.items() if len(values)}
        curves = {
            row.name: curve
            for row in self.rows
            if not self._general and (curve := self._against_adversary(row.policy))
        }
        for suffix in (".pdf", ".png"):
            save_distributions(ratios, Path(folder, f"ratios{suffix}"), landmarks=not self._general)
            if curves:
                save_adversary_curves(curves, Path(folder, f"adversary{suffix}"))

    def _against_adversary(self, policy: Searcher) -> list[tuple[float, float]]:
        """A policy that needs advice plays the graph that the adversary built against greedy."""
        curve: list[tuple[float, float]] = []
        with suppress(UnsupportedGraphError):
            for k in _KS:
                adversary = TadpoleAdversary(k)
                world = run(Greedy(), adversary).instance if policy.needs_advice else adversary
                seeds = range(self.seed, self.seed + (16 if policy.randomized else 1))
                curve.append((k, float(np.mean([run(policy, world, seed=seed).ratio for seed in seeds]))))
        return curve
