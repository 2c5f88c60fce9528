"""`compare`: measure several policies on the same graphs."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from tadpole_gym.auditing.audit import audit as find_worst
from tadpole_gym.checks import choice, imported, listed, show
from tadpole_gym.comparing.cautions import already_seen, cautions
from tadpole_gym.comparing.comparison import Comparison
from tadpole_gym.comparing.groups import bound_on_group, by_size, described, of_group
from tadpole_gym.comparing.refuting import exceeds, plays_refute
from tadpole_gym.comparing.rows import Row
from tadpole_gym.comparing.stored_rows import GROUPINGS
from tadpole_gym.errors import TadpoleError, UnrepeatableError, UnsupportedGraphError
from tadpole_gym.files.instances import Instances
from tadpole_gym.files.store import summary
from tadpole_gym.graphs.convert import is_networkx
from tadpole_gym.measuring.evaluation import evaluate
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.searcher import Searcher
from tadpole_gym.policies.shield import Shielded, as_searcher

KINDS = {"trees": "tree", "unicyclic": "unicyclic", "cacti": "cactus", "general": "any"}

Progress = Callable[[str, int, int, float | None], None]
Entry = Searcher | dict[str, Searcher]
"""A policy, or a method's policy for each seed."""


def _entry(name: str, given: Any) -> Entry:
    is_path = isinstance(given, str) and (os.sep in given or os.path.lexists(given))
    if is_path or isinstance(given, os.PathLike):
        given = imported("tadpole_agents:load_seeds")(given)  # only that package knows a run's folder
    if callable(given) or not isinstance(given, list | tuple | Mapping):
        return as_searcher(given)
    if not given:
        raise TadpoleError(f"the method {name!r} has no policy; give one for each seed")
    seeds = given.items() if isinstance(given, Mapping) else enumerate(given)
    if len(method := {str(seed): as_searcher(policy) for seed, policy in seeds}) < len(given):
        raise TadpoleError(f"two seeds of the method {name!r} have one name, among {show(list(given))}")
    return method


def _entries(policies: Any) -> dict[str, Entry]:
    if not isinstance(policies, Mapping):
        raise TadpoleError(f"policies must be a dict from names to policies, not {show(policies)}")
    entries: dict[str, Entry] = {"greedy": Greedy()}
    entries |= {str(name): _entry(str(name), given) for name, given in policies.items()}
    if type(entries["greedy"]) is not Greedy:
        raise TadpoleError("the name 'greedy' belongs to the first row; call that policy something else")
    seeds = {f"{name}[{seed}]" for name, own in entries.items() if isinstance(own, dict) for seed in own}
    if taken := sorted(seeds & entries.keys()):
        raise TadpoleError(f"the name {taken[0]!r} belongs to a method's seed; call that row something else")
    return entries


def _is_read_here(given: Any) -> bool:
    """Whether the user has not seen the graphs' remarks, since `compare` itself converts them."""
    some = given if isinstance(given, list | tuple) else [given]
    return isinstance(given, str | os.PathLike) or any(map(is_networkx, some))


def _row(name: str, searcher: Searcher, table: Comparison, settings: dict[str, Any]) -> Row:
    graphs: Any = table.graphs
    ratios, rate, refusal = np.full(len(graphs), np.nan), None, None
    try:
        result = evaluate(searcher, graphs, **settings)
        ratios, rate = result.ratios, result.intervention_rate if isinstance(searcher, Shielded) else None
    except UnsupportedGraphError as error:
        refusal = str(error)
        for rows in table.groups.values() if len(table.groups) > 1 else []:
            with suppress(UnsupportedGraphError):
                ratios[rows] = evaluate(searcher, [graphs[index] for index in rows], **settings).ratios
    greedy = table.rows[0].ratios if table.rows else ratios
    bounds = {group: bound_on_group(searcher, graphs, rows) for group, rows in table.groups.items()}
    row = Row(name, searcher, ratios, greedy, bounds, rate, refusal)
    stated = [bound for bound in bounds.values() if bound is not None]
    # A user's bound may differ from graph to graph. Ours need a closer look only if some ratio is too high.
    if stated and (not searcher._has_a_proof or exceeds(ratios, min(stated)).any()):
        row._plays_refute = plays_refute(searcher, graphs, ratios)
    return row


def _play(table: Comparison, entries: dict[str, Entry], settings: dict[str, Any], report: Progress) -> None:
    done, total = count(), sum(len(entry) if isinstance(entry, dict) else 1 for entry in entries.values())

    def played(name: str, searcher: Searcher) -> Row:
        report(f"playing {name}", next(done), total, None)
        return _row(name, searcher, table, settings)

    for name, entry in entries.items():
        if isinstance(entry, dict):
            seeds = {seed: played(f"{name}[{seed}]", policy) for seed, policy in entry.items()}
            table.rows.append(Row._of_seeds(name, seeds))
        else:
            table.rows.append(played(name, entry))


def _audit(table: Comparison, max_vertices: int | None, settings: dict[str, Any], report: Progress) -> None:
    kinds = {graph.kind for rows in table.groups.values() for graph in of_group(table.graphs, rows)}
    kind = next((KINDS[name] for name in reversed(KINDS) if name in kinds), None)
    kind = "unicyclic" if kind == "tree" and kinds != {"trees"} else kind
    max_vertices = max_vertices or (12 if kind else 32)
    searches = [(row, *played) for row in table.rows for played in row._played]
    for row, own, policy in searches:
        stem = bool(kind) or (kinds != {"cycles"} and not policy.cycles_only)
        progress = partial(report, f"auditing {own.name}")
        try:
            own.audit = find_worst(policy, max_vertices, stem=stem, kind=kind, progress=progress, **settings)
        except UnsupportedGraphError as error:
            own.refusal, row.refusal = own.refusal or str(error), row.refusal or str(error)
            continue
        except UnrepeatableError as error:
            table.notes.append(f"{own.name} has no audit: {error}.")
            warnings.warn(table.notes[-1], stacklevel=3)
            continue
        except KeyboardInterrupt:  # the tables so far are worth keeping
            table._interrupted = True
        else:
            row.audit = max(row.audit or own.audit, own.audit, key=lambda found: found.ratio)
            table._interrupted = own.audit.interrupted
        if table._interrupted:
            table.notes.append(f"The audits were interrupted at {own.name}.")
            break
    graphs = f"graphs of the kind {kind!r}" if kind else "cycles" if kinds == {"cycles"} else "tadpoles"
    table.notes.append(
        f"audited: the worst that a search found among {graphs} with at most {max_vertices} vertices; "
        "the true worst case may be higher."
    )


def compare(
    policies: Mapping[str, Policy],
    graphs: Instances = "standard",
    *,
    by: str = "family",
    against: str | Sequence[str] | None = None,
    audit: bool = False,
    seed: int = 0,
    jobs: int = 1,
    ray: str | None = None,
    max_vertices: int | None = None,
    budget: int | None = None,
    title: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Play greedy and each named policy or method on the same graphs.

    Args:
        policies: A dict from each row's name to a policy, or to a method. A method is a list with a policy
            for each training seed, a dict from seeds to policies, or the path of a run's folder.
        graphs: A list of graphs, a file, or a suite's name.
        by: What the graphs are grouped by: "family", or "size" for each n.
        against: The name of a row, or several. The tables then have every other row's difference from it. By
            default they have each method's difference from the other rows.
        audit: Whether to search for each policy's worst graph too.
        seed: For randomised policies and the audits.
        jobs: Local processes that share the work. Results do not depend on it.
        ray: The address of a Ray cluster that shares it instead.
        max_vertices: The largest graph that the audits try: by default 32, or 12 among general graphs.
        budget: Episodes for each audit, as for `audit`.
        title: What the table calls the graphs.
        progress: Called along the way with what is being done, how much of how much, and the worst ratio so
            far or None.

    Returns:
        The `Comparison`. A policy that cannot play a group of the graphs has n/a there.

    Raises:
        TadpoleError: For a value that is no policy, a method with none, another policy named "greedy", an
            unknown `by` or `against`, or graphs that cannot be read.
    """
    entries = _entries(policies)
    if not audit and (max_vertices is not None or budget is not None):
        warnings.warn("max_vertices and budget are for the audit, which was not asked for", stacklevel=2)
    bases = [] if against is None else [against] if isinstance(against, str) else listed(against, "against")
    bases = [choice(name, "row for against", entries) for name in bases]
    sized = choice(by, "value of by", GROUPINGS) == "size"

    played, own_title, families = described(graphs, as_list=sized)
    groups = by_size(played) if sized else families
    table = Comparison(f"{title or own_title} (graphs: {len(played):,})", played, groups, seed, by=by)
    table._families, table._against = families, tuple(bases)
    if _is_read_here(graphs) and any(graph.remarks for graph in played):
        table.notes.append(f"Read: {summary(played)}.")
    table.inexact = {
        group for group, rows in groups.items() if any(len(set(g.bounds)) > 1 for g in of_group(played, rows))
    }
    settings: dict[str, Any] = {"seed": seed, "jobs": jobs, "ray": ray}
    report = progress or (lambda *_: None)
    _play(table, entries, settings, report)
    table.notes += cautions(table.rows)
    for note in already_seen(table.rows, played):
        warnings.warn(note, stacklevel=2)
        table.notes.append(note)
    if audit:
        _audit(table, max_vertices, settings | {"budget": budget}, report)
    return table
