"""`tadpole audit`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from tadpole_cli import arguments as flags
from tadpole_cli.flag_groups import IMPORTING, taking
from tadpole_cli.policies import POLICY_HELP, Loader

if TYPE_CHECKING:
    from tadpole_gym import Audit, Searcher


def audit_with_bar(policy: Searcher, max_vertices: int, **settings: Any) -> Audit:
    import tadpole_gym
    from tadpole_cli.output import progress_of_work

    with progress_of_work() as progress:
        return tadpole_gym.audit(
            policy, max_vertices, progress=partial(progress, f"auditing {policy.name}"), **settings
        )


def _notes(found: Audit, policy: Searcher, out: Path) -> list[str]:
    from tadpole_baselines import Shielded
    from tadpole_gym import run
    from tadpole_gym.comparing.tables import origin_notes

    notes = ["Interrupted: this is the worst graph so far."] * found.interrupted
    notes += origin_notes({policy.name: policy.origin})
    if found.exact:
        notes.append("This is exact: no graph of the class is worse.")
    else:
        notes.append("This is a lower bound: the true worst case may be higher.")
    if found.interval:
        how = (
            "computed exactly"
            if found.interval[0] == found.interval[1]
            else "on fresh seeds, with the 95% interval"
        )
        notes.append(f"The policy is randomised, so this is its expected ratio on that graph, {how}.")
    if isinstance(policy, Shielded):
        result = run(policy, found.instance)
        notes.append(
            f"On this graph the shield stepped in at {result.interventions} of {result.steps} steps."
        )
    return [*notes, *[repr(found.instance)] * (found.instance.n <= 32), f"The graph is saved in {out}."]


@taking(IMPORTING)
def audit(
    policy: Annotated[str, Argument(help=POLICY_HELP)],
    max_vertices: Annotated[int, Option("--max-vertices", "-n", help="The largest graph to try.")] = 32,
    weights: Annotated[
        str | None, Option(metavar="W,W,...", help="Play every graph with these weights.")
    ] = None,
    cycles: flags.Cycles = False,
    kind: Annotated[str | None, Option(help="Search tree, unicyclic, cactus or any graphs instead.")] = None,
    start_from: Annotated[
        Path | None,
        Option(metavar="FILE", help="Graphs for the search to start from, such as an earlier --out."),
    ] = None,
    shield: flags.Shield = None,
    slack: flags.Slack = None,
    lower_bound: flags.LowerBound = None,
    no_shield: Annotated[bool, Option("--no-shield", help="Take off the policy's own shield.")] = False,
    budget: Annotated[int | None, Option(help="Episodes for the search.")] = None,
    out: Annotated[
        Path | None, Option(help="Where the graph goes (default: a new worst-POLICY.json).")
    ] = None,
    fail_above: Annotated[
        float | None, Option(metavar="X", help="Exit with status 1 if the ratio is above X.")
    ] = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = 1,
    ray: flags.Ray = None,
    json: flags.Json = False,
) -> None:
    """Find the graph on which a policy does worst.

    With --weights the answer is exact. Without, a search over real weights gives a lower bound.
    """
    from tadpole_baselines import Shielded
    from tadpole_cli.output import report
    from tadpole_gym import Tadpole, save
    from tadpole_gym.auditing.general_search import bound_on_class
    from tadpole_gym.checks import real
    from tadpole_gym.comparing.refuting import PROVEN, audit_refutes, status_of
    from tadpole_gym.comparing.tables import Table, bound_in_words, number, with_interval
    from tadpole_gym.files.store import saved_format
    from tadpole_gym.policies.greedy import Greedy, greedys_bound

    flags.at_most_one(weights=weights, budget=budget)
    flags.at_most_one(shield=shield, slack=slack, no_shield=no_shield)
    limit = None if fail_above is None else real(fail_above, "--fail-above")
    searcher = Loader(shield, slack, lower_bound).policy(policy)
    if no_shield and isinstance(searcher, Shielded):
        searcher = searcher.policy
        searcher.name = f"{policy} without its shield"
    out = out or flags.unused_path(Path(), f"worst-{Path(searcher.name).name}", ".json")
    saved_format(out)
    flags.check_outputs([out], start_from, [policy])
    values = None if weights is None else flags.parse_numbers(weights, float, "--weights")
    stem = not (cycles or (searcher.cycles_only and not kind))
    found = audit_with_bar(
        searcher,
        max_vertices,
        weights=values,
        stem=stem,
        kind=kind,
        start_from=start_from,
        seed=seed,
        budget=budget,
        jobs=jobs,
        ray=ray,
    )
    save(found.instance, out)

    what = f"graph of the kind {kind!r}" if kind else "tadpole" if stem else "cycle"
    title = f"The worst {what} with at most {max_vertices} vertices"
    ratio = with_interval(found.ratio, found.interval) if found.interval else number(found.ratio)
    of_the_class = Tadpole([1, 1, 1], [1] * stem)
    own = searcher._proven_on(of_the_class)
    greedys = greedys_bound(max_vertices) if kind else Greedy()._proven_on(of_the_class)
    if kind or searcher.general:
        own = bound_on_class(searcher, kind or "unicyclic", max_vertices)
    status = None if own is None else status_of(searcher, audit_refutes(searcher, found))
    is_in_doubt = status not in (None, PROVEN)
    bound = bound_in_words(own, searcher.bound_is_expected, status if is_in_doubt else None)
    bound += " on every play" * bool(found.interval and own and not searcher.bound_is_expected)
    counts = f"{found.episodes:,}", f"{found.budget:,}" if found.budget else "-"
    table = Table(
        title + (f" and weights {weights}" if weights else ""),
        [
            "policy",
            "expected ratio" if found.interval else "ratio",
            "its bound" if is_in_doubt else "proven for it",
            "proven for greedy",
            "vertices",
            "episodes",
            "budget",
        ],
        [[searcher.name, ratio, bound, f"{greedys:g}", str(found.instance.n), *counts]],
        _notes(found, searcher, out),
    )
    report(
        {
            "policy": searcher.name,
            "origin": searcher.origin,
            "proven_bound": own,
            "bound_status": status,
            "file": str(out),
        }
        | found.to_dict(),
        [table],
        json,
    )
    if limit is not None and found.ratio > limit * (1 + 1e-9):
        raise Exit(1)
    if found.interrupted:
        raise Exit(130)
