import json
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import any_graphs
from tadpole_baselines import make
from tadpole_gym import Tadpole, TadpoleError, generate, load, run, save
from tadpole_gym.files import text
from tadpole_gym.files.atomic import replacing

CLEAN = "source,target,weight\nZürich,B,1.5\nB,C,2\nC,Zürich,3.25\nC,D,4\n"
BARE = CLEAN.split("\n", 1)[1]
EDGES = {("B", "Zürich"): 1.5, ("B", "C"): 2, ("C", "Zürich"): 3.25, ("C", "D"): 4}
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="Weight" attr.type="double"><default>2</default></key>
<graph edgedefault="undirected"><node id="Zürich"/><node id="B"/><node id="C"/><node id="D"/>
<edge source="Zürich" target="B"><data key="d0">1.5</data></edge><edge source="B" target="C"/>
<edge source="C" target="Zürich"><data key="d0"> 3.25 </data></edge>
<edge source="C" target="D"><data key="d0">4</data></edge></graph></graphml>"""


def read(content, name="graph.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load(name, **options)[0]


def named_edges(graph):
    return {tuple(sorted((graph.name(u), graph.name(v)))): weight for u, v, weight in graph.edges()}


@settings(max_examples=40)
@given(st.lists(any_graphs, min_size=1, max_size=3), st.sampled_from(["a.json", "a.jsonl"]))
def test_saving_and_loading_is_exact(graphs, name):
    graphs.append(
        Tadpole(
            [0.1, 1 / 3, 5e-324], [1e250], 3, [-(2**63), 2**63 - 1, 0, 7], names=["é", '"', "\n", "[" * 40]
        )
    )
    save(graphs, name)
    assert [(graph, graph.names) for graph in load(name)] == [(graph, graph.names) for graph in graphs]


@settings(max_examples=40)
@given(any_graphs)
def test_networkx_and_its_graphml_keep_the_graph(graph):
    converted = graph.to_networkx()
    assert Tadpole.from_networkx(converted) == graph
    nx.write_graphml(converted, "a.graphml")
    assert load("a.graphml") == [graph]


def test_networkx_graphs_without_weights_and_with_a_start():
    graph = Tadpole.from_networkx(nx.tadpole_graph(4, 2), start=5)
    assert (graph.cycle, graph.stem, graph.name(graph.start)) == ((1,) * 4, (1, 1), "5")
    partly = nx.cycle_graph(3)
    partly.edges[0, 1]["weight"] = 2
    with pytest.raises(TadpoleError, match="the weight of 0-2"):
        Tadpole.from_networkx(partly)


FORMS = {
    "clean": CLEAN,
    "no header": BARE,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": BARE.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": BARE.replace(",", "   "),
    "spaces and decimal commas": BARE.replace(",", " ").replace(".", ","),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "Excel's sep": "sep=;\n" + BARE.replace(",", ";"),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(".", ","),
    "padding": CLEAN.replace(",", " , ").replace("\n", " \n "),
    "heading case": "FROM,To,Weight (km)\n" + BARE,
    "name case": CLEAN.replace("C,Zürich", "c,ZÜRICH"),
    "other headings": "von,nach,Länge\n" + BARE,
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in BARE.split()),
    "comments": "# a, b, c\n" + CLEAN.replace("2\n", "2 # short\n% more\n"),
    "title": "Roads, as of May\n\n" + CLEAN,
    "title and no header": "My road map\n" + BARE,
    "column order": "weight,target,source\n1.5,B,Zürich\n2,C,B\n3.25,Zürich,C\n4,D,C\n",
    "weights first": "1.5,Zürich,B\n2,B,C\n3.25,C,Zürich\n4,C,D\n",
    "more columns": "".join(f"{n or ''},{line},note\n" for n, line in enumerate(CLEAN.split())),
    "both directions": CLEAN + "B,Zürich,1.50\nD,C,4e0\n",
    "header again": CLEAN + CLEAN,
    "GraphML": GRAPHML,
    "GraphML in UTF-16": GRAPHML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "GraphML in its code page": GRAPHML.replace("UTF-8", "macintosh").encode("mac-roman"),
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(form):
    graph = read(FORMS[form], "graph.txt")
    assert (named_edges(graph), graph.name(graph.start)) == (EDGES, "Zürich")
    assert graph == read(CLEAN)


def test_no_weights_numbers_as_names_and_names_like_headings():
    assert read("1 2\n2 3\n3 1\n3 4\n").optimum == read("from,to\na,b\nb,c\nc,a\nc,d\n").optimum == 5
    assert (
        read("u,v\nv,w\nw,u\n").n
        == read("start,end,1\nend,x,1\nx,start,1\n").n
        == read("#1,#2\n#2,#3\n#3,#1\n").n
        == 3
    )
    assert read("a,A\nA,b\nb,B\nB,a\n").n == 4
    assert read("New York,Los Angeles,2\nLos Angeles,San Jose,3\nSan Jose,New York,4\n").optimum == 9


def test_the_start_and_the_walk_go_by_name():
    assert run(make("greedy"), read(CLEAN, start="d")).named_walk == ["D", "C", "B", "Zürich", "C", "D"]
    assert read('{"cycle": [1, 2, 3]}', "a.json", start="2").start == 2
    with pytest.raises(TadpoleError, match="the start X is no vertex of the graph, which has Zürich, B"):
        read(CLEAN, start="X")


def test_options_settle_what_is_ambiguous():
    content = "a;b;1,234\nb;c;2\nc;a;3\n"
    with pytest.raises(
        TadpoleError, match=r"line 1: the weight '1,234' may be 1234 or 1\.234; say which decimal"
    ):
        read(content)
    assert (read(content, decimal=",").cycle[0], read(content, decimal=".").cycle[0]) == (1.234, 1234)
    assert read(content.replace(";2", ";2,5")).cycle[0] == 1.234
    assert read("я,b\nb,c\nc,я\n".encode("cp1251"), encoding="cp1251").names[0] == "я"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B\nB,C\nC,A\nD,E\n", "two components"),
        (CLEAN + "D,E\n", "line 6 has no weight"),
        (CLEAN + "D\n", "line 6 does not name two vertices"),
        (CLEAN + "D,E,-1\n", "line 6: the weight of D-E must be a finite, non-negative number, not -1"),
        (CLEAN + "D,E,nan\n", "line 6: a weight must be a finite, non-negative number, not 'nan'"),
        ("D,A,heavy\nA,B,1\nB,C,1\nC,A,1\n", "line 1: a weight must be"),
        (CLEAN + "D,E,1,5\n", "line 6 has 4 columns, not 3"),
        ("a;b;1,5\nb;c;2.5\nc;a;1\n", "another decimal mark"),
        ("from,to,cost,length\n" + BARE, "several columns may be the weight (cost, length)"),
        ("a,b,1,2\nb,c,1,2\nc,a,1,2\n", "add a header"),
        ("", "empty"),
        ("source,target\n", "no edges"),
        (b"PK\x03\x04\x00\x00\x01" * 9, "not text"),
        (
            '{"format": "tadpole-gym/graphs", "version": 3, "graphs": []}',
            "version 3, newer than this release's 2",
        ),
        ('{"format": "tadpole-gym/graphs", "version": 1, "graphs": [{"cy', "cut off"),
        ('{"cycle": [1, 1, 1], "stme": [1]}', "no field 'stme'"),
        ('{"cycle": [1, 1, 1]}\n{"cycle": [1, 1]}', "line 2: a cycle needs at least 3"),
        ("[" * 100_000, "nested more than 32 deep"),
        ("<graphml>" + "<a>" * 100_000, "nested more than 32 deep"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "DOCTYPE"),
        (GRAPHML[:300], "cut off"),
        (GRAPHML.replace("Weight", "km"), "numbers in the attribute 'km'; name the weights with weight=NAME"),
        (GRAPHML.replace('<node id="D"/>', '<node id="D"/><node id="E"/>'), "two components"),
    ],
    ids=lambda value: repr(value)[-40:],
)
def test_refusals_give_the_reason(content, message):
    with pytest.raises(TadpoleError, match=r"^graph\.txt: .*" + re.escape(message)):
        read(content, "graph.txt")


def test_a_file_beyond_the_limit_is_refused_unread():
    with Path("big.csv").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(TadpoleError, match="limit of 256 MiB"):
        load("big.csv")


def test_a_long_graph_needs_no_recursion():
    n = 50_000
    assert read("".join(f"v{i},v{(i + 1) % n},2\n" for i in range(n))).optimum == 2 * n


SEEDS = [content if isinstance(content, bytes) else content.encode() for content in FORMS.values()]
SEEDS += [
    json.dumps(
        {"format": "tadpole-gym/graphs", "version": 1, "graphs": [g.to_dict() for g in generate(size=4)]}
    ).encode()
] * 8
SEEDS += [GRAPHML.encode()] * 6
PIECES = st.binary(max_size=4) | st.sampled_from(
    [
        piece.encode()
        for piece in (
            *'",;\t\n #[]{}<>-.0',
            "null",
            "1e999",
            "9" * 5000,
            "<graph>",
            "</graph>",
            "<data>",
            "\\ud800",
        )
    ]
)


@settings(max_examples=700)
@given(st.sampled_from(SEEDS), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), max_size=4))
def test_a_damaged_file_gives_a_graph_or_a_clear_error(content, edits):
    for where, length, piece in edits:
        at = int(where * len(content))
        content = content[:at] + piece + content[at + length :]
    try:
        outcome = read(content, "graph.txt")
    except TadpoleError as error:
        outcome = str(error)
    assert (
        outcome.optimum > 0
        if not isinstance(outcome, str)
        else len(outcome.splitlines()) == 1 and len(outcome) < 400
    )


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=4),
)


@given(
    st.fixed_dictionaries(
        {"cycle": JSON | st.just([1, 2, 3])}, optional=dict.fromkeys(["stem", "start", "ids", "names"], JSON)
    )
)
def test_json_of_the_wrong_types_gives_a_graph_or_a_clear_error(data):
    try:
        outcome = read(json.dumps(data), "a.json").n >= 3
    except TadpoleError as error:
        outcome = str(error).startswith("a.json: ")
    assert outcome


def test_a_failed_write_leaves_the_old_file_alone():
    def write_half():
        with replacing("a.json") as temporary:
            temporary.write_text("half")
            raise KeyboardInterrupt

    save(generate(), "a.json")
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert (load("a.json"), list(Path().iterdir())) == (generate(), [Path("a.json")])


def test_an_array_loads_under_the_suffix_for_lines():
    Path("a.jsonl").write_text('[\n{"cycle": [1, 2, 3]},\n{"cycle": [1, 1, 1], "stem": [2]}\n]')
    assert load("a.jsonl") == [Tadpole([1, 2, 3]), Tadpole([1, 1, 1], [2])]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B\nB,C\nC,A\nB,D\nB,E\n", "vertex B has degree 4"),
        ("A,B\nB,C\nC,A\nA,D\nB,E\n", "both have degree 3"),
        ("A,B\nB,C\nB,D\n", "no cycle: it is a tree whose ends are A, C, D"),
    ],
)
def test_what_is_no_tadpole_is_a_general_graph_and_tadpole_says_why(content, message):
    graph = read(content, "graph.txt")
    assert len(graph.edges) == content.count("\n")
    with pytest.raises(TadpoleError, match=message):
        Tadpole.from_networkx(graph.to_networkx())


def test_a_write_that_fails_midway_names_the_file_and_keeps_the_old_one():
    Path("kept.json").write_text("old")
    code = """
import resource, signal, tadpole_gym
graphs = list(tadpole_gym.generate(count=50))
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
try:
    tadpole_gym.save(graphs, "kept.json")
except OSError as error:
    print(error.filename)
"""
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "kept.json\n"
    )
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("kept.json", "old")]
