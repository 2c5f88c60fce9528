"""`audit`, which runs the exact audit or the search, and replays what it found."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.auditing.exhaustive import WIDEST, can_expect, episodes_needed, exhaust
from tadpole_gym.auditing.finding import Audit
from tadpole_gym.auditing.general_search import KINDS, MAX_VERTICES, search_graphs, shrink_graph
from tadpole_gym.auditing.scoring import expected_ratios, is_randomized, mixed_probes
from tadpole_gym.auditing.search import default_budget, search
from tadpole_gym.auditing.shrink import shrink, with_plain_ids
from tadpole_gym.checks import choice, whole
from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.graphs.families import generate
from tadpole_gym.graphs.pack import GraphPack, Pack, packed
from tadpole_gym.measuring.evaluation import evaluate
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

MAX_SEARCH_VERTICES = 4096

_SAMPLES = 64  # episodes a graph, for a randomised policy
_FOLLOWED = 16  # what a graph counts for instead, if the policy states its probabilities
_FINAL_SAMPLES = 4000


def audit(
    policy: Policy,
    max_vertices: int,
    *,
    weights: Iterable[float] | None = None,
    stem: bool = True,
    kind: str | None = None,
    seed: int = 0,
    budget: int | None = None,
    progress: Callable[[int, int, float], None] | None = None,
    jobs: int = 1,
    ray: str | None = None,
) -> Audit:
    """The worst tadpole for `policy` with at most `max_vertices` vertices, or cycle with `stem=False`.

    With `weights`, every graph with those weights is played, and the result is exact for a
    deterministic policy, and for one that states its probabilities unless that is too costly.
    Without, a search over real weights plays at most `budget` episodes and
    finds a lower bound on the worst case. After Ctrl-C, the worst graph so far is reported.

    With `kind`, the search is over "tree", "unicyclic", "cactus" or "any" graphs instead.

    `progress(episodes, total, worst ratio)` is called along the way. `jobs` and `ray` are as for
    `evaluate`.
    """
    searcher, workers, seed = as_searcher(policy), Workers(jobs, ray), whole(seed, "seed")
    if stem and searcher.cycles_only and not kind:
        raise UnsupportedGraphError(f"{searcher.name} plays only plain cycles; audit it with stem=False")
    noisy = _FOLLOWED if searcher.states_probabilities else _SAMPLES
    simplify: Any = shrink
    if kind is not None:
        kind, max_vertices = choice(kind, "kind", KINDS), whole(max_vertices, "max_vertices", 4, MAX_VERTICES)
        if weights is not None or not stem:
            raise TadpoleError(
                "kind searches real weights on general graphs, so it takes neither weights nor cycles"
            )
        probes = GraphPack(generate("tree", (4, max_vertices), count=50, seed=derive_seed("audit probes")))
        samples, noisy = _FOLLOWED if is_randomized(searcher, probes) else 1, _FOLLOWED
        total = 200_000 if budget is None else whole(budget, "budget", 100)
        # Tadpoles are unicyclic, and their own search is far quicker, so this one starts from its result.
        known = [
            audit(searcher, max_vertices, seed=seed, budget=budget, jobs=jobs, ray=ray).instance.to_graph()
        ]
        pieces = search_graphs(
            searcher,
            kind,
            max_vertices,
            known,
            total - total // (10 if samples == 1 else 2),
            samples,
            seed,
            workers,
        )
        simplify = partial(shrink_graph, kind=kind)
    elif weights is None:
        max_vertices = whole(max_vertices, "max_vertices", 4 if stem else 3, MAX_SEARCH_VERTICES)
        samples = noisy if is_randomized(searcher, mixed_probes(max_vertices, stem)) else 1
        total = (
            default_budget(searcher, max_vertices, samples)
            if budget is None
            else whole(budget, "budget", 100)
        )
        pieces = search(
            searcher, max_vertices, stem, total - total // (10 if samples == 1 else 2), samples, seed, workers
        )
    else:
        graphs = GraphClass.of(max_vertices, weights, stem)
        episodes_needed(searcher, graphs, 1)
        samples = (
            noisy if is_randomized(searcher, graphs.probes()) and not can_expect(searcher, graphs) else 1
        )
        total = episodes_needed(searcher, graphs, samples)
        pieces = exhaust(searcher, graphs, samples, seed, workers)

    # A search picks a randomised policy's graphs partly for their luck, so it looks again, and closer.
    closer = 1 if samples == 1 else max(1, min(_FINAL_SAMPLES // (_SAMPLES // noisy) ** 2, total // 400))

    def ratios_of(candidates: list[Any]) -> np.ndarray:
        return expected_ratios(searcher, packed(candidates), closer, derive_seed("audit again", seed))

    worst, instance, episodes, interrupted = 0.0, None, 0, False
    exact = weights is not None
    report = progress or (lambda *_: None)
    try:
        for ratio, graph, used, sampled in pieces:
            episodes, exact = episodes + used, exact and not sampled
            if samples > 1 and weights is None and graph:
                ratio, episodes = float(ratios_of([graph])[0]), episodes + closer
            if ratio > worst * (1.0 + 1e-12):
                worst, instance = ratio, graph
            report(episodes, total, worst)
        if weights is None and instance:
            for simpler, tried in simplify(
                instance, ratios_of, min((total - episodes) // closer - 1, 20_000)
            ):
                instance, episodes = simpler, episodes + tried * closer
                report(episodes, total, worst)
    except KeyboardInterrupt:
        if instance is None:
            raise
        interrupted = True
    assert instance is not None

    exact &= not interrupted
    if (
        searcher.states_probabilities
        and not kind
        and (found := expect(searcher, Pack.of([instance]), WIDEST // 8 ** (not exact))).exact[0]
    ):
        ratio = float(found.ratios[0])
        return Audit(ratio, instance, exact, episodes, interrupted, (ratio, ratio))
    # Fresh seeds, since the graph was picked for its luck on the old ones too.
    if samples > 1 or searcher.randomized:
        count = max(_SAMPLES, min(_FINAL_SAMPLES, 32 * _FINAL_SAMPLES // instance.n))
        replays = evaluate(searcher, [instance] * count, seed=derive_seed("audit replay", seed))
        return Audit(replays.mean, instance, False, episodes, interrupted, replays.interval)
    instance = with_plain_ids(instance, ratios_of) if exact else instance
    return Audit(run(searcher, instance).ratio, instance, exact, episodes, interrupted)
