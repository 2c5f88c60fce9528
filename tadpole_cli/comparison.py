"""Several policies on the same graphs: the numbers, and their tables and files."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import tadpole_baselines
from tadpole_cli.output import (
    Table,
    as_csv,
    as_json,
    at_least,
    number,
    printable,
    progress_bar,
    with_interval,
)
from tadpole_gym import Searcher, TadpoleAdversary, UnsupportedGraphError, evaluate, run
from tadpole_gym.evaluation import mean_interval
from tadpole_gym.files.atomic import write_text
from tadpole_gym.files.documents import stamp

VERSION = 1
_KS = (4, 8, 16, 32, 64, 128, 256, 512)


@dataclass
class Row:
    policy: Searcher
    ratios: np.ndarray
    """NaN on the graphs of a family that the policy refused."""
    intervention_rate: float | None = None
    refusal: str | None = None
    audit: dict[str, Any] | None = None


@dataclass
class Comparison:
    title: str
    graphs: Any
    families: list[str]
    seed: int = 0
    jobs: int = 1
    ray: str | None = None
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._greedy = evaluate(tadpole_baselines.make("greedy"), self.graphs).ratios
        labels = np.array(self.families)
        self._groups = {family: np.flatnonzero(labels == family) for family in dict.fromkeys(self.families)}

    def add(self, policies: Sequence[Searcher]) -> None:
        with progress_bar() as bar:
            task = bar.add_task("comparing", total=len(policies), note="")
            for policy in policies:
                bar.update(task, note=printable(policy.name))
                self.rows.append(self._measure(policy))
                bar.advance(task)

    def _measure(self, policy: Searcher) -> Row:
        settings: dict[str, Any] = {"seed": self.seed, "jobs": self.jobs, "ray": self.ray}
        try:
            result = evaluate(policy, self.graphs, **settings)
        except UnsupportedGraphError as error:
            row = Row(policy, np.full(len(self.graphs), np.nan), refusal=str(error))
            for rows in self._groups.values() if len(self._groups) > 1 else []:
                with suppress(UnsupportedGraphError):
                    row.ratios[rows] = evaluate(
                        policy, [self.graphs[index] for index in rows], **settings
                    ).ratios
            return row
        shielded = isinstance(policy, tadpole_baselines.Shielded)
        return Row(policy, result.ratios, result.intervention_rate if shielded else None)

    def _statistics(self, row: Row, rows: Any = slice(None)) -> dict[str, Any] | None:
        ratios, differences = row.ratios[rows], (row.ratios - self._greedy)[rows]
        if np.isnan(ratios).any():
            return None
        return {
            "graphs": len(ratios),
            "mean": float(ratios.mean()),
            "interval": mean_interval(ratios),
            "worst": float(ratios.max()),
            "vs_greedy": float(differences.mean()),
            "vs_greedy_interval": mean_interval(differences),
        }

    def data(self) -> dict[str, Any]:
        policies = [
            {
                "policy": row.policy.name,
                "proven_bound": row.policy.bound,
                "overall": self._statistics(row),
                "families": {family: self._statistics(row, rows) for family, rows in self._groups.items()},
                "intervention_rate": row.intervention_rate,
                "refusal": row.refusal,
                "audit": row.audit,
            }
            for row in self.rows
        ]
        return stamp("comparison", VERSION) | {"graphs": self.title, "seed": self.seed, "policies": policies}

    def tables(self) -> list[Table]:
        """One by family, if there are several, and one overall."""

        def cells(statistics: dict[str, Any] | None, bound: float | None) -> list[str]:
            if statistics is None:
                return ["n/a"] * 4
            return [
                with_interval(statistics["mean"], statistics["interval"]),
                with_interval(statistics["vs_greedy"], statistics["vs_greedy_interval"], sign=True),
                number(statistics["worst"], 3),
                "none" if bound is None else f"{bound:.4g}",
            ]

        policies, columns = self.data()["policies"], ["mean ratio", "vs greedy", "worst", "proven"]
        overall = Table(
            f"Ratios on {self.title}",
            ["policy", *columns],
            [[p["policy"], *cells(p["overall"], p["proven_bound"])] for p in policies],
            ["± gives 95% intervals. The difference from greedy is paired, graph by graph."],
        )
        optional: dict[str, list[Any]] = {
            "audited": [row.audit and at_least(row.audit["ratio"]) for row in self.rows],
            "shield": [
                row.intervention_rate is not None and f"{row.intervention_rate:.2%}" for row in self.rows
            ],
        }
        for column, values in optional.items():
            if any(values):
                overall.columns = [*overall.columns, column]
                for line, value in zip(overall.rows, values, strict=True):
                    line.append(str(value or "-"))
        if "shield" in overall.columns:
            overall.notes.append("shield: the share of steps in which it overruled the policy.")
        overall.notes += [*(f"n/a: {row.refusal}." for row in self.rows if row.refusal), *self.notes]
        if len(self._groups) == 1:
            return [overall]
        by_family = [
            [family, p["policy"], *cells(p["families"][family], p["proven_bound"])]
            for family in self._groups
            for p in policies
        ]
        return [Table("Ratios by family", ["family", "policy", *columns], by_family, labels=2), overall]

    def _csv_rows(self) -> Iterator[list[Any]]:
        yield ["graph", "family", "n", "optimum", "policy", "cost", "ratio"]
        for row in self.rows:
            for index, (graph, ratio) in enumerate(zip(self.graphs, row.ratios.tolist(), strict=True)):
                played = [None, None] if np.isnan(ratio) else [float(f"{ratio * graph.optimum:.15g}"), ratio]
                yield [index, self.families[index], graph.n, graph.optimum, row.policy.name, *played]

    def export(self, path: Path) -> None:
        """Write a `.csv`, `.json`, `.md` or `.tex` file."""
        writers = {
            ".csv": lambda: as_csv(self._csv_rows()),
            ".json": lambda: as_json(self.data()),
            ".md": lambda: "\n".join(table.markdown() for table in reversed(self.tables())),
            ".tex": lambda: "\n".join(table.latex() for table in reversed(self.tables())),
        }
        write_text(path, writers[path.suffix.lower()]())

    def plot(self, folder: Path) -> None:
        """Write both figures, as PDF and as PNG."""
        from tadpole_gym.drawing.plots import save_adversary_curves, save_distributions

        played = {row.policy.name: row.ratios[~np.isnan(row.ratios)] for row in self.rows}
        ratios = {name: values for name, values in played.items() if len(values)}
        curves = {
            row.policy.name: curve for row in self.rows if (curve := self._against_adversary(row.policy))
        }
        for suffix in (".pdf", ".png"):
            save_distributions(ratios, folder / f"ratios{suffix}")
            save_adversary_curves(curves, folder / f"adversary{suffix}")

    def _against_adversary(self, policy: Searcher) -> list[tuple[float, float]]:
        """A policy that needs advice plays the graph that the adversary built against greedy."""
        curve: list[tuple[float, float]] = []
        with suppress(UnsupportedGraphError):
            for k in _KS:
                adversary = TadpoleAdversary(k)
                world = (
                    run(tadpole_baselines.make("greedy"), adversary).instance
                    if policy.needs_advice
                    else adversary
                )
                seeds = range(self.seed, self.seed + (16 if policy.randomized else 1))
                curve.append((k, float(np.mean([run(policy, world, seed=seed).ratio for seed in seeds]))))
        return curve
