"""`tadpole play`."""

from __future__ import annotations

import secrets
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from tadpole_cli import arguments as flags
from tadpole_cli.flag_groups import IMPORTING, READING, taking

if TYPE_CHECKING:
    from tadpole_gym import View

_LEGEND = "(visited)  [frontier]  @ you  * start"


def _ask(view: View) -> int | None:
    """The action that the player types, or None if they quit."""
    vertices = [str(arm.vertex) for arm in view.frontier]
    print("Frontier:", ", ".join(f"{arm.vertex} ({arm.distance:.3g} away)" for arm in view.frontier[:12]))
    while True:
        try:
            answer = (
                input(f"Go to which vertex? (Enter: {vertices[0]}, q: quit) ").strip().lower() or vertices[0]
            )
        except EOFError:
            return None
        if answer in ("q", "quit"):
            return None
        if answer in vertices:
            return vertices.index(answer)
        print(f"{answer!r} is not on the frontier; choose from {', '.join(vertices)}.")


@taking(READING, IMPORTING)
def play(
    context: Context,
    family: flags.Family = None,
    size: flags.Size = None,
    cycles: flags.Cycles = False,
    graphs: flags.Graphs = None,
    index: flags.Index = 0,
    start: flags.Start = None,
    adversary: flags.Against = None,
    seed: Annotated[int | None, Option(help="Seed for the graph (default: a new one each time).")] = None,
) -> None:
    """Explore a graph yourself, seeing only what the searcher knows."""
    import tadpole_baselines
    from tadpole_gym import run
    from tadpole_gym.drawing.scene import scene_of
    from tadpole_gym.drawing.text import as_text
    from tadpole_gym.exploration.episode import Episode

    seed = secrets.randbelow(10**6) if seed is None else seed
    world = flags.one_world(flags.load_graphs(context.params), index, adversary, family, size, cycles, seed)
    episode = Episode(world)
    print("Visit every vertex and come home, as cheaply as you can. Vertices are numbered as you find them.")
    while not episode.done:
        print("\n" + as_text(scene_of(episode, blind=True), _LEGEND))
        if (action := _ask(episode.view)) is None:
            print("\nYou left before the tour was done.")
            return
        episode.step(action)

    assert episode.graph
    cost, optimum, greedy = (
        episode.view.cost,
        episode.graph.bounds[0],
        run(tadpole_baselines.make("greedy"), world),
    )
    print("\nYou are home. This was the graph:\n")
    print(as_text(scene_of(episode, blind=episode.graph.names is None), _LEGEND))
    least, most = ("", "") if greedy.exact else ("at least ", "at most ")
    print(
        f"You paid {cost:.6g}, and the optimum is {least}{optimum:.6g}. Your ratio is "
        f"{most}{cost / optimum:.3f}."
    )
    print(
        f"Greedy's ratio {'here' if adversary is None else 'against this adversary'} is "
        f"{most}{greedy.ratio:.3f}."
    )
    if adversary is None and graphs is None:
        print(f"To play this graph again, add --seed {seed}.")
