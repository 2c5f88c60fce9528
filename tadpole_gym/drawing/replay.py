"""Policies side by side in one world, as an animation or as a picture of the end."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from tadpole_gym.checks import choice
from tadpole_gym.drawing.picture import draw, pixels, png
from tadpole_gym.drawing.scene import UNKNOWN, Scene, scene_of
from tadpole_gym.drawing.style import STILLS, save_figure
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.files.atomic import PathLike, replacing
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.worlds import World
from tadpole_gym.measuring.one_graph import Result, episode_seeds, run, steps
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.shield import as_searcher

MAX_VERTICES, MAX_ON_A_MAP = 2_000, 20_000
_FRAMES = 80  # a longer episode skips steps


def picture_format(path: PathLike) -> str:
    return choice(Path(path).suffix.lower(), "suffix for a picture", (".gif", *STILLS))


def _most_vertices(world: World) -> int:
    return MAX_ON_A_MAP if isinstance(world, Graph) else MAX_VERTICES


def portrait(graph: Any, episode: Episode | None, title: str) -> bytes | None:
    """A PNG of an episode, or of a graph alone. None if that is too large to draw."""
    if graph.n > _most_vertices(graph):
        return None
    scene = scene_of(episode or Episode(graph))
    return png(
        draw(
            [scene if episode else replace(scene, walk=[], status=dict.fromkeys(scene.status, UNKNOWN))],
            [title],
        )
    )


def save_replay(policies: Sequence[Policy], world: World, path: PathLike, *, seed: int = 0) -> list[Result]:
    """Write a GIF of the policies' episodes, or a PNG, SVG or PDF of their ends. Returns the results."""
    suffix = picture_format(path)
    searchers = [as_searcher(policy) for policy in policies]
    results = [run(searcher, world, seed=seed) for searcher in searchers]
    if (n := max(result.instance.n for result in results)) > (most := _most_vertices(world)):
        raise TadpoleError(f"a picture takes at most {most:,} vertices, not {n:,}")
    longest = max(result.steps for result in results)
    shown = set(np.linspace(0, longest, _FRAMES).round().astype(int).tolist()) if suffix == ".gif" else set()
    films: list[list[Scene]] = []
    for searcher in searchers:
        episodes = steps(searcher, world, int(episode_seeds(seed, 1)[0]))
        films.append(
            [scene_of(episode) for step, episode in enumerate(episodes) if step in shown or episode.done]
        )
    titles = [searcher.name for searcher in searchers]
    if suffix != ".gif":
        is_a_map = films[0][-1].general and n > 300
        save_figure(draw([film[-1] for film in films], titles, tall=is_a_map), path, dpi=150)
        return results
    moments = ([film[min(frame, len(film) - 1)] for film in films] for frame in range(max(map(len, films))))
    frames = [Image.fromarray(pixels(draw(scenes, titles))) for scenes in moments]
    palette = frames[len(frames) // 2].quantize(64, Image.Quantize.MAXCOVERAGE)  # one for all: a small file
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [int(np.clip(8000 / len(frames), 120, 600))] * len(rest) + [3000]
    with replacing(path) as temporary:
        first.save(temporary, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    return results
