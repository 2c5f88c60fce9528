"""The search over general graphs: its stages, their budgets, and the graphs that they start from."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from tadpole_gym.auditing import tadpole_search
from tadpole_gym.auditing.climbing import Schedule, SearchSetup, climb
from tadpole_gym.auditing.finding import Finding
from tadpole_gym.auditing.general_population import GeneralPopulation
from tadpole_gym.auditing.kinds import KINDS, is_in_class
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.families import generate
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.policies.player import player_of
from tadpole_gym.policies.searcher import Searcher
from tadpole_gym.seeding import derive_seed

_SMALLER_SIZES = (16, 32)  # these are searched before any larger size
_SLOW_SEARCHERS_BUDGET = 100_000  # for each kind, at 16 vertices
_MIN_STAGE_BUDGET = 10_000

_SCHEDULE = Schedule(
    islands=2,  # a large budget gets more
    rounds=20,
    generations=60,
    max_climbers=20,
    mutants=5,
    temperature=0.003,
    replaced=0.1,
    isolated=False,
    head_start=0.6,
)


class Stage(NamedTuple):
    """One search, over the graphs of one kind and size."""

    kind: str
    """One of `KINDS`, or "tadpole"."""
    max_vertices: int
    budget: int

    def includes(self, other: "Stage") -> bool:
        """Whether every graph of the other stage is one of this stage too."""
        if other.max_vertices > self.max_vertices:
            return False
        if other.kind == self.kind:
            return True
        return self.kind != "tadpole" and other.kind in KINDS[self.kind].narrower


def _default_budget(searcher: Searcher, kind: str, n: int, random: bool) -> int:
    """The episodes of one stage. They are the most at 16 vertices."""
    if kind == "tadpole":
        return tadpole_search.default_budget(searcher, n, random)
    is_quick = player_of(searcher).is_measured_in_batches and not searcher.one_at_a_time
    at_16_vertices = KINDS[kind].budget if is_quick else _SLOW_SEARCHERS_BUDGET
    share = min((n / 16) ** 4, 16 / n)
    return max(_MIN_STAGE_BUDGET, int(at_16_vertices * share))


def default_stages(searcher: Searcher, kind: str, max_vertices: int, random: bool) -> list[Stage]:
    """The stages of an audit, with their default budgets: smaller sizes and narrower kinds come first."""
    smaller_sizes = [n for n in _SMALLER_SIZES if n < max_vertices]
    stages = []
    for n in (*smaller_sizes, max_vertices):
        for stage_kind in (*KINDS[kind].narrower, kind):
            stages.append(Stage(stage_kind, n, _default_budget(searcher, stage_kind, n, random)))
    return stages


def search_general_graphs(
    setup: SearchSetup, stages: list[Stage], given: list[Graph]
) -> Iterator[Finding[Graph]]:
    """Search in stages. Each starts from the worst graphs of those that it includes, so finds no less."""
    worst_of: dict[Stage, Finding[Graph]] = {}
    for stage in stages:
        if stage.kind == "tadpole":
            findings = _search_tadpole_stage(setup, stage)
        else:
            inherited = [worst.graph for earlier, worst in worst_of.items() if stage.includes(earlier)]
            findings = _search_stage(setup, stage, given + inherited)

        for finding in findings:
            if stage not in worst_of or finding.ratio > worst_of[stage].ratio:
                worst_of[stage] = finding
            if stage.kind == "tadpole":
                # A policy may play a tadpole otherwise once it is a general graph, so this ratio is void.
                yield finding._replace(ratio=0.0)
            else:
                yield finding


def _search_tadpole_stage(setup: SearchSetup, stage: Stage) -> Iterator[Finding[Graph]]:
    """Search tadpoles, and give what is found as general graphs."""
    tadpoles = tadpole_search.TadpoleStage(stage.max_vertices, stem=True, budget=stage.budget)
    for finding in tadpole_search.search_tadpoles(setup, tadpoles, given=[]):
        yield Finding(finding.ratio, finding.graph.to_graph(), finding.episodes)


def _search_stage(setup: SearchSetup, stage: Stage, given: list[Graph]) -> Iterator[Finding[Graph]]:
    """Search one kind and size, from the `given` graphs and from generated ones."""
    seed = derive_seed(setup.seed, stage.kind, stage.max_vertices)
    affordable = stage.budget // setup.samples  # graphs

    graphs = given + _starting_graphs(stage, min(400, affordable // 20), seed)
    graphs = [graph for graph in graphs if is_in_class(graph, stage.kind, stage.max_vertices)]
    starts = GeneralPopulation.of(graphs[:affordable], stage.kind, stage.max_vertices)

    islands = max(_SCHEDULE.islands, math.isqrt(affordable // 500_000))
    return climb(setup._replace(seed=seed), starts, _SCHEDULE._replace(islands=islands), stage.budget)


def _starting_graphs(stage: Stage, count: int, seed: int) -> list[Graph]:
    """About `count` graphs from the kind's families, and one that is hard for greedy."""
    families = KINDS[stage.kind].families
    per_family = count // len(families) + 1
    graphs: list[Graph] = []
    for family in families:
        graphs += generate(family, (4, stage.max_vertices), count=per_family, seed=derive_seed(seed, family))
    with suppress(TadpoleError):  # it has no graph below 7 vertices
        graphs += generate("rosenkrantz", (7, min(stage.max_vertices, 15)))
    return graphs
