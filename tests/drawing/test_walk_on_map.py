from collections import Counter
from itertools import pairwise

from tadpole_baselines import make
from tadpole_gym import generate, run
from tadpole_gym.drawing.layout import positions
from tadpole_gym.drawing.picture import draw
from tadpole_gym.drawing.scene import scene_of


def test_the_picture_shows_how_often_each_edge_is_crossed_and_the_long_ways_back():
    result = run(make("hdfs"), generate("roads", 400)[0])
    scene, walk = scene_of(result._episode), result.walk
    figure, vertex_at = draw([scene], [""]), {point: vertex for vertex, point in positions(scene).items()}
    drawn = {
        lines.get_linewidth()[0]: [[vertex_at[complex(*xy)] for xy in path] for path in lines.get_segments()]
        for lines in figure.axes[0].collections
    }
    key = {line.get_label(): line.get_linewidth() for line in figure.legends[0].legend_handles}
    crossings = Counter(frozenset(edge) for edge in pairwise(walk))
    for times, label in enumerate(("crossed once", "twice", "3 times", "4 times", "5 or more"), 1):
        edges = {edge for edge, count in crossings.items() if min(count, 5) == times}
        assert edges
        assert set(map(frozenset, drawn[key[label]])) == edges
    new = [*(step for step, vertex in enumerate(walk) if vertex not in walk[:step]), len(walk)]
    ways = [walk[first:end] for first, end in pairwise(new) if end - first - 1 >= 8]
    assert drawn[key["way back, 8+ edges"]] == ways != []
    share = sum(scene.weight(*edge) for way in ways for edge in pairwise(way)) / result.cost
    assert figure.axes[0].texts[0].get_text().endswith(f"{len(ways)}, with {share:.1%} of the cost")
