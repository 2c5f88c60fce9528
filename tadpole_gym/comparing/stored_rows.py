"""A row of a stored comparison."""

import math
from typing import Any

from tadpole_gym.auditing.finding import Audit
from tadpole_gym.comparing.refuting import PROVEN, REFUTED, exceeds
from tadpole_gym.comparing.rows import Summary
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.instances import as_graph
from tadpole_gym.graphs.tadpole import Tadpole

Fields = dict[str, Any]

GROUPINGS = {"family": "families", "size": "sizes"}
"""What graphs can be grouped by, and the field that has those groups' statistics."""


class NotStoredError(TadpoleError, AttributeError):
    """A stored comparison was asked for what only a live one has."""


def with_floats(statistics: Fields) -> Fields:
    """JSON has null for what is not finite: an end of one graph's interval, or a number that overflowed."""
    restored: Fields = {}
    for name, value in statistics.items():
        if isinstance(value, list | tuple):
            low, high = value
            restored[name] = (-math.inf if low is None else low, math.inf if high is None else high)
        elif value is None:
            restored[name] = math.inf if name in ("mean", "worst", "iqm") else math.nan
        else:
            restored[name] = value
    return restored


def _audit(fields: Fields) -> Audit:
    known = {name: fields[name] for name in Audit.__dataclass_fields__ if fields.get(name) is not None}
    return Audit(**with_floats({"ratio": math.inf} | known) | {"instance": as_graph(fields["instance"])})


class StoredRow(Summary):
    """It has a `Row`'s statistics, but neither its policy nor its single plays."""

    def __init__(self, fields: Fields, comparison: Fields) -> None:
        by = comparison.get("by", "family")
        self.fields = fields
        self.name: str = fields["policy"]
        self._on_all = fields["overall"] and with_floats(fields["overall"])
        self.by_group = {
            group: found and with_floats(found) for group, found in fields[GROUPINGS[by]].items()
        }
        self.inexact = (
            set() if comparison.get("exact", True) else set(comparison.get("inexact", self.by_group))
        )
        """The groups in which some optimum is not proven."""
        self.bounds = fields.get(f"proven_by_{by}") or dict.fromkeys(self.by_group, fields["proven_bound"])
        self.intervention_rate: float | None = fields.get("intervention_rate")
        self.refusal = fields.get("refusal")
        self.audit = _audit(fields["audit"]) if fields.get("audit") else None
        self.seeds = tuple(StoredRow(seed, comparison) for seed in fields.get("seeds", []))

    def __repr__(self) -> str:
        return f"<the stored row {self.name!r}>"

    def __getattr__(self, name: str) -> Any:
        if name in ("ratios", "greedy", "policy"):
            raise NotStoredError(f"a stored row has no {name}; a comparison's .csv keeps the single plays")
        raise AttributeError(f"a stored row has no attribute {name!r}")

    def statistics(self, rows: Any = None) -> Fields | None:
        """Those of `Row.statistics`: on all graphs, or on the group that `rows` names, such as "decoy"."""
        if rows is None:
            return self._on_all or None
        if not isinstance(rows, str) or rows not in self.by_group:
            raise TadpoleError(f"a stored row has statistics only for the groups {', '.join(self.by_group)}")
        return self.by_group[rows] or None

    def _a_worst_ratio_refutes(self) -> bool:
        return any(
            found and self.bounds[group] is not None and exceeds(found["worst"], self.bounds[group])
            for group, found in self.by_group.items()
            if group not in self.inexact and not self.fields.get("bound_is_expected")
        )

    def _the_audit_refutes(self) -> bool:
        """Only on tadpoles, since a bound on general graphs may be for another size or class."""
        if not (self.audit and isinstance(self.audit.instance, Tadpole)) or self.bound is None:
            return False
        return not self.audit.interval and bool(exceeds(self.audit.ratio, self.bound))

    @property
    def bound_status(self) -> str | None:
        """Releases up to 0.3 stored none, so there a bound counts as proven unless the file refutes it."""
        if "bound_status" in self.fields:
            return self.fields["bound_status"]  # type: ignore[no-any-return]
        if all(bound is None for bound in self.bounds.values()):
            return None
        return REFUTED if self._a_worst_ratio_refutes() or self._the_audit_refutes() else PROVEN
