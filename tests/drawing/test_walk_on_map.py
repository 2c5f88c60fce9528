"""The picture of a walk on a map that is too crowded for arrows."""

from collections import Counter
from itertools import pairwise

from tadpole_baselines import make
from tadpole_gym import generate, run
from tadpole_gym.drawing.layout import positions
from tadpole_gym.drawing.picture import draw
from tadpole_gym.drawing.scene import scene_of


def paths_by_label(figure, scene):
    """The paths of vertices that a figure draws, by the legend's label for their width."""
    vertex_at = {point: vertex for vertex, point in positions(scene).items()}
    paths_by_width = {}
    for lines in figure.axes[0].collections:
        paths = [[vertex_at[complex(x, y)] for x, y in path] for path in lines.get_segments()]
        paths_by_width[lines.get_linewidth()[0]] = paths
    legend = figure.legends[0].legend_handles
    return {line.get_label(): paths_by_width.get(line.get_linewidth()) for line in legend}


def test_the_picture_shows_how_often_each_edge_is_crossed_and_the_long_ways_back():
    result = run(make("hdfs"), generate("roads", 400)[0])
    walk = result.walk
    scene = scene_of(result._episode)
    figure = draw([scene], [""])
    drawn = paths_by_label(figure, scene)

    crossings = Counter(frozenset(edge) for edge in pairwise(walk))
    for times, label in enumerate(("crossed once", "twice", "3 times", "4 times", "5 or more"), 1):
        edges = {edge for edge, count in crossings.items() if min(count, 5) == times}
        assert edges
        assert set(map(frozenset, drawn[label])) == edges

    first_visits = [step for step, vertex in enumerate(walk) if vertex not in walk[:step]]
    stretches = [walk[first:end] for first, end in pairwise([*first_visits, len(walk)])]
    ways = [stretch for stretch in stretches if len(stretch) - 1 >= 8]
    assert ways
    assert drawn["way back, 8+ edges"] == ways
    share = sum(scene.weight(*edge) for way in ways for edge in pairwise(way)) / result.cost
    assert figure.axes[0].texts[0].get_text().endswith(f"{len(ways)}, with {share:.1%} of the cost")
