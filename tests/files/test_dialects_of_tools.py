"""Directions, coordinates and the forms in which other tools write the formats."""

import itertools
import json
import math
import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import torch

from tadpole_gym import Graph, TadpoleError, load


def read(content, name="graph.txt", **options):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return load(name, **options)[0]


def edges_of(graph):
    return {"-".join(sorted([graph.name(u), graph.name(v)])): weight for u, v, weight in graph.edges()}


def each(head, row, tail=""):
    """A writer of a list of arcs."""
    return lambda arcs: head.format(m=len(arcs)) + "".join(row.format(u=u, v=v) for u, v in arcs) + tail


def by_networkx(generate):
    return lambda arcs: "\n".join(generate(nx.DiGraph(arcs)))


DIRECTED = {
    "GraphML": by_networkx(nx.generate_graphml),
    "GraphML's edges": each(
        "<graphml><graph>", '<edge source="{u}" target="{v}" directed="true"/>', "</graph></graphml>"
    ),
    "GEXF": by_networkx(nx.generate_gexf),
    "GML": by_networkx(nx.generate_gml),
    "Pajek": by_networkx(nx.generate_pajek),
    "node-link": lambda arcs: nx.node_link_data(nx.DiGraph(arcs), edges="links"),
    "Graphology": lambda arcs: {
        "options": {"type": "mixed"},
        "nodes": [{"key": str(vertex)} for vertex in range(1, 5)],
        "edges": [{"source": str(u), "target": str(v)} for u, v in arcs],
    },
    "DIMACS": each("p sp 4 {m}\n", "a {u} {v} 1\n"),
    "KONECT": each("% asym unweighted\n", "{u} {v}\n"),
    "TNTP": each("<NUMBER OF LINKS> {m}\n", "{u} {v} 9 1 ;\n"),
    "Matrix Market": each("%%MatrixMarket matrix coordinate pattern general\n4 4 {m}\n", "{u} {v}\n"),
    "SUMO": each("<net>", '<edge from="{u}" to="{v}"><lane length="1"/></edge>', "</net>"),
    "SNAP": each("# Directed graph (each unordered pair of nodes is saved once)\n", "{u}\t{v}\n"),
    "Gephi's table": each("Source,Target,Type\n", "{u},{v},Directed\n"),
    "matrix": lambda arcs: nx.to_pandas_adjacency(nx.DiGraph(arcs)).to_csv(),
}
ARCS = [(1, 2), (2, 3), (3, 1), (3, 4)]


@pytest.mark.parametrize("name", DIRECTED)
def test_a_directed_graph_gets_a_warning_just_if_an_edge_has_no_opposite(name):
    with pytest.warns(UserWarning, match="directed, and 4 edges have no opposite"):
        one_way = read(DIRECTED[name](ARCS))
    with warnings.catch_warnings(action="error"):
        two_way = read(DIRECTED[name](ARCS + [(v, u) for u, v in ARCS]))
    assert one_way.optimum == two_way.optimum == 5


def test_so_does_networkxs():
    with pytest.warns(UserWarning, match="4 edges have no opposite"):
        Graph.from_networkx(nx.DiGraph(ARCS))
    with warnings.catch_warnings(action="error"):
        Graph.from_networkx(nx.Graph(ARCS).to_directed())


@pytest.mark.filterwarnings("ignore:.*edge_attr")
@pytest.mark.parametrize("name", ["weight", "edge_weight", "edge_attr"])
@pytest.mark.parametrize(
    "form",
    [float, lambda w: [w], lambda w: np.array([[w]]), np.array, torch.tensor, lambda w: torch.tensor([w])],
)
def test_a_weight_may_be_the_only_element_of_a_container(name, form):
    graph = nx.Graph((u, v, {name: form(u + v / 2)}) for u, v in ARCS)
    assert edges_of(Graph.from_networkx(graph)) == {"1-2": 2, "2-3": 3.5, "1-3": 3.5, "3-4": 5}


def test_several_numbers_are_no_weight_and_that_is_said():
    with pytest.warns(UserWarning, match="'features' has several numbers"):
        Graph.from_networkx(nx.Graph((u, v, {"features": [1.0, 2.0]}) for u, v in ARCS))


GEXF = """<gexf xmlns="{0}" xmlns:viz="{0}/viz"><graph defaultedgetype="undirected">
<attributes class="node"><attribute id="0" title="tags" type="listdouble"/></attributes>
<nodes>{1}</nodes><edges>
<edge source="0" target="1" weight="2" type="directed"/><edge source="0" target="2" weight="3" type="mutual"/>
<edge source="0" target="3"/></edges></graph></gexf>"""


@pytest.mark.parametrize("host", ["http://gexf.net/", "http://www.gexf.net/", "https://gexf.net/"])
@pytest.mark.parametrize("version", ["1.1draft", "1.2", "1.2draft", "1.3"])
def test_gexf_in_every_namespace_and_with_mixed_directions(host, version):
    tags = '<attvalues><attvalue for="0" value="[1, 2]"/></attvalues>'
    nodes = "".join(f'<node id="{at}">{tags}<viz:position x="{at}" y="1"/></node>' for at in range(4))
    with pytest.warns(UserWarning, match="an edge has no opposite: 0 to 1"):
        graph = read(GEXF.format(host + version, nodes))
    assert (edges_of(graph), graph.points[3]) == ({"0-1": 2, "0-2": 3, "0-3": 1}, (3, 1))


STAR = {"1-2": 2.5, "1-3": 3, "1-4": 4}
NODES = [{"id": vertex} for vertex in (1, 2, 3, 4)]


def links(*triples):
    return [{"source": u, "target": v, "value": weight} for u, v, weight in triples]


@pytest.mark.filterwarnings("ignore:.*no opposite")
@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ('*Date 2020\n*Vertices 4\n*Description "x"\n*Edges :1 "a"\n1 2 2.5\n*Edges :2\n1 3 3\n1 4 4', STAR),
        (
            "*Network a\n*Vertices 4\n*Edges\n1 2 2.5\n1 3 3\n1 4 4\n*Partition p\n*Vertices 4\n1\n1\n2\n2",
            STAR,
        ),
        ("*Vertices 4\n*Matrix\n0 2.5 3.0 4\n2.5 0 0 0\n3 0 0.000 0\n4 0 0 0", STAR),
        ("*Vertices 4 1\n*Matrix\n2.5 3 4", STAR),
        ("*Vertices 4 2\n*Matrix\n1 2\n0 3", {"1-3": 1, "1-4": 2, "2-4": 3}),
        ({"nodes": NODES, "links": links((0, 1, 2.5), (0, 2, 3), (0, 3, 4))}, STAR),
        ({"nodes": NODES, "links": links((1, 2, 2.5), (1, 3, 3), (1, 4, 4))}, STAR),
        (
            {
                "nodes": [{"name": name} for name in "1234"],
                "links": links(("1", "2", 2.5), ("1", "3", 3), ("1", "4", 4)),
            },
            STAR,
        ),
        (
            "<NUMBER OF LINKS> 3\n~\tinit\tterm\tcapacity\tlength\tb\t;\n"
            "\t1\t2\t\t2.5\t9\t;\n\t1\t3\t7\t3\t\t;\n\t1\t4\t7\t4\t9\t;",
            STAR,
        ),
        (
            "<NUMBER OF LINKS> 3\n"
            + "".join(f"\t1\t{v}\t\t{w}\t8\t8\t8\t8\t8\t8\t;\n" for v, w in ((2, 2.5), (3, 3), (4, 4))),
            STAR,
        ),
        ("<NUMBER OF LINKS> 3\n1\t\t2\t\t7\t\t2.5;\n1\t\t3\t\t7\t\t3;\n1\t\t4\t\t7\t\t4;", STAR),
    ],
    ids=lambda value: str(value)[:40],
)
def test_pajek_json_and_tntp_as_tools_write_them(content, edges):
    assert edges_of(read(content)) == edges


def test_links_that_fit_ids_and_positions_are_ids_with_a_warning():
    document = {"nodes": [{"id": id_} for id_ in (2, 1, 0)], "links": links((0, 1, 5), (1, 2, 6))}
    with pytest.warns(UserWarning, match="node-link-by-position"):
        assert edges_of(read(document)) == {"0-1": 5, "1-2": 6}
    with warnings.catch_warnings(action="error"):
        assert edges_of(read(document, format="node-link-by-id")) == {"0-1": 5, "1-2": 6}
        assert edges_of(read(document, format="node-link-by-position")) == {"1-2": 5, "0-1": 6}


@pytest.mark.parametrize(
    ("crs", "scale"),
    [
        *(
            (crs, 0.5)
            for crs in ("EPSG:4326", "{'init': 'epsg:4326'}", "+proj=longlat +ellps=WGS84 +no_defs", "WGS84")
        ),
        *((crs, 1) for crs in ("+proj=utm +zone=35 +datum=WGS84", "epsg:32635", "WGS 84 / UTM zone 35N")),
    ],
)
def test_longitudes_are_scaled_just_if_the_crs_has_degrees(crs, scale):
    graph = nx.star_graph(3)
    graph.graph["crs"] = crs
    graph.add_nodes_from(graph, x=10.0, y=60.0)
    for found in (Graph.from_networkx(graph), read("\n".join(nx.generate_graphml(graph)))):
        assert found.points[0] == pytest.approx((10 * scale, 60))


def test_sumos_inner_edges_and_junctions_are_left_out():
    roads = "".join(
        f'<edge id="{u}{v}" from="{u}" to="{v}"><lane length="{w}"/><lane length="{w}"/></edge>'
        for leaf, w in ((2, 2.5), (3, 3), (4, 4))
        for u, v in ((1, leaf), (leaf, 1))
    )
    inner = (
        '<edge id=":1_0" function="internal"><lane length="9"/></edge><junction id=":1_0_0" type="internal"/>'
    )
    junctions = "".join(f'<junction id="{at}" x="{at}" y="7"/>' for at in range(1, 6))
    graph = read(
        f'<?xml version="1.0"?><!-- <configuration> --><net>{inner}{roads}{junctions}</net>', "a.net.xml"
    )
    assert (edges_of(graph), graph.points) == (STAR, ((1, 7), (2, 7), (3, 7), (4, 7)))


@pytest.mark.parametrize("seed", range(8))
def test_a_movingai_map_is_its_cells_by_the_definition(seed):
    rng = np.random.default_rng(seed)
    cells = rng.choice(list("....GS@TW"), rng.integers(4, 9, 2))
    height, width = cells.shape
    grid = nx.Graph()
    passable = {(x, y) for y, x in np.ndindex(cells.shape) if cells[y, x] in ".GS"}
    for (x, y), (u, v) in itertools.combinations(passable, 2):
        if max(abs(x - u), abs(y - v)) == 1 and {(x, v), (u, y)} <= passable:
            grid.add_edge(f"{x},{y}", f"{u},{v}", weight=math.dist((x, y), (u, v)))
    graph = read(
        f"type octile\nheight {height}\nwidth {width}\nmap\n" + "\n".join(map("".join, cells)), largest=True
    )
    part = grid.subgraph(nx.node_connected_component(grid, graph.name(0)))
    assert edges_of(graph) == {"-".join(sorted([u, v])): weight for u, v, weight in part.edges(data="weight")}
    assert [f"{x:g},{height - 1 - y:g}" for x, y in graph.points] == list(graph.names)


MAP = "type octile\nheight {}\nwidth {}\nmap\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MAP.format(999_999_999, 999_999_999) + "..", "is it cut off"),
        (MAP.format(1, 3) + ".x.", "not 'x'"),
        (MAP.format(1001, 1000) + ("." * 1000 + "\n") * 1001, "at most 1,000,000 vertices"),
        (MAP.format(800, 800) + ("." * 800 + "\n") * 800, "at most 2,000,000"),
        ('<net><edge from="a" to="b"><lane/></edge></net>', "<lane> has no length"),
        ('<!DOCTYPE net [<!ENTITY a "b">]><net>&a;</net>', "DOCTYPE"),
        ("*Vertices 4 1\n*Matrix\n1 2", "should be 1 by 3"),
        ("*Network a\n*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n*Edges\n1 2", "several"),
        ({"nodes": NODES, "links": links(("a", "b", 1))}, "no node has that"),
        ({"nodes": NODES, "links": links((1, 2, 1), (2, 3, 1), (3, 44, 1))}, "name 44, which is none of"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_damage_is_named_and_not_taken_for_components(content, message):
    with pytest.raises(TadpoleError, match=re.escape(message)) as caught:
        read(content)
    assert "largest=" not in str(caught.value)


PATH = {"A-B": 1, "B-C": 1}


def test_graphologys_edges_name_keys_whatever_the_attributes_are_called():
    nodes = [
        {"key": str(at), "attributes": {"id": str((at + 1) % 3), "label": label}}
        for at, label in enumerate("ABC")
    ]
    edges = [{"source": "0", "target": "1"}, {"source": "1", "target": "2"}]
    assert edges_of(read({"nodes": nodes, "edges": edges})) == PATH


def test_links_that_are_numbers_where_the_ids_are_text():
    def document(ids, ends):
        nodes = [{"id": id_, "label": label} for id_, label in zip(ids, "ABC", strict=True)]
        return {"nodes": nodes, "links": [{"source": u, "target": v} for u, v in ends]}

    assert edges_of(read(document("123", [(1, 2), (2, 3)]))) == PATH
    assert edges_of(read(document("123", [({"id": "1"}, {"id": "2"}), ({"id": "2"}, {"id": "3"})]))) == PATH
    both_fit = document("201", [(0, 1), (1, 2)])
    with pytest.raises(TadpoleError, match=r"node-link-by-id.*node-link-by-position"):
        read(both_fit)
    assert edges_of(read(both_fit, format="node-link-by-position")) == PATH
    assert edges_of(read(both_fit, format="node-link-by-id")) == {"B-C": 1, "A-C": 1}


def test_a_colour_in_hex_does_not_stop_gexf():
    nodes = "".join(f'<node id="{name}" label="{name}"><viz:color hex="#ff0000"/></node>' for name in "ABC")
    graph = read(
        '<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3"><graph>'
        f'<nodes>{nodes}</nodes><edges><edge source="A" target="B"/><edge source="B" target="C"/></edges>'
        "</graph></gexf>"
    )
    assert edges_of(graph) == PATH


def test_an_edge_of_pajek_weighs_one_by_default():
    graph = read('*Vertices 3\n1 "A"\n2 "B"\n3 "C"\n*Edges\n1 2\n2 3 6')
    assert edges_of(graph) == {"A-B": 1, "B-C": 6}
