"""One policy's or one method's results in a comparison, and the difference between two."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tadpole_gym.auditing.finding import Audit
from tadpole_gym.comparing.estimates import estimate, interquartile_mean, over_seeds
from tadpole_gym.comparing.refuting import STATUSES, audit_refutes, status_of
from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.policies.searcher import Searcher


def _highest(bounds: list[float | None]) -> float | None:
    known = [bound for bound in bounds if bound is not None]
    return max(known) if len(known) == len(bounds) else None


@dataclass(frozen=True)
class Difference:
    """One row of a comparison minus another, paired by graph. `Comparison.difference` makes it."""

    mean: float
    """The mean difference in ratio. It is negative if the first row is better."""
    interval: tuple[float, float]
    """Its 95% interval, over the graphs and over the seeds of each method, as (low, high)."""
    over_greedy: float
    """The mean difference in cost over greedy's. It is exact even where an optimum is not."""
    over_greedy_interval: tuple[float, float]
    """The 95% interval of that."""


class Summary(ABC):
    """The statistics that a live row and a stored one both have."""

    name: str
    bounds: dict[str, float | None]
    refusal: str | None
    seeds: tuple[Any, ...]

    @abstractmethod
    def statistics(self) -> dict[str, Any] | None: ...

    def _refused(self, asked: str) -> UnsupportedGraphError:
        return UnsupportedGraphError(f"{self.name} has no {asked} on these graphs: {self.refusal}")

    def _overall(self, name: str) -> Any:
        if (statistics := self.statistics()) is None:
            raise self._refused(name)
        if name not in statistics:
            raise TadpoleError(f"the release that stored this comparison did not compute {name}")
        return statistics[name]

    @property
    def bound(self) -> float | None:
        """Its competitive ratio on all the graphs, or None. `bound_status` says whether it is proven."""
        return _highest(list(self.bounds.values()))

    @property
    def mean(self) -> float:
        """The mean ratio, over the graphs and any seeds."""
        return float(self._overall("mean"))

    @property
    def interval(self) -> tuple[float, ...]:
        """The 95% interval of the mean, as (low, high): over the graphs, and a method's seeds."""
        return tuple(self._overall("interval"))

    @property
    def iqm(self) -> float:
        """The interquartile mean of the seeds' means. With fewer than four seeds, it is the mean."""
        return float(self._overall("iqm" if self.seeds else "mean"))

    @property
    def worst(self) -> float:
        """The highest ratio of any play."""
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
        """The 95% interval of that, as (low, high)."""
        return tuple(self._overall("over_greedy_interval"))


@dataclass(eq=False)
class Row(Summary):
    """The results of one policy, or of one method: several policies that differ only in their training seed.

    `compare` makes it. If the policy refused some of the graphs, its statistics raise
    `UnsupportedGraphError`.
    """

    name: str
    """Its name in the table. A seed's is like `mine[0]`."""
    policy: Searcher | None = field(repr=False)
    """What was played. A method has None here, and its `seeds` have the policies."""
    ratios: np.ndarray = field(repr=False)
    """The ratio on each graph, and for a method the seeds' mean. It is NaN in a group that was refused."""
    greedy: np.ndarray = field(repr=False)
    """Greedy's ratio on each graph."""
    bounds: dict[str, float | None] = field(repr=False)
    """Its competitive ratio on each group's graphs, or None."""
    intervention_rate: float | None = None
    """The share of steps in which its shield overruled it, or None without a shield."""
    refusal: str | None = None
    """Why it did not play some of the graphs, if it did not."""
    audit: Audit | None = None
    """The worst graph that was found, if an audit was asked for. A method has its worst seed's."""
    seeds: tuple[Row, ...] = field(default=(), repr=False)
    """A method's row for each seed, in the given order. A single policy has none."""
    _seed: str | None = field(default=None, init=False, repr=False)
    _plays_refute: bool = field(default=False, init=False, repr=False)

    @classmethod
    def _of_seeds(cls, name: str, seeds: Mapping[str, Row]) -> Row:
        rows = tuple(seeds.values())
        for seed, row in seeds.items():
            row._seed = seed
        rates = [row.intervention_rate for row in rows if row.intervention_rate is not None]
        return cls(
            name,
            None,
            over_seeds(np.array([row.ratios for row in rows])),
            rows[0].greedy,
            {group: _highest([row.bounds[group] for row in rows]) for group in rows[0].bounds},
            float(np.mean(rates)) if len(rates) == len(rows) else None,
            next((row.refusal for row in rows if row.refusal), None),
            seeds=rows,
        )

    @property
    def _played(self) -> list[tuple[Row, Searcher]]:
        """Each seed's row and policy, or its own."""
        return [(row, row.policy) for row in self.seeds or [self] if row.policy is not None]

    def _plays(self, rows: Any = slice(None)) -> np.ndarray:
        """The ratios on these graphs, with a row for each seed."""
        return np.array([row.ratios[rows] for row in self.seeds or [self]])

    @property
    def bound_status(self) -> str | None:
        """Whether its bound is "proven", "declared" by its user, or "refuted" by a play. None without one."""
        if all(bound is None for bound in self.bounds.values()):
            return None
        statuses = []
        for row, policy in self._played:
            by_the_audit = row.audit is not None and audit_refutes(policy, row.audit)
            statuses.append(status_of(policy, refuted=row._plays_refute or by_the_audit))
        return max(statuses, key=STATUSES.index)

    def statistics(self, rows: Any = slice(None)) -> dict[str, Any] | None:
        """Its statistics on some of the graphs.

        Args:
            rows: Which graphs, as a NumPy index such as `table.groups["decoy"]`. All by default.

        Returns:
            `graphs`, `worst`, and each of `mean`, `vs_greedy` and `over_greedy` with its interval. A method
            has `iqm` too. None if it refused one of those graphs.
        """
        plays, greedy = self._plays(rows), self.greedy[rows]
        if np.isnan(plays).any():
            return None
        found: dict[str, Any] = {"graphs": len(greedy)}
        found["mean"], found["interval"] = estimate(plays)
        found["worst"] = float(plays.max())
        found["vs_greedy"], found["vs_greedy_interval"] = estimate(plays - greedy)
        found["over_greedy"], found["over_greedy_interval"] = estimate(plays / greedy)
        return found | ({"iqm": interquartile_mean(plays.mean(axis=1))} if self.seeds else {})

    def _minus(self, other: Row) -> Difference:
        for row in (self, other):
            if np.isnan(row.ratios).any():
                raise row._refused("mean")
        mine, theirs = self._plays(), other._plays()
        terms = [mine - theirs] if other is self else [mine, -theirs]
        return Difference(*estimate(*terms), *estimate(*(plays / self.greedy for plays in terms)))
