"""The flags of `tadpole train` that override fields of its recipe."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tadpole_cli import flags
from tadpole_cli.parsing import parse_count, parse_numbers, parse_settings, parse_size
from tadpole_cli.reading import ReadingFlags


@dataclass(frozen=True, kw_only=True)
class MapFlags:
    """The flags for a recipe's table `maps`."""

    maps: Annotated[
        list[Path] | None,
        Option("--map", help="A map: one region trains, one validates and one tests. Repeatable."),
    ] = None
    split: Annotated[
        str | None, Option(metavar="A,B,C", help="Those regions' shares (default: 0.5,0.2,0.3).")
    ] = None
    split_seed: Annotated[int | None, Option(help="Seed for the split and the starts (default: 0).")] = None
    starts: Annotated[int | None, Option(help="Starts in a region that validates or tests (32).")] = None
    reading: ReadingFlags

    def check(self, on_maps: bool) -> None:
        """Refuse these flags unless the training is on maps."""
        flags.only_with("map", on_maps, split=self.split, split_seed=self.split_seed, starts=self.starts)
        self.reading.check("map", on_maps)

    def table(self) -> dict[str, object]:
        """The entries of the table `maps` that are given."""
        return _without_none(
            files=[str(path) for path in self.maps] if self.maps else None,
            # `and` passes None or "" on unparsed: None is dropped, and "" is left for the recipe to check.
            split=self.split and parse_numbers(self.split, float, "--split"),
            seed=self.split_seed,
            starts=self.starts,
            read=self.reading.options() or None,  # no options, no entry
        )


@dataclass(frozen=True, kw_only=True)
class RecipeFlags:
    """The flags that override a recipe."""

    algorithm: Annotated[
        str | None,
        Option(help="ppo, maskable-ppo, recurrent-ppo, dqn, rollout, worst-case-gradient or double-oracle."),
    ] = None
    steps: Annotated[
        int | None,
        Option(parser=parse_count, metavar="N", help="Environment steps for each seed, like 1e5."),
    ] = None
    envs: Annotated[int | None, Option(help="Environments in the batch.")] = None
    seeds: Annotated[
        str | None, Option("--seeds", "--seed", metavar="S,S,...", help="One seed, or several.")
    ] = None
    family: flags.Family = None
    size: Annotated[
        str | None,
        Option(metavar="N|LOW-HIGH", help="Vertices in a graph of the family, or in a map's piece."),
    ] = None
    shield: Annotated[float | None, Option(metavar="BOUND", help="Train inside a shield (2 or more).")] = None
    slack: Annotated[float | None, Option(help="On general graphs, train inside their shield.")] = None
    lower_bound: flags.LowerBound = None
    env: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Any environment option. Repeatable.")
    ] = None
    hyper: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Any hyperparameter. Repeatable.")
    ] = None
    set_: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Any recipe field. Repeatable.")
    ] = None
    map_flags: MapFlags

    def overrides(self, recipe: str) -> dict[str, Any]:
        """The fields that the flags set in the recipe of this name. A flag of its own wins over `--set`."""
        from tadpole_agents.recipe import fields_of

        # `and` passes None or "" on unparsed.
        size = _without_none(size=self.size and parse_size(self.size))
        maps = self.map_flags.table()
        fields = parse_settings(self.set_ or [])
        on_maps = bool(self.map_flags.maps) or "maps" in fields or "maps" in fields_of(recipe)
        self.map_flags.check(on_maps)

        hyperparameters = parse_settings(self.hyper or [])
        env = _without_none(
            family=self.family, shield=self.shield, slack=self.slack, lower_bound=self.lower_bound
        )
        if on_maps:
            maps |= size
        else:
            env |= size
        env |= parse_settings(self.env or [])

        seeds = None if self.seeds is None else parse_numbers(self.seeds, int, "--seeds")
        fields |= _without_none(algorithm=self.algorithm, steps=self.steps, envs=self.envs, seeds=seeds)
        _merge_table(fields, "maps", maps)
        _merge_table(fields, "env", env)
        _merge_table(fields, "hyperparameters", hyperparameters)
        return fields


def _without_none(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def _merge_table(fields: dict[str, Any], name: str, entries: dict[str, object]) -> None:
    """Add entries to the table `fields[name]`. A field that is no table stays, for the recipe to refuse."""
    table = fields.get(name, {})
    if entries and isinstance(table, dict):
        fields[name] = table | entries
