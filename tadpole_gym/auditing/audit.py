"""`audit`, which runs the exact audit or the search, and replays what it found."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from tadpole_gym.auditing import plans
from tadpole_gym.auditing.confirming import MOST_REPLAYS, estimated, repeated
from tadpole_gym.auditing.exhaustive import Step
from tadpole_gym.auditing.finding import Audit
from tadpole_gym.auditing.scoring import Scorer
from tadpole_gym.auditing.shrink import with_plain_ids
from tadpole_gym.checks import whole
from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.files.instances import Instances, as_graphs
from tadpole_gym.graphs.pack import packed
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

_Progress = Callable[[int, int, float], None]

_LEAST_TO_SIMPLIFY = 32  # plays a graph; with fewer, luck would let far milder graphs pass


def _carry_out(
    plan: plans.Plan, scorer: Scorer, max_vertices: int, budget: int | None, report: _Progress
) -> Audit:
    searcher, searches = scorer.searcher, plan.simplify is not None
    random = plan.samples > 1 or searcher.randomized
    # A search picks a randomised policy's graphs partly for their luck, so it looks again, and closer.
    most = (
        MOST_REPLAYS // (plans.SAMPLES // plans.FOLLOWED) ** 2 if searcher._has_expectation else MOST_REPLAYS
    )
    closer = 1 if plan.samples == 1 else max(1, min(most, plan.total // (400 * plan.searches)))
    total = plan.total if searches else budget or scorer.episodes + plan.total + MOST_REPLAYS + 2
    reserve = min(MOST_REPLAYS, plan.total // 5) if random else 4

    def ratios_of(candidates: list[Any]) -> np.ndarray:
        return scorer.means(packed(candidates), closer, derive_seed("audit again", scorer.seed))

    worst, instance, exact, interrupted = 0.0, None, not searches, False
    records: list[Step] = []
    try:
        for ratio, graph, used, sampled in plan.pieces:
            scorer.episodes, exact = scorer.episodes + used, exact and not sampled
            if plan.samples > 1 and searches and closer > plan.samples:
                ratio = float(ratios_of([graph])[0])
            if ratio > worst * (1.0 + 1e-12):
                records.append(Step(ratio, graph, used))
                worst, instance = ratio, graph
            report(scorer.episodes, total, worst)
        sure = plan.samples == 1 or closer >= _LEAST_TO_SIMPLIFY
        if plan.simplify and sure and (spare := (total - scorer.episodes - reserve) // closer - 1) > 0:
            for simpler, _ in plan.simplify(instance, ratios_of, min(spare, 20_000)):
                instance = simpler
                report(scorer.episodes, total, worst)
    except KeyboardInterrupt:
        if instance is None:
            raise
        interrupted, exact = True, False
    assert instance is not None

    if exact and not random:
        instance = with_plain_ids(instance, ratios_of)
    if random:
        found = estimated(scorer, instance, exact, total - scorer.episodes)
    else:
        found = repeated(scorer, instance, records, total - scorer.episodes)
    if not interrupted:
        report(scorer.episodes, total if searches else scorer.episodes, worst)
    return Audit(
        ratio=found.ratio,
        instance=found.graph,
        exact=exact and found.exact,
        episodes=scorer.episodes,
        interrupted=interrupted,
        interval=found.interval,
        max_vertices=max_vertices,
        budget=total if searches else None,
    )


def audit(
    policy: Policy,
    max_vertices: int,
    *,
    weights: Iterable[float] | None = None,
    stem: bool = True,
    kind: str | None = None,
    start_from: Instances | None = None,
    seed: int = 0,
    budget: int | None = None,
    progress: Callable[[int, int, float], None] | None = None,
    jobs: int = 1,
    ray: str | None = None,
) -> Audit:
    """Find the graph on which a policy has its highest ratio.

    With `weights`, every graph of the class is played. Without, a search over real weights gives a lower
    bound on the worst case. After Ctrl-C, the worst graph so far is reported.

    Args:
        policy: Any policy. A randomised one is judged by its expected ratio.
        max_vertices: The largest graph to try.
        weights: Play every tadpole with these weights. The result is exact for a deterministic policy, and
            for one that states its probabilities unless that is too costly.
        stem: False audits plain cycles.
        kind: Search "tree", "unicyclic", "cactus" or "any" graphs instead of tadpoles.
        start_from: Graphs of the class for a search to start from, such as an earlier audit's `instance`. For
            a deterministic policy it finds at least as much as they give, but for the 0.02% that rounding may
            cost. Without them, a search first goes through smaller classes and sizes.
        seed: For the search, and for a randomised policy.
        budget: The most episodes that it may play, at least 100.
        progress: Called along the way with the episodes so far, their total, and the worst ratio.
        jobs: Local processes that share the work. The result does not depend on it.
        ray: The address of a Ray cluster that shares it instead.

    Returns:
        The `Audit`, with the graph and its ratio.

    Raises:
        TadpoleError: If the class is too large to play whole, `weights` comes with `kind` or `start_from`,
            or a policy that is not declared as randomised does not repeat its worst play.
        UnsupportedGraphError: If the policy cannot play the class.
    """
    searcher, workers = as_searcher(policy), Workers(jobs, ray)
    scorer, report = Scorer(searcher, whole(seed, "seed")), progress or (lambda *_: None)
    budget = None if budget is None else whole(budget, "budget", plans.LEAST_BUDGET)

    given = [] if start_from is None else as_graphs(start_from, "start_from")
    if given and weights is not None:
        raise TadpoleError("with weights every graph is played, so start_from has no use")
    if kind is not None:
        if weights is not None or not stem:
            raise TadpoleError(
                "kind searches real weights on general graphs, so it takes neither weights nor cycles"
            )
        plan = plans.of_general_graphs(scorer, max_vertices, kind, given, budget, workers)
    elif stem and searcher.cycles_only:
        raise UnsupportedGraphError(f"{searcher.name} plays only plain cycles; audit it with stem=False")
    elif weights is None:
        plan = plans.of_tadpoles(scorer, max_vertices, stem, given, budget, workers)
    else:
        plan = plans.of_a_class(scorer, max_vertices, weights, stem, budget, workers)
    return _carry_out(plan, scorer, int(max_vertices), budget, report)
