"""A comparison's tables: their columns, their cells and their notes. They are made from the stored fields."""

from collections.abc import Iterator

from tadpole_gym.auditing.finding import Audit
from tadpole_gym.comparing.refuting import DECLARED, PROVEN, REFUTED
from tadpole_gym.comparing.stored_rows import Fields, StoredRow, with_floats
from tadpole_gym.comparing.tables import (
    OVERFLOW,
    Table,
    at_least,
    bound_in_words,
    number,
    origin_notes,
    with_interval,
)

_OPTIONAL = ("seeds", "IQM", "audited", "max n", "budget", "shield")
"""Columns that are left out if they are empty."""


def _audit_cells(audit: Audit | None) -> dict[str, str]:
    cells = dict.fromkeys(("audited", "max n", "budget"), "-")
    if audit is None:
        return cells
    cells["audited"] = at_least(audit.ratio)
    if audit.interval:
        cells["audited"] += " expected"
    if audit.max_vertices and audit.budget:  # releases up to 0.3 stored neither
        cells["max n"] = f"{audit.max_vertices:,}"
        cells["budget"] = "interrupted" if audit.interrupted else f"{audit.budget:,}"
    return cells


class Layout:
    def __init__(self, data: Fields, rows: list[StoredRow]) -> None:
        self._data = data
        self._rows = rows
        self._seeds = [seed for row in rows for seed in row.seeds]
        self._by = data.get("by", "family")
        self._general = data.get("general", False)
        self._statuses = {row.bound_status for row in (*rows, *self._seeds)}

    def _bound_cell(self, row: StoredRow, group: str | None) -> dict[str, str]:
        """The column is headed "proven" only if all its bounds are. Otherwise each says what it is."""
        bound = row.bound if group is None else row.bounds[group]
        is_expected = row.fields.get("bound_is_expected", False)
        if self._statuses <= {PROVEN, None}:
            return {"proven": bound_in_words(bound, is_expected)}
        return {"bound": bound_in_words(bound, is_expected, row.bound_status)}

    def _cells(self, row: StoredRow, group: str | None = None) -> dict[str, str]:
        """A row's statistics on a group of the graphs or on all, by their columns."""
        cells = self._bound_cell(row, group)
        columns = ["mean ratio", "IQM", "vs greedy", "cost / greedy's", "worst", *cells]
        if not self._seeds:
            columns.remove("IQM")
        if not self._general:
            columns.remove("cost / greedy's")
        if (found := row.statistics(group)) is None:
            return dict.fromkeys(columns, "n/a")

        is_inexact = bool(row.inexact) if group is None else group in row.inexact
        at_most = "≤ " if is_inexact else ""
        cells["mean ratio"] = at_most + with_interval(found["mean"], found["interval"])
        cells["worst"] = at_most + number(found["worst"], 3)
        if "iqm" in found:
            cells["IQM"] = at_most + number(found["iqm"])
        if row.name != "greedy":
            cells["vs greedy"] = with_interval(found["vs_greedy"], found["vs_greedy_interval"], sign=True)
            if self._general:
                cells["cost / greedy's"] = with_interval(found["over_greedy"], found["over_greedy_interval"])
        return {column: cells.get(column, "-") for column in columns}

    def _on_all_graphs(self, title: str, rows: list[StoredRow]) -> Table:
        lines = [
            {"policy": row.name, "seeds": str(len(row.seeds) or "-")}
            | self._cells(row)
            | _audit_cells(row.audit)
            | {"shield": "-" if row.intervention_rate is None else f"{row.intervention_rate:.2%}"}
            for row in rows
        ]
        empty = [column for column in _OPTIONAL if all(line.get(column) == "-" for line in lines)]
        columns = [column for column in lines[0] if column not in empty]
        return Table(title, columns, [[line[column] for column in columns] for line in lines])

    def _notes(self, table: Table) -> Iterator[str]:
        rows = [own for row in self._rows for own in (row, *row.seeds)]
        yield "± gives 95% intervals. The difference from greedy is paired, graph by graph."
        if self._seeds:
            worst = "its worst and its audit are" if "audited" in table.columns else "its worst is"
            yield (
                "seeds: such a row is a method. Its intervals are over seeds and graphs, "
                f"and {worst} its worst seed's."
            )
            yield "IQM: the interquartile mean of the seeds' means. Below four seeds, it is the mean."
        if not self._data.get("exact", True):
            yield "≤: an optimum is not proven, so ratios and differences are taken against a lower bound."
        if any(cell.endswith(OVERFLOW) for line in table.rows for cell in line[1:]):
            yield f"{OVERFLOW}: a ratio, or a sum of ratios, is too large for a float."
        if DECLARED in self._statuses:
            yield "declared: the policy's author states this bound, and Tadpole Gym has no proof of it."
        if any(row.bound_status == PROVEN and "bound_status" not in row.fields for row in rows[1:]):
            yield 'The release that stored this table called a bound "proven" even if a user had set it.'
        if REFUTED in self._statuses:
            yield "refuted: the plays or the audit found a ratio above this bound, so it is false."
        if any(row.fields.get("randomized") for row in rows):
            yield "expected: over a policy's own coins. worst, and any other bound, is on single plays."
        if "shield" in table.columns:
            yield "shield: the share of steps in which it overruled the policy."
        if "budget" in table.columns:
            yield "max n, budget: an audit's largest graph and its episodes. More of either may find more."
        yield from origin_notes({row.name: row.fields.get("origin") for row in rows})
        yield from (f"n/a: {row.refusal}." for row in self._rows if row.refusal)
        yield from self._data.get("notes", [])

    def _by_group(self, groups: list[str]) -> Table:
        lines = [
            {self._by: group, "policy": row.name} | self._cells(row, group)
            for group in groups
            for row in self._rows
        ]
        return Table(f"Ratios by {self._by}", list(lines[0]), [[*line.values()] for line in lines], labels=2)

    def _differences(self, pairs: list[Fields]) -> Table:
        shown = {"mean ratio": ("mean", "interval")}
        if self._general:
            shown["cost / greedy's"] = ("over_greedy", "over_greedy_interval")
        lines = [
            [pair["a"], pair["b"], *(with_interval(pair[m], pair[i], sign=True) for m, i in shown.values())]
            for pair in map(with_floats, pairs)
        ]
        note = "The first policy's figure minus the second's, paired by graph. Below 0, the first is better."
        return Table("Differences", ["policy", "minus", *shown], lines, [note], labels=2)

    def tables(self) -> list[Table]:
        """Any by group, by seed and of differences, and last the overall one."""
        overall = self._on_all_graphs(f"Ratios on {self._data['graphs']}", self._rows)
        overall.notes += self._notes(overall)
        tables = []
        if len(groups := list(self._rows[0].by_group)) > 1:
            tables.append(self._by_group(groups))
        if self._seeds:
            tables.append(self._on_all_graphs("Ratios by seed", self._seeds))
        if pairs := self._data.get("differences"):
            tables.append(self._differences(pairs))
        return [*tables, overall]
