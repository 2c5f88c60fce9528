"""A run's own copies of the graphs that its recipe lists, and which of them are kept for validation."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import HISTORY, read_history, seed_folders
from tadpole_agents.training.validation import Validation
from tadpole_gym import TadpoleError, save
from tadpole_gym.envs.options import Options
from tadpole_gym.files.instances import as_graphs
from tadpole_gym.graphs.origin import counted
from tadpole_gym.graphs.own_families import is_a_function
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.seeding import derive_seed

_SHARE = 5  # one listed graph in so many is held out


def _padding(options: Options) -> list[Any]:
    """The listed graphs that set the graph observation's padding, and so must stay in the training."""
    if not (options.source.instances and options.interface.kind.padded):
        return []
    return [max(options.source.instances, key=size) for size in (lambda g: g.n, lambda g: g._edge_count)]


def _to_hold_out(options: Options, most: int, needed: set[Any]) -> list[Any]:
    """A graph goes together with its other starts, unless the list has only one."""
    groups: dict[Any, list[Any]] = {}
    for graph in dict.fromkeys(options.source.instances):
        groups.setdefault(tuple(graph.edges()), []).append(graph)
    units = list(groups.values()) if len(groups) > 1 else [[g] for one in groups.values() for g in one]
    free = [unit for unit in units if needed.isdisjoint(unit)]
    count = min(most, max(1, len(units) // _SHARE), len(free), max(0, len(units) - 1))
    return [
        graph
        for at in sorted(np.random.default_rng(derive_seed("held out")).permutation(len(free))[:count])
        for graph in free[at]
    ]


class RunGraphs:
    """Made from a recipe, before anything is written. Unless it may `hold_out`, all listed graphs train."""

    def __init__(self, recipe: Recipe, hold_out: bool = True) -> None:
        parts = [recipe.options(given) for _, given in recipe.parts()]
        needed = {graph for options in parts for graph in _padding(options)}
        self._lists: dict[str, list[Any]] = {}
        if recipe.validation is not None:
            self._lists["validation"] = [parts[0].playable(graph) for graph in as_graphs(recipe.validation)]
        elif hold_out and not recipe._for_the_worst_case:
            for at, options in enumerate(parts):
                if some := _to_hold_out(options, recipe.validation_graphs, needed):
                    self._lists[f"validation-{at}"] = some
        held = {graph for graphs in self._lists.values() for graph in graphs}
        for at, options in enumerate(parts):
            if options.source.instances:
                left = [graph for graph in options.source.instances if graph not in held or graph in needed]
                self._lists[f"training-{at}"] = left or list(options.source.instances)
        if recipe._maps:
            recipe._maps.check_apart([graph for options in parts for graph in options.source.instances])
            self._lists |= {f"{role}-regions": own for role, own in recipe._maps.by_role.items()}
        ignores_sizes = "instances" in recipe.env or is_a_function(recipe.env.get("family"))
        if ignores_sizes and any(entry.keys() == {"share", "size"} for entry in recipe.mix):
            warnings.warn(
                "a part of mix has only a size, so it plays env's instances or function, whatever their "
                "size; give it a family to draw graphs of that size",
                stacklevel=3,
            )
        self._from_maps = [recipe._draws_from_maps(source) for source in [{}, *recipe.mix]]
        self._sources = [] if recipe._for_the_worst_case else parts

    def _validated_on(self) -> tuple[str, int]:
        """In words, and how many of those graphs train too."""
        trained = {graph for name, own in self._lists.items() if name.startswith("training") for graph in own}
        words, listed, shared = [], list[Any](), 0
        for at, options in enumerate(self._sources[: 1 if "validation" in self._lists else None]):
            roles = {
                "validation": "that the recipe names",
                "validation-regions" if self._from_maps[at] else "": "held out from the maps",
                f"validation-{at}": "held out from the training",
                f"training-{at}": "of the training",
            }
            if name := next((name for name in roles if name in self._lists), None):
                if self._lists[name] in listed:
                    continue
                listed.append(self._lists[name])
                count = len(self._lists[name])
                noun = "region" if name.endswith("regions") else "graph"
                words.append(f"{counted(count, noun)} {roles[name]} (graphs/{name}.json)")
                shared += sum(graph in trained for graph in self._lists[name])
            elif options.adaptive:
                words.append("the adversary")
            else:
                words.append(f"fresh graphs ({options.source})")
        return ", and ".join(words) or "an audit", shared

    def write(self, folder: Path) -> dict[str, Any]:
        """Returns the fields for `run.json`."""
        words, shared = self._validated_on()
        if shared:
            words += f"; {shared:,} of these also train, so its ratio flatters the policy"
            warnings.warn(
                f"this run is validated on {words}. List more graphs, or name others as validation",
                stacklevel=3,
            )
        for name, graphs in self._lists.items():
            save(graphs, folder / "graphs" / f"{name}.json")
        return {"validated_on": words} | ({"graphs": sorted(self._lists)} if self._lists else {})


def check_same_graphs(recipe: Recipe, folder: Path) -> None:
    """Refuse to go on with graphs from outside the run, if greedy shows that they are other ones now."""
    histories = (path for path in seed_folders(folder).values() if (path / HISTORY).exists())
    if recipe._for_the_worst_case or not (history := next(map(read_history, histories), None)):
        return
    then, now = history[-1]["greedy"], Validation(recipe, folder).ratio(Greedy())
    if not np.isclose(then, now, rtol=1e-9, atol=0) and now == Validation(recipe, folder).ratio(Greedy()):
        raise TadpoleError(
            f"the run {folder} began with other graphs than its recipe gives here: greedy had {then:.6f} on "
            f"them, and has {now:.6f} now. Resume it from the folder where it began"
        )
