"""The figures of a comparison: which there are, and the numbers in each."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from tadpole_gym.comparing import plots
from tadpole_gym.comparing.estimates import estimate, share_interval
from tadpole_gym.comparing.ratio_axis import RatioAxis
from tadpole_gym.comparing.report import FIGURES
from tadpole_gym.comparing.rows import Row
from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.graphs.adversaries import TadpoleAdversary
from tadpole_gym.graphs.origin import counted
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.searcher import Searcher

_KS = (4, 8, 16, 32, 64, 128, 256, 512)


def _label(row: Row, graphs: int | None = None) -> str:
    """With the number of seeds, and of graphs if it refused some."""
    told = [counted(len(row.seeds), "seed")] * bool(row.seeds)
    told += [f"on {graphs:,} graphs"] if graphs and graphs < len(row.ratios) else []
    return row.name + f" ({', '.join(told)})" * bool(told)


def _against_adversary(policy: Searcher, k: int, seed: int) -> float:
    """A policy that needs advice plays the graph that the adversary built against greedy."""
    adversary = TadpoleAdversary(k)
    world = run(Greedy(), adversary).instance if policy.needs_advice else adversary
    seeds = range(seed, seed + (16 if policy.randomized else 1))
    return float(np.mean([run(policy, world, seed=own).ratio for own in seeds]))


def _adversary_curves(rows: list[Row], seed: int) -> dict[str, list[tuple[float, float]]]:
    """A row that cannot play the adversary has an empty curve, so that the others keep their looks."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        curve = curves[row.name + " (worst seed)" * (len(row.seeds) > 1)] = []
        with suppress(UnsupportedGraphError):
            for k in _KS:
                curve.append((k, max(_against_adversary(policy, k, seed) for _, policy in row._played)))
    return curves


def profile(plays: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For each level, the share of plays with at most that ratio, and the two ends of its interval."""
    rows = []
    for level in levels:
        share, of_seeds = estimate((plays <= level * (1 + 1e-9)).astype(float))
        ends = [*share_interval(share, plays.shape[1]), *(of_seeds if len(plays) > 1 else ())]
        rows.append((share, min(ends), max(ends)))
    return np.clip(rows, 0.0, 1.0)


def by_size(row: Row, sizes: Mapping[str, np.ndarray]) -> np.ndarray:
    """For each size that it played: n, the mean, the two ends of its interval, and the worst ratio."""
    found = ((int(n), row.statistics(rows)) for n, rows in sizes.items())
    return np.array([(n, own["mean"], *own["interval"], own["worst"]) for n, own in found if own])


def save_figures(
    rows: list[Row], sizes: Mapping[str, np.ndarray], folder: PathLike, general: bool, exact: bool, seed: int
) -> None:
    left_out = [row.name for row in rows if np.isnan(row.ratios).all()]
    rows = [row for row in rows if row.name not in left_out]
    played = (row._plays(~np.isnan(row.ratios)) for row in rows)
    plays = {_label(row, own.shape[1]): own for row, own in zip(rows, played, strict=True)}
    ratio = "ratio to the optimal tour" if exact else "ratio to a lower bound on the optimum"
    axis = RatioAxis.covering(plays, usual=1.1)
    shares = {name: profile(own, axis.levels()) for name, own in plays.items()}
    figures = {
        "profile": plots.profiles(shares, axis, ratio, left_out),
        "ratios": plots.tails(plays, ratio, not general, left_out),
    }
    if sizes:
        curves = {_label(row): by_size(row, sizes) for row in rows}
        bound = [(int(n), proven) for n, proven in rows[0].bounds.items() if proven]
        figures["sizes"] = plots.against_size(curves, bound, exact, left_out)
    if not general:
        figures["adversary"] = plots.against_adversary(_adversary_curves(rows, seed), left_out)
    for name, figure in figures.items():
        for file in FIGURES[name]:
            plots.save(figure, Path(folder, file))
