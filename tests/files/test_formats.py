"""Files as the real NetworkX, pandas, igraph and csv write them."""

import csv
import json
import random
import re
import subprocess
import sys
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from dialects import DIALECTS, some_edges
from helpers import SLOW
from tadpole_gym import TadpoleError, generate, load

SAMPLES = Path(__file__).parent.parent / "fixtures" / "files"
PUBLIC = SAMPLES.with_name("data-sets")
NAMES = [
    "Bern",
    "Thun",
    "Biel",
    "Zürich",
    "Olten",
    "Spiez",
    "Chur",
    "Sion",
    "Genève",
    "Zug",
    "Aarau",
    "Baden",
]


def some_graph(seed):
    """With weights from 1e-7 to 1e7, some of them round."""
    rng = random.Random(seed)
    graph = generate(size=(5, 12), seed=seed)[0]
    names = rng.sample(NAMES, graph.n)
    edges = graph.edges()
    rng.shuffle(edges)
    weights = [rng.choice([1e-5, 3.0, 1.0, 2.5, rng.random() * 10.0 ** rng.randint(-7, 7)]) for _ in edges]
    return nx.Graph((names[u], names[v], {"weight": w}) for (u, v, _), w in zip(edges, weights, strict=True))


def in_igraph(graph):
    made = igraph.Graph.TupleList(graph.edges(data="weight"), weights=True)
    made.vs["id"] = made.vs["name"]  # its Pajek files take their names from here
    return made


def by_csv(graph, path, **dialect):
    notes = ["# no comment", "a;b|c\td", "two\nlines", 'a "quote", too', ""]
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        rows = [(*edge, notes[row % 5], row) for row, edge in enumerate(graph.edges(data="weight"))]
        csv.writer(file, **dialect).writerows([("source", "target", "km", "note", "way_id"), *rows])


def with_numpy_weights(graph):
    return nx.Graph((u, v, {"weight": np.float64(w)}) for u, v, w in graph.edges(data="weight"))


WRITERS = {
    "default.edgelist": nx.write_edgelist,
    "commas.edgelist": lambda g, path: nx.write_edgelist(g, path, delimiter=","),
    "numpy.edgelist": lambda g, path: nx.write_edgelist(with_numpy_weights(g), path),
    "weighted.edgelist": nx.write_weighted_edgelist,
    "edges.json": lambda g, path: Path(path).write_text(json.dumps(nx.node_link_data(g, edges="edges"))),
    "links.json": lambda g, path: Path(path).write_text(json.dumps(nx.node_link_data(g, edges="links"))),
    "nx.gml": nx.write_gml,
    "multi.gml": lambda g, path: nx.write_gml(nx.MultiDiGraph(g), path),
    "nx.gexf": nx.write_gexf,
    "new.gexf": lambda g, path: nx.write_gexf(g, path, version="1.3"),
    "nx.net": nx.write_pajek,
    "nx.graphml": nx.write_graphml,
    "multi.graphml": lambda g, path: nx.write_graphml(nx.MultiDiGraph(g), path),
    "igraph.graphml": lambda g, path: in_igraph(g).write_graphml(path),
    "igraph.gml": lambda g, path: in_igraph(g).write_gml(path, ids=list(range(len(g)))),
    "igraph.net": lambda g, path: in_igraph(g).write_pajek(path),
    "frame.csv": lambda g, path: nx.to_pandas_edgelist(g).to_csv(path),
    "keys.csv": lambda g, path: nx.to_pandas_edgelist(nx.MultiGraph(g), edge_key="key").to_csv(path),
    "nameless.csv": lambda g, path: pd.DataFrame(list(g.edges(data="weight"))).to_csv(path),
    "no index.csv": lambda g, path: pd.DataFrame(list(g.edges(data="weight"))).to_csv(path, index=False),
    "no header.csv": lambda g, path: nx.to_pandas_edgelist(g).to_csv(path, header=False),
    "matrix.csv": lambda g, path: nx.to_pandas_adjacency(g).to_csv(path),
    "matrix.tsv": lambda g, path: nx.to_pandas_adjacency(g, nonedge=np.nan).to_csv(path, sep="\t"),
    "matrix with commas.csv": lambda g, path: nx.to_pandas_adjacency(g).to_csv(path, sep=";", decimal=","),
    "minimal.csv": by_csv,
    "quoted.csv": lambda g, path: by_csv(g, path, quoting=csv.QUOTE_ALL, delimiter=";"),
}


def named_edges(graph):
    return {frozenset((graph.name(u), graph.name(v))): weight for u, v, weight in graph.edges()}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", WRITERS)
def test_a_random_graph_comes_back(name):
    for seed in range(12):
        graph = some_graph(seed)
        WRITERS[name](graph, name)
        start = list(graph)[-1]
        (found,) = load(name, start=start)
        expected = {frozenset((u, v)): weight for u, v, weight in graph.edges(data="weight")}
        assert (named_edges(found), found.name(found.start)) == (pytest.approx(expected, rel=1e-13), start)
        assert set(named_edges(load(name, weight=False)[0]).items()) == {(edge, 1) for edge in expected}


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_the_samples(path):
    if path.suffix in (".dot", ".sif"):
        with pytest.raises(
            TadpoleError, match=f"{path.suffix[1:].upper()}, which is not read; .*(?i:graphml)"
        ):
            load(path)
        return
    (graph,) = load(path)
    assert graph.optimum == (6 if "unit" in path.name else 186.5)
    assert "Bern" in graph.names or "unit" in path.name or "osmnx" in path.name


def test_the_keys_of_graphml_still_name_the_start():
    assert [load(SAMPLES / "yed.graphml", start=name)[0].start for name in ("n1", "N1", "Thun", "thun")] == [
        0
    ] * 4


def read(content, **options):
    Path("graph.txt").write_text(content)
    return load("graph.txt", **options)[0]


def table(header, *columns):
    rows = zip("ABCC", "BCAD", *columns, strict=True)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def graphml(keys, values):
    edges = "".join(
        f'<edge source="{u}" target="{v}"><data key="k">{w}</data></edge>'
        for u, v, w in zip("ABCC", "BCAD", values, strict=True)
    )
    return f"<graphml>{keys}<graph>{edges}</graph></graphml>"


@pytest.mark.parametrize(
    ("content", "options", "optimum"),
    [
        *(
            (table(f"from,to,{name}", [7, 8, 9, 5]), {}, 5)
            for name in ("key", "Edge ID", "osmid", "wayId", "#")
        ),
        (table("von,nach,id", [7, 8, 9, 5]), {}, 5),
        (table("from,to,key", [7, 8, 9, 5]), {"weight": "key"}, 34),
        (table("from,to,cost,length", [7, 8, 9, 5], [2] * 4), {"weight": "Length"}, 10),
        (table("", [7, 8, 9, 5], [2] * 4), {"weight": "3"}, 34),
        (table("", ["road"] * 4), {"weight": False}, 5),
        ("0,A,B\n1,B,C\n2,C,A\n3,C,D", {}, 5),
        ("1,A,B\n2,B,C\n3,C,A\n4,C,D", {"weight": "1"}, 14),
        ('"from","to"\n"1","A","B"\n"2","B","C"\n"3","C","A"\n"4","C","D"', {}, 5),
        ("A,#x,2\n#x,C,2\nC,A,2\n#A,C,9\nC,D,2", {}, 10),
        ("0 1 2\n1 2 3\n2 0 4\n3 2 1", {}, 11),
        (graphml('<key id="k" for="node" attr.name="weight"><default>9</default></key>', [7] * 4), {}, 5),
        (graphml('<key id="k" attr.name="length" attr.type="string"/>', [7] * 4), {}, 35),
        (graphml('<key id="k" attr.name="km"/>', [7] * 4), {"weight": "km"}, 35),
        ("*Vertices 4\n*Arcs\n*Edges\n1 2 2\n2 3 2\n% a note\n3 1 2\n3 4 2", {}, 10),
    ],
)
def test_what_is_a_weight(content, options, optimum):
    assert read(content, **options).optimum == optimum


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            table("from,to,edge_nr,lanes,speed", *[[1, 2, 2, 1]] * 3),
            "may be the weight (lanes, speed); name the",
        ),
        (table("from,to,position", range(4)), "numbers in the column 'position'"),
        (table("from,to,far", ["3 km"] * 4), "not '3 km'"),
        (
            graphml('<key id="k" attr.name="km" attr.type="string"/>', [7] * 4),
            "numbers in the attribute 'km'",
        ),
        ("1,A,B\n2,B,C\n3,C,A\n4,C,D", "column 1 may be row numbers"),
        ("A,B,1\nB,C,1\nC,A,1\n#depot,A,1", "line 4 may be a comment, or an edge of #depot"),
        (table("from,to,note", ["", '"open', "", ""]), "line 3 opens a quote"),
        ("A B {'weight': 1}\nB New York {'weight': 1}", "whose names hold no separator"),
        ("*Vertices 3\n*Edges\n1 2 2,5\n2 3 2,5\n3 1 2,5", "not '1 2 2,5'"),
        ("*Vertices 3\n*Edgeslist\n1 2 3\n2 3", "'*edgeslist' is not read"),
        ('*Vertices 3\n1 "a"\n2 "a"\n3 "b"\n*Edges\n1 2\n2 3\n3 1', "declares 3 vertices, but names 2"),
        ('<!DOCTYPE gexf [<!ENTITY a "b">]><gexf>&a;</gexf>', "DOCTYPE"),
        ("<gexf>" + "<a>" * 99, "nested more than 32"),
        ("graph [" + "a [" * 9999, "not valid GML"),
        ("digraph G {\n a -> b\n}", "DOT"),
        ("%%MatrixMarket matrix coordinate real\n3 3 3\n1 2 1\n2 3 1\n3 1 1", "Matrix Market"),
    ],
    ids=lambda value: value[:30],
)
def test_doubts_and_damage_are_named(content, message):
    with pytest.raises(TadpoleError, match=re.escape(message)):
        read(content)


def test_networkxs_edge_list_with_only_comments_is_refused():
    with pytest.raises(TadpoleError, match="no line gives an edge"):
        read("# nothing yet", format="networkx")


FUZZ = """
import random, resource, signal, sys
from pathlib import Path
from tadpole_gym import TadpoleError, load

resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
pieces = [*(bytes([byte]) for byte in b'",;\\t\\n #*[]{}<>-.0\\xff'), b""]
pieces += [b"1e999", b"9" * 5000, b"[" * 5000, b"null"]
rng = random.Random(0)
for path in map(Path, sys.argv[2:]):
    for _ in range(int(sys.argv[1])):
        data = path.read_bytes()
        for _ in range(rng.randint(1, 3)):
            at, other = rng.randrange(len(data)), rng.randrange(len(data))
            piece = rng.choice([*pieces, data[other : other + 40]])
            data = data[:at] + piece + data[at + rng.choice([0, 1, 9]) :]
        Path("damaged", path.name).write_bytes(data)
        signal.alarm(20)
        try:
            assert load(Path("damaged", path.name))[0].optimum > 0
        except TadpoleError as error:
            assert len(str(error).splitlines()) == 1 and len(str(error)) < 400, error
"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("damages", [6, pytest.param(120, marks=SLOW)])
def test_damaged_files_give_a_graph_or_a_clear_error_within_limits(damages):
    for name, write in WRITERS.items():
        write(some_graph(1), name)
    for name, dialect in DIALECTS.items():
        dialect.write(name, some_edges(1, dialect))
    Path("damaged").mkdir()
    done = subprocess.run(
        [
            sys.executable,
            "-W",
            "ignore::UserWarning",
            "-c",
            FUZZ,
            str(damages),
            *WRITERS,
            *DIALECTS,
            *PUBLIC.iterdir(),
            *SAMPLES.with_name("as-saved").iterdir(),
            *SAMPLES.iterdir(),
        ],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
