"""Starts, pieces and regions, against NetworkX."""

from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

from reference import random_graphs
from tadpole_gym import Graph, Tadpole, TadpoleError, generate, load, save


def named(graph):
    names = [f"v{vertex * 7 % graph.n}" for vertex in range(graph.n)]
    return Graph(graph.edges, graph.start, graph.ids, names, points=graph.points)


CITY = named(generate("roads", 300, seed=2)[0])
MAPS = [CITY, generate("uniform", 60)[0], generate("grid", 100)[0]]
every_map = pytest.mark.parametrize("graph", MAPS, ids=["named", "tadpole", "grid"])


def by_names(graph):
    """The graph in NetworkX, with its names as the nodes."""
    whole = nx.Graph()
    whole.add_weighted_edges_from((graph.name(u), graph.name(v), w) for u, v, w in graph.edges())
    return whole


def assert_is_part_of(part, graph):
    assert nx.utils.graphs_equal(by_names(part), by_names(graph).subgraph(part.names))
    assert Graph(part.edges, part.start, part.ids) == part  # which checks that it is connected
    numbers = [graph.starting_at(name).start for name in part.names]
    by_ids_in_part = [number for _, number in sorted(zip(part.ids, numbers, strict=True))]
    assert by_ids_in_part == sorted(numbers, key=lambda number: graph.ids[number])
    if getattr(graph, "points", None):
        assert part.points == tuple(graph.points[number] for number in numbers)
    else:
        assert part.points is None


def is_a_ball(names, whole):
    """Whether these vertices are the nearest to one of them."""
    for centre in names:
        distances = nx.single_source_dijkstra_path_length(whole, centre)
        outside = [distance for name, distance in distances.items() if name not in names]
        if max(distances[name] for name in names) <= min(outside, default=1e300):
            return True
    return False


@every_map
def test_a_piece_is_the_vertices_nearest_to_one_with_all_their_edges(graph):
    pieces = graph.pieces((5, 8), 30, seed=1)
    assert {piece.n for piece in pieces} == {5, 6, 7, 8}
    assert len({piece.start for piece in pieces}) > 4
    for piece in pieces:
        assert_is_part_of(piece, graph)
        assert is_a_ball(piece.names, by_names(graph))


def test_pieces_stay_connected_among_ties_and_weights_of_zero():
    for graph in random_graphs(80, 14, (0, *[1] * 9), extra=0.2):
        if graph.n <= 7:
            continue
        for piece in graph.pieces(7, 3):
            assert_is_part_of(piece, graph)
    with pytest.raises(TadpoleError, match="no ratio is defined"):
        Graph([(v, v + 1, v // 9) for v in range(10)]).pieces(3, 20)


@every_map
@pytest.mark.parametrize(
    ("shares", "fractions"),
    [
        ([0.6, 0.2, 0.2], [0.6, 0.2, 0.2]),
        ([1, 3], [0.25, 0.75]),
        ([0.2, 0.3], [0.2, 0.3]),
        ([1.0], [1.0]),
        ([0.1] * 10, [0.1] * 10),
    ],
    ids=str,
)
def test_regions_are_connected_apart_and_of_their_shares(graph, shares, fractions):
    regions = graph.split(shares, seed=3)
    assert [region.n / graph.n for region in regions] == pytest.approx(fractions, rel=0.25)
    assert all(set(one.names).isdisjoint(other.names) for one, other in combinations(regions, 2))
    covers_the_map = sum(region.n for region in regions) == graph.n
    assert covers_the_map == (sum(fractions) > 0.99)
    for region in regions:
        assert_is_part_of(region, graph)


@every_map
def test_starts_differ_and_are_uniform(graph):
    assert sorted(one.start for one in graph.starts(graph.n)) == list(range(graph.n))
    assert graph.starts(5, seed=4) == graph.starts(9, seed=4)[:5]
    assert all(one == graph.starting_at(one.start) for one in graph.starts(5))
    counts = Counter(Tadpole([1] * 4).starts(2, seed)[1].start for seed in range(400))
    assert sorted(counts.values()) == pytest.approx([100] * 4, abs=30)


def test_starts_share_their_bounds():
    one, other = generate("roads", 50)[0].starts(2)
    assert one.bounds is other.bounds


@every_map
def test_a_seed_gives_the_same_graphs_from_a_stored_map_and_they_can_be_stored(graph):
    def cut(whole, seed):
        return [whole.starts(3, seed), whole.pieces((5, 9), 3, seed), whole.split([2, 1], seed)]

    save([graph], "map.json")
    assert cut(graph, 1) == cut(load("map.json")[0], 1)
    for graphs, others in zip(cut(graph, 1), cut(graph, 2), strict=True):
        assert graphs != others
        save(graphs, "cut.json")
        assert [one.to_dict() for one in load("cut.json")] == [one.to_dict() for one in graphs]


def test_text_is_a_name_and_a_number_is_a_number():
    names = ["2", "0", "244072", "Zürich"]
    for graph in (Graph([(0, 1, 1), (1, 2, 1), (2, 3, 1)], names=names), Tadpole([1] * 4, names=names)):
        assert [graph.starting_at(start).start for start in ("2", 2, "zürich")] == [0, 2, 3]
        with pytest.raises(TadpoleError, match="unless it is a name as text"):
            graph.starting_at(244072)
        with pytest.raises(TadpoleError, match="Bern is no vertex"):
            graph.starting_at("Bern")
    assert Tadpole([1] * 4).starting_at("3").start == 3


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("starts", [301], "from 1 to 300"),
        ("starts", [3, -1], "seed"),
        ("pieces", [(5, 301), 1], "does not fit"),
        ("pieces", [5, 0], "count"),
        ("pieces", [300, 10**6], "too many"),
        ("split", [0.5], "must be a list"),
        ("split", [{0.7, 0.3}], "must be a list"),
        ("split", [[0.6, 0.6]], "add up to 1.2"),
        ("split", [[0.999, 0.001]], "needs 2 vertices"),
        ("split", [[0.5, float("nan")]], "each share"),
    ],
)
def test_what_cannot_be_cut_is_named(method, arguments, message):
    with pytest.raises(TadpoleError, match=message):
        getattr(CITY, method)(*arguments)


def test_a_star_has_no_halves():
    with pytest.raises(TadpoleError, match="found no connected regions"):
        Graph([(0, leaf, 1) for leaf in range(1, 20)]).split([1, 1])
