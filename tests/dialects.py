"""A writer for each format and dialect of graph file, and random graphs for them."""

import csv
import io
import json
import random
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.io import mmwrite
from scipy.sparse import coo_array

PLAIN_NAMES = [
    "Zürich",
    "東京",
    "O'Neil",
    "a.b",
    "x-1",
    "007",
    "7",
    "1e3",
    "NaN",
    "=SUM(A1)",
    "source",
    "Ω",
    "é",
    "C#",
]
AWKWARD_NAMES = [
    *PLAIN_NAMES,
    "Pier # 4",
    "Pier # 5",
    "St. Mary, North",
    'the "Ark"',
    "a;b|c",
    "100 % full",
    "A & <B>",
]


class Dialect(NamedTuple):
    """One way to write a graph into a file, and which graphs it can hold."""

    text: Callable
    """Makes the file's text from a list of (u, v, weight)."""
    names: list[str] | None = None
    """The names that vertices may have. Without them, vertices count from 1."""
    weighted: bool = True
    multiple: bool = True
    """Whether there may be loops and parallel edges."""

    def write(self, name, edges):
        Path(name).write_text(self.text(edges), encoding="utf-8", newline="")


def some_edges(seed, dialect):
    """The edges of a connected graph of either kind, with perhaps a parallel edge and a loop at the end."""
    rng = random.Random(seed)
    n = rng.randint(5, 11)
    names = rng.sample(dialect.names, n) if dialect.names else list(map(str, range(1, n + 1)))

    # Every third seed gives a path, which one more edge makes a tadpole. The others give a tree with chords.
    is_tadpole = seed % 3 == 0
    pairs = {(v - 1 if is_tadpole else rng.randrange(v), v) for v in range(1, n)}
    pairs.add((0, n - 2))
    pairs |= {tuple(sorted(rng.sample(range(n), 2))) for _ in range(seed % 3 * 2)}
    pairs = rng.sample(sorted(pairs), len(pairs))
    if dialect.multiple and seed % 2:
        pairs += [pairs[0][::-1], (2, 2)]

    weights = (rng.choice([3.0, 2.5, rng.random() * 10.0 ** rng.randint(-6, 6)]) for _ in pairs)
    return [
        (names[u], names[v], w if dialect.weighted else 1.0) for (u, v), w in zip(pairs, weights, strict=True)
    ]


def vertices(edges):
    return sorted({end for edge in edges for end in edge[:2]})


def table(header, row, **dialect):
    """A writer of CSV. `row` makes the cells from an edge's index, u, v and w."""

    def text(edges):
        file = io.StringIO()
        rows = [row(at, *edge) for at, edge in enumerate(edges)]
        csv.writer(file, **dialect).writerows([header.split(","), *rows] if header else rows)
        return file.getvalue()

    return text


def lines(head, row, tail=""):
    """A writer of a line for each edge. `head` may use n, m and twice (2m), and `row` u, v and w."""

    def text(edges):
        first = head.format(n=len(vertices(edges)), m=len(edges), twice=2 * len(edges))
        body = "".join(row.format(u=u, v=v, w=w) + "\n" for u, v, w in edges)
        return first + body + tail

    return text


def by_networkx(generate):
    def text(edges):
        graph = nx.MultiDiGraph()
        graph.add_weighted_edges_from(edges)
        return "\n".join(generate(graph))

    return text


def by_scipy(dense=False, symmetric=False, **options):
    def text(edges):
        u, v, w = np.array(edges, float).T
        n = len(vertices(edges))
        matrix = coo_array((w, (u.astype(int) - 1, v.astype(int) - 1)), (n, n))
        if symmetric:
            matrix = matrix + matrix.T
        file = io.BytesIO()
        kind = "symmetric" if symmetric else "general"
        mmwrite(file, matrix.toarray() if dense else matrix, symmetry=kind, precision=17, **options)
        return file.getvalue().decode()

    return text


def hcp_by_neighbours(edges):
    text = f"TYPE: HCP\nDIMENSION: {len(vertices(edges))}\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n"
    for vertex in vertices(edges):
        neighbours = [v for u, v, _ in edges if u == vertex]
        text += " ".join([vertex, *neighbours, "-1\n"])
    return text + "-1\n"


def graphology(edges):
    nodes = [{"key": f"k{at}", "attributes": {"label": name}} for at, name in enumerate(vertices(edges))]
    keys = {node["attributes"]["label"]: node["key"] for node in nodes}
    links = [{"source": keys[u], "target": keys[v], "attributes": {"weight": w}} for u, v, w in edges]
    return json.dumps({"options": {"type": "undirected"}, "nodes": nodes, "edges": links})


def by_position(edges):
    names = vertices(edges)
    links = [{"source": names.index(u), "target": names.index(v), "value": w} for u, v, w in edges]
    return json.dumps({"nodes": [{"id": name} for name in names], "links": links})


def pajek_matrix(edges):
    n = len(vertices(edges))
    matrix = np.zeros((n, n))
    for u, v, w in edges:
        matrix[int(u) - 1, int(v) - 1] = w
    return f"*Vertices {n}\n*Matrix\n" + "\n".join(" ".join(map(repr, row)) for row in matrix.tolist())


def plain_row(_, u, v, w):
    return u, v, w


TNTP = "<NUMBER OF NODES> {n}\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> {m}\n<END OF METADATA>\n\n"
DIALECTS = {
    **{
        f"header {ends}.csv": Dialect(table(f"{ends},length", plain_row), AWKWARD_NAMES)
        for ends in ("source_id,target_id", "FromNodeId,ToNodeId", "node_a_id,node_b_id", "user_id,friend_id")
    },
    "gmns.csv": Dialect(
        table(
            "link_id,name,from_node_id,to_node_id,length,lanes",
            lambda at, u, v, w: (at, f"No # {at}", u, v, w, 2),
        )
    ),
    "backwards.csv": Dialect(table("cost,ID,TO_NODE,FROM_NODE", lambda at, u, v, w: (w, at, v, u))),
    "trips.csv": Dialect(
        table(
            "start time,end time,start station id,start station name,end station id,end station name,dist",
            lambda at, u, v, w: (at, at + 9, u, "Main St", v, "Mill Rd", w),
        )
    ),
    "stops.tsv": Dialect(table("from_stop,to_stop,km", plain_row, delimiter="\t"), AWKWARD_NAMES),
    "semicolons.csv": Dialect(table("Source,Target,Weight", plain_row, delimiter=";"), AWKWARD_NAMES),
    "names last.csv": Dialect(table("weight,source,target", lambda _, u, v, w: (w, u, v)), AWKWARD_NAMES),
    "quoted.csv": Dialect(table("", plain_row, quoting=csv.QUOTE_ALL), AWKWARD_NAMES),
    "snap.txt": Dialect(
        lines("# Nodes: {n} Edges: {m}\n# FromNodeId\tToNodeId\n", "{u}\t{v}"), weighted=False
    ),
    "savetxt.txt": Dialect(lines("# weight src dst\n", "{w} {u} {v}")),
    "counts.txt": Dialect(lines("{n} {m}\n", "{u} {v} {w}")),
    "counts, no weights.txt": Dialect(lines("{n} {m}\n", "{u} {v}"), weighted=False),
    "counts, both ways.txt": Dialect(lines("{n} {m}\n", "{u} {v} {w}\n{v} {u} {w}"), multiple=False),
    "counts and more.txt": Dialect(lines("{n} {n} {m}\n", "{u} {v} {w}")),
    "pgrouting.csv": Dialect(
        table(
            "id,source,target,cost,reverse_cost",
            lambda at, u, v, w: (at, u, v, *[(w, -1), (-1, w), (w, w)][at % 3]),
        )
    ),
    "a.net.xml": Dialect(lines("<net>\n", '<edge from="{u}" to="{v}"><lane length="{w}"/></edge>', "</net>")),
    "graphology.json": Dialect(graphology, AWKWARD_NAMES),
    "positions.json": Dialect(by_position, AWKWARD_NAMES),
    "matrix.net": Dialect(pajek_matrix),
    "out.weighted": Dialect(lines("% asym multiposweighted\n% {m} {n} {n}\n", "{u} {v}\t{w}\t1100000000")),
    "out.timed": Dialect(lines("% sym unweighted\n", "{u} {v} 1 1100000000"), weighted=False),
    "dimacs.gr": Dialect(lines("c roads\nc\np sp {n} {twice}\nc arcs\n", "a {u} {v} {w}\na {v} {u} {w}")),
    "dimacs.col": Dialect(lines("p edge {n} {m}\n", "e {u} {v}"), weighted=False),
    "both ways.col": Dialect(lines("p edge {n} {m}\n", "e {u} {v}\ne {v} {u}"), weighted=False),
    "a_net.tntp": Dialect(
        lines(TNTP + "~\tTail\tHead\tLength (ft)\tCapacity\t;\n", "\t{u}\t{v}\t{w}\t900\t;")
    ),
    "bare_net.txt": Dialect(lines(TNTP, "{u} {v} 900 {w} 7 0.15 4 0 0 1;")),
    "general.mtx": Dialect(by_scipy()),
    "pattern.mtx": Dialect(by_scipy(field="pattern"), weighted=False),
    "symmetric.mtx": Dialect(by_scipy(symmetric=True), multiple=False),
    "dense.mtx": Dialect(by_scipy(dense=True)),
    "dense symmetric.mtx": Dialect(by_scipy(dense=True, symmetric=True), multiple=False),
    "edges.hcp": Dialect(
        lines("TYPE : HCP\nDIMENSION : {n}\nEDGE_DATA_SECTION\n", "{u} {v}", "-1\nEOF"), weighted=False
    ),
    "lists.hcp": Dialect(hcp_by_neighbours, weighted=False),
    "awkward.graphml": Dialect(by_networkx(nx.generate_graphml), AWKWARD_NAMES),
    "awkward.gexf": Dialect(by_networkx(nx.generate_gexf), AWKWARD_NAMES),
    "awkward.gml": Dialect(by_networkx(nx.generate_gml), AWKWARD_NAMES),
    "awkward.net": Dialect(by_networkx(nx.generate_pajek), PLAIN_NAMES),
    "awkward.edgelist": Dialect(by_networkx(nx.generate_edgelist), PLAIN_NAMES),
    "awkward.json": Dialect(
        by_networkx(lambda graph: [json.dumps(nx.node_link_data(graph, edges="edges"))]), AWKWARD_NAMES
    ),
}
