"""`tadpole play`: explore a graph by hand, in the terminal."""

from __future__ import annotations

import secrets
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tadpole_cli import flags
from tadpole_cli.worlds import WorldFlags

if TYPE_CHECKING:
    from tadpole_gym import View
    from tadpole_gym.exploration.episode import Episode
    from tadpole_gym.graphs.worlds import World

_LEGEND = "(visited)  [frontier]  @ you  * start"
_MOST_LISTED = 12  # frontier vertices with their distances

_SEEDS = 10**6  # a random seed is below this, so that it is short enough to type again


def play(
    *,
    source: WorldFlags,
    seed: Annotated[int | None, Option(help="Seed for the graph (default: a new one each time).")] = None,
    modules: flags.Imports = None,
) -> None:
    """Explore a graph yourself, seeing only what the searcher knows."""
    from tadpole_gym.exploration.episode import Episode

    if seed is None:
        seed = secrets.randbelow(_SEEDS)
    world = source.make(seed)
    episode = Episode(world)

    print("Visit every vertex and come home, as cheaply as you can. Vertices are numbered as you find them.")
    while not episode.done:
        print("\n" + _picture(episode, blind=True))
        action = _ask_for_action(episode.view)
        if action is None:
            print("\nYou left before the tour was done.")
            return
        episode.step(action)

    _print_score(episode, world, against_adversary=source.adversary is not None)
    if source.adversary is None and source.file.graphs is None:
        print(f"To play this graph again, add --seed {seed}.")


def _picture(episode: Episode, blind: bool) -> str:
    """The episode as text. If `blind`, it has only what the searcher knows, numbered as it was found."""
    from tadpole_gym.drawing.scene import scene_of
    from tadpole_gym.drawing.text import as_text

    return as_text(scene_of(episode, blind=blind), _LEGEND)


def _ask_for_action(view: View) -> int | None:
    """The action that the player types, or None if they quit."""
    vertices = [str(arm.vertex) for arm in view.frontier]
    nearest = vertices[0]  # the frontier is sorted by distance
    listed = [f"{arm.vertex} ({arm.distance:.3g} away)" for arm in view.frontier[:_MOST_LISTED]]
    print("Frontier:", ", ".join(listed))

    while True:
        try:
            typed = input(f"Go to which vertex? (Enter: {nearest}, q: quit) ")
        except EOFError:
            return None
        answer = typed.strip().lower() or nearest
        if answer in ("q", "quit"):
            return None
        if answer in vertices:
            return vertices.index(answer)
        print(f"{answer!r} is not on the frontier; choose from {', '.join(vertices)}.")


def _print_score(episode: Episode, world: World, against_adversary: bool) -> None:
    """Show the graph of a finished episode, the player's ratio, and greedy's in the same world."""
    from tadpole_baselines import make
    from tadpole_gym import run

    graph = episode.graph
    assert graph
    cost = episode.view.cost
    optimum, _ = graph.bounds
    greedy = run(make("greedy"), world)

    print("\nYou are home. This was the graph:\n")
    print(_picture(episode, blind=graph.names is None))

    at_least = "" if greedy.exact else "at least "
    at_most = "" if greedy.exact else "at most "
    where = "against this adversary" if against_adversary else "here"
    print(
        f"You paid {cost:.6g}, and the optimum is {at_least}{optimum:.6g}. "
        f"Your ratio is {at_most}{cost / optimum:.3f}."
    )
    print(f"Greedy's ratio {where} is {at_most}{greedy.ratio:.3f}.")
