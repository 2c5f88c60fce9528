"""The table at the end of a run."""

from pathlib import Path
from typing import Any

import numpy as np

import tadpole_baselines
from tadpole_agents.loading import load
from tadpole_agents.run_files import best_seed_folder, read_history, read_recipe, read_run, seed_folders
from tadpole_gym import compare, suite
from tadpole_gym.comparing.estimates import estimate, interquartile_mean
from tadpole_gym.comparing.tables import as_json, with_interval
from tadpole_gym.files.atomic import write_text
from tadpole_gym.graphs.families import DEFAULT_SIZE, Generated
from tadpole_gym.seeding import derive_seed


def set_results_aside(folder: Path, steps: int) -> None:
    """Before a run is extended beyond `steps`, since its table would then be of an earlier policy."""
    for suffix in (".md", ".json"):
        if (path := folder / f"results{suffix}").exists():
            path.replace(folder / f"results-at-{steps}{suffix}")


def lacks_its_new_results(folder: Path) -> bool:
    return any(folder.glob("results-at-*")) and not (folder / "results.json").exists()


def write_results(folder: Path) -> dict[str, Any]:
    """Compare each seed's best policy with the baselines, and keep that in the run. Returns the JSON."""
    seeds = seed_folders(folder)
    agents = {f"seed {seed}" if len(seeds) > 1 else str(folder): load(path) for seed, path in seeds.items()}
    cycles = Generated("mixed", DEFAULT_SIZE, 10_000, derive_seed("final table"), stem=False)
    recipe, title = read_recipe(folder), None
    graphs = suite(recipe.options().game.suite) if recipe.options().stem else cycles
    others = {"dfs": tadpole_baselines.make("dfs")}
    if recipe._maps:
        graphs, title = recipe._plays("test"), "the maps' test regions"
        others["explorer"] = load("explorer")
    agents = {name + " (run)" * (name in ("greedy", *others)): agent for name, agent in agents.items()}
    table = compare(others | agents, graphs, title=title)

    more: dict[str, Any] = {"run": str(folder)}
    plays = np.array([table[name].ratios for name in agents])
    if len(seeds) > 1 and not np.isnan(plays).any():
        mean, interval = estimate(plays)
        more["across_seeds"] = {
            "mean": mean,
            "interval": interval,
            "iqm": interquartile_mean(plays.mean(axis=1)),
        }
        table.notes.append(
            f"Across {len(seeds)} seeds: {with_interval(mean, interval)}, over seeds and graphs. "
            f"The best on the validation graphs is {best_seed_folder(folder).name}."
        )
    history = read_history(best_seed_folder(folder))
    if min(row["ratio"] for row in history) > history[-1]["greedy"] - 1e-4:
        other = (
            ""
            if recipe.by_rollouts or recipe._for_the_worst_case
            else ", or --algorithm rollout, which learns far sooner"
        )
        table.notes.append(
            "On its validation graphs, this run is no better than greedy. Try more steps "
            f"(tadpole train --resume {folder} --steps {4 * recipe.steps}){other}."
        )
    if recipe._maps:
        table.notes.append("The intervals are over plays in these regions; other regions may differ by more.")
    if validated_on := read_run(folder).get("validated_on"):
        more["validated_on"] = validated_on
        table.notes.append(f"Each seed's best policy was chosen on {validated_on}.")
    table.notes.append(f"The run is in {folder}. For its worst case: tadpole audit {folder}")
    table.export(folder / "results.md")
    data = table.data() | more
    write_text(folder / "results.json", as_json(data))
    return data
