"""How each kind of audit spends its episodes.

A search for a deterministic policy gets nine tenths of the budget, and for a randomised one half. The
rest tests for randomness, looks again at what was found, simplifies the worst graph, and replays it.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.auditing.exhaustive import Step, can_expect, episodes_needed, exhaust
from tadpole_gym.auditing.general_population import KINDS, MOST_CYCLES, is_of
from tadpole_gym.auditing.general_search import MAX_VERTICES, ladder, search_graphs, shrink_graph
from tadpole_gym.auditing.scoring import Scorer, expected_ratios
from tadpole_gym.auditing.shrink import shrink
from tadpole_gym.auditing.tadpole_search import default_budget, search_upwards
from tadpole_gym.checks import choice, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.families import generate
from tadpole_gym.graphs.pack import packed
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.measuring.many_graphs import playable_pack
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.seeding import derive_seed

MAX_SEARCH_VERTICES = 4096
LEAST_BUDGET = 100
SAMPLES = 64  # episodes a graph, for a randomised policy
FOLLOWED = 16  # what a graph counts for instead, if the policy states its probabilities

_LEAST_STAGE = 1000  # graphs; a smaller class that would get fewer is left out
_RUNGS, _LEAST_RUNG = (32, 128, 512, 2048), 30_000  # the same for tadpoles, with the sizes of those classes


class Plan(NamedTuple):
    pieces: Iterator[Step]
    total: int
    """The budget, or the episodes of an exact audit's class."""
    samples: int
    """Episodes for each graph."""
    simplify: Callable[..., Iterator[tuple[Any, int]]] | None = None
    """For a search."""
    searches: int = 1


def _samples(scorer: Scorer, budget: int, most: int) -> int:
    """Fewer where the budget would leave a search too few graphs."""
    if scorer.searcher._draws_only_once:
        return 1
    most = FOLLOWED if scorer.searcher._has_expectation else most
    return max(2, min(most, budget // 100))


def _for_the_search(budget: int, samples: int) -> int:
    return budget - budget // (10 if samples == 1 else 2)


def _probes(family: str, size: tuple[int, int], budget: int, stem: bool = True) -> Any:
    count = max(1, min(200, budget // 100))
    return packed(generate(family, size, count=count, seed=derive_seed("audit probes"), stem=stem))


def of_a_class(
    scorer: Scorer, most: int, weights: Iterable[float], stem: bool, budget: int | None, workers: Workers
) -> Plan:
    searcher, graphs = scorer.searcher, GraphClass.of(most, weights, stem)
    episodes_needed(searcher, graphs, 1)
    sampled = scorer.examine(graphs.probes()) and not can_expect(searcher, graphs)
    samples = (FOLLOWED if searcher._has_expectation else SAMPLES) if sampled else 1
    total = episodes_needed(searcher, graphs, samples)
    if budget is not None and (needed := scorer.episodes + total + LEAST_BUDGET) > budget:
        raise TadpoleError(
            f"an audit of the {graphs} takes {needed:,} episodes, and the budget is {budget:,}; "
            "leave it out, or leave out the weights"
        )
    return Plan(exhaust(searcher, graphs, samples, scorer.seed, workers), total, samples)


def _check_given(given: list[Any], fits: Callable[[Any], bool], what: str, budget: int, samples: int) -> None:
    for at, graph in enumerate(given):
        if not fits(graph):
            raise TadpoleError(f"graph {at} of start_from lies outside the audit's class: {what}")
    if 4 * samples * len(given) > budget:
        raise TadpoleError(
            f"the {len(given):,} graphs of start_from need a budget of {4 * samples * len(given):,}"
        )


def _second_look(scorer: Scorer, given: list[Any], samples: int) -> Iterator[Step]:
    """At the graphs to start from. A search that samples few plays of them can miss a bad one by chance."""
    searcher = scorer.searcher
    if given and 1 < samples < FOLLOWED and not searcher._has_expectation:
        ratios = expected_ratios(searcher, packed(given), samples, derive_seed("audit given", scorer.seed))
        yield Step(float(ratios.max()), given[ratios.argmax()], len(given) * samples)


def of_tadpoles(
    scorer: Scorer, most: int, stem: bool, given: list[Any], budget: int | None, workers: Workers
) -> Plan:
    searcher, least = scorer.searcher, 4 if stem else 3
    most = whole(most, "max_vertices", least, MAX_SEARCH_VERTICES)
    probes = _probes("mixed", (least, min(most, 32)), budget or default_budget(searcher, most, 1), stem)
    random = scorer.examine(probes)
    sizes = [*(size for size in _RUNGS if size < most and not given), most]
    samples = _samples(scorer, budget or default_budget(searcher, most, 1 + random), SAMPLES) if random else 1
    if budget and budget < len(sizes) * _LEAST_RUNG * samples:
        sizes = sizes[-1:]
    budgets = [budget // len(sizes) if budget else default_budget(searcher, n, 1 + random) for n in sizes]
    total = budget or sum(budgets)

    def fits(graph: Any) -> bool:
        return isinstance(graph, Tadpole) and graph.n <= most and bool(graph.stem) == stem

    _check_given(
        given, fits, f"{'tadpoles' if stem else 'cycles'} with at most {most} vertices", total, samples
    )
    stages = [(size, _for_the_search(own, samples)) for size, own in zip(sizes, budgets, strict=True)]
    pieces = search_upwards(searcher, stages, stem, given, samples, scorer.seed, workers)
    pieces = chain(_second_look(scorer, given, samples), pieces)
    return Plan(pieces, total, samples, shrink, len(stages))


def of_general_graphs(
    scorer: Scorer, most: int, kind: str, given: list[Any], budget: int | None, workers: Workers
) -> Plan:
    """The smaller classes and sizes come first, unless graphs are `given` to start from."""
    searcher, kind = scorer.searcher, choice(kind, "kind", KINDS)
    most, given = whole(most, "max_vertices", 4, MAX_VERTICES), [graph.to_graph() for graph in given]
    random = scorer.examine(playable_pack(searcher, _probes("tree", (4, most), min(budget or 5000, 5000))))
    stages = ladder(searcher, kind, most, random)[-1 if given else 0 :]
    total = budget or sum(stage.budget for stage in stages)
    samples = _samples(scorer, total, FOLLOWED) if random else 1
    cycles = {"tree": "no cycle", "unicyclic": "just one cycle"}.get(
        kind, f"at most {MOST_CYCLES} independent cycles"
    )
    what = f"{kind!r}, with at most {most} vertices and {cycles}"
    _check_given(given, partial(is_of, kind=kind, most=most), what, total, samples)
    while budget:
        shares = [budget * stage.budget // sum(one.budget for one in stages) for stage in stages]
        if len(stages) == 1 or min(shares[:-1]) >= _LEAST_STAGE * samples:
            stages = [stage._replace(budget=share) for stage, share in zip(stages, shares, strict=True)]
            break
        del stages[shares.index(min(shares[:-1]))]
    stages = [stage._replace(budget=_for_the_search(stage.budget, samples)) for stage in stages]
    pieces = search_graphs(searcher, stages, given, samples, scorer.seed, workers)
    pieces = chain(_second_look(scorer, given, samples), pieces)
    return Plan(pieces, total, samples, partial(shrink_graph, kind=kind), len(stages))
