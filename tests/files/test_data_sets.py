"""Files in the forms that public data sets have."""

import bz2
import gzip
import math
import re
import tarfile
import unicodedata
from pathlib import Path

import pytest

from dialects import DIALECTS, some_edges
from tadpole_cli.main import main
from tadpole_gym import TadpoleError, compare, load
from tadpole_gym.files import text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PUBLIC = Path(__file__).parent.parent / "fixtures" / "data-sets"
RIGHT = {"id_headers.tsv": (4, 47.75), "counts_unweighted.txt": (5, 5), "bipartite.konect": (6, 10)}
RIGHT |= {"loop_snap.txt": (4, 4), "parallel_oneway.csv": (4, 140), "edges.hcp": (4, 4)}


def named_edges(graph):
    return {frozenset((graph.name(u), graph.name(v))): weight for u, v, weight in graph.edges()}


def read(content, name="graph.txt", **options):
    Path(name).write_text(content, encoding="utf-8")
    return load(name, **options)[0]


def pairs(graph):
    return sorted("-".join(sorted(pair)) for pair in named_edges(graph))


@pytest.mark.parametrize("path", sorted(PUBLIC.iterdir()), ids=lambda path: path.name)
def test_the_samples(path):
    (graph,) = load(path)
    assert (graph.n, graph.optimum) == RIGHT.get(path.name, (4, 15))
    assert read(path.read_text(), "no suffix") == graph


@pytest.mark.parametrize("name", DIALECTS)
def test_a_random_graph_comes_back_plain_or_packed(name):
    for seed in range(18):
        edges = some_edges(seed, DIALECTS[name])
        expected = {}
        for u, v, weight in edges:
            expected[frozenset((u, v))] = min(weight, expected.get(frozenset((u, v)), math.inf))
        expected = {pair: weight for pair, weight in expected.items() if len(pair) == 2}
        DIALECTS[name].write(name, edges)
        (graph,) = load(name, start=edges[2][1])
        assert (named_edges(graph), graph.name(graph.start)) == (expected, edges[2][1]), seed
        assert any(" loop" in remark for remark in graph.remarks) == (edges[-1][0] == edges[-1][1])
    for suffix, module in ((".gz", gzip), (".BZ2", bz2)):
        Path(name + suffix).write_bytes(module.compress(Path(name).read_bytes()))
        assert load(name + suffix, start=edges[2][1]) == [graph]


@pytest.mark.parametrize("module", [gzip, bz2])
def test_the_limit_holds_for_what_is_unpacked(module, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    packed = module.compress(b"1 2\n" * 2**19)
    for data, message in (
        (packed, "unpacked, the file is larger than the limit of 1 MiB"),
        (packed[:30], "cut off"),
    ):
        Path("a.txt.gz").write_bytes(data)
        with pytest.raises(TadpoleError, match=message):
            load("a.txt.gz")


def test_a_tar_archive_is_named():
    with tarfile.open("a.tar.bz2", "w:bz2") as archive:
        archive.add(PUBLIC / "bipartite.konect", "out.toy")
    with pytest.raises(TadpoleError, match="tar archive"):
        load("a.tar.bz2")


SQUARE = "1,2,3\n2,3,4\n3,4,2\n4,1,6\n1,3,5\n"


@pytest.mark.parametrize(
    ("content", "options", "ends"),
    [
        *(
            (f"{one},{two},length\n{SQUARE}", {}, (one, two))
            for one, two in re.findall(
                r"(\S+),(\S+)",
                "ANODE,BNODE FNODE_,TNODE_ u_id,v_id ID1,ID2 node_from,node_to origin,target child_id,parent "
                "SourceVertex,Target_ID init_node,term_node from_airport,to_airport user_id,movie_id",
            )
        ),
        (f"id,neighbor,km\n{SQUARE}", {}, ("id", "neighbor")),
        ("branch,bus_i,bus_j,w\n" + re.sub(r"(?m)^(?=.)", "9,", SQUARE), {}, ("bus_i", "bus_j")),
        (SQUARE, {"weight": 3}, ("1", "2")),
        (f"child,parent_id,km\n{SQUARE}", {}, ("child", "parent_id")),
        (
            "start,end,source_id,target_id,w\n" + re.sub(r"(?m)^(?=.)", "10,20,", SQUARE),
            {},
            ("source_id", "target_id"),
        ),
        ("p,q,a,b,length\n" + re.sub(r"(?m)^(?=.)", "10,20,", SQUARE), {"ends": ("A", "b")}, ("a", "b")),
        (re.sub(r"(?m)^(?=.)", "9,", SQUARE), {"ends": (2, 3), "weight": "4"}, ("2", "3")),
    ],
)
def test_the_ends_are_those_that_a_header_or_the_user_names(content, options, ends):
    graph = read(content, **options)
    assert (graph.n, graph.optimum, graph.remarks[0]) == (
        4,
        15,
        "ends from the columns {!r} and {!r}".format(*ends),
    )


@pytest.mark.parametrize(
    ("content", "options", "vertices", "remark"),
    [
        ("5 6\n1 2\n2 3\n3 4\n4 5\n5 1\n1 3", {}, 5, "though it could be an edge"),
        ("5 6\n1 2\n2 3\n3 4\n4 5\n5 1\n1 3", {"counts": False}, 6, "unweighted"),
        ("5 7\n1 2\n2 3\n3 4\n4 5\n5 1\n1 3", {}, 6, "read as an edge, though it may count 5 vertices and 7"),
        ("3 2\n1 2\n1 3", {"counts": True}, 3, "line 1 taken for the counts"),
        ("source,target\nsource,a\na,target", {}, 3, "line 1 read as an edge, though it may be the header"),
        ("source,target\nsource,a\na,target", {"ends": ("source", "target")}, 3, "columns 'source' and"),
        ("pipe,up,down\n1,2,3\n2,3,1\n3,1,2", {}, 3, "may be the columns pipe and up, or up and down"),
        ("person,partner,start,end\na,b,1,2\nb,c,2,3", {}, 3, "start and end, or person and partner"),
        ("0,1,2\n1,2,5\n2,3,6\n3,1,7", {}, 4, "line 1 read as an edge, though it may be the header"),
        ("source,target\n1,2.0\n2,3.0\n1,3.0", {}, 3, "'2.0' and '2' differ only in a decimal point"),
        ("from,to\na,b\nb,NA", {}, 3, "may stand for a missing value"),
        ("# Nodes: 3 Edges: 40\n1\t2\n2\t3", {}, 3, "declares 40 edges, but has 2"),
        ("3 3 2\n1 2\n2 3", {"counts": True}, 3, "taken for the counts"),
        ("% bip unweighted\n1,1\n1,2", {}, 3, "bipartite"),
        ("c PACE\np tw 3 3\n2 1\n2 3\n1 3", {}, 3, "unweighted"),
        ("3 3\n0 1\n1 2\n2 0", {}, 3, "line 1 taken for the counts"),
        ("3\n1 2 5\n2 3 5\n3 1 5", {}, 3, "line 1 taken for the counts"),
        ("4 3\n1 2 5\n2 3 5\n3 1 5", {}, 3, "counts 4 vertices and 3 edges, but the file has 3 and 3"),
        ("% sym positive\n1 2 7\n2 3 1\n3 1 1", {}, 3, "multiplicities and no weights"),
        ("% sym unweighted\n% 4 3 3\n1 2\n2 3\n3 1", {}, 3, "declares 4 edges, but has 3"),
        (",A,B,C\nA,5,1,2\nB,1,0,3\nC,2,3,0", {}, 3, "1 loop dropped (line 2)"),
        (
            ",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,4,0",
            {},
            3,
            "the lightest of parallel edges kept, and 1 dropped (line 4)",
        ),
        (
            "a,b\nb,c\nc,a\nx,x\ny,z",
            {"largest": True},
            3,
            "largest of 3 components kept, and 3 vertices dropped",
        ),
        ("Roads\nfrom;to;km\na;b;1,5\nb;c;2\nc;a;2", {}, 3, "1 line above the table skipped"),
        ("from;to;km\na;b;1,5\nb;c;2\nc;a;2", {}, 3, "'km', with a decimal comma"),
    ],
)
def test_what_was_decided_is_said(content, options, vertices, remark):
    graph = read(content, **options)
    assert graph.n == vertices
    assert remark in "; ".join(graph.remarks) == "; ".join(graph.starting_at(1).to_graph().remarks)


def test_python_and_the_command_both_show_what_was_dropped(capsys):
    path, words = (
        PUBLIC / "parallel_oneway.csv",
        "the lightest of parallel edges kept, and 1 dropped (line 3)",
    )
    with pytest.warns(UserWarning, match=re.escape(words)):
        assert words in " ".join(str(compare({}, path)).split())
    assert main(["compare", "dfs", "--graphs", str(path)]) == 0
    assert (
        f"ends from the columns 'u' and 'v'; weights from the column 'length'; {words}"
        in capsys.readouterr().err
    )


@pytest.mark.parametrize(
    ("content", "flags", "said"),
    [
        ("3 2\n1 2\n1 3", "--counts", "2 edges"),
        ("3 2\n1 2\n1 3", "--no-counts", "3 edges"),
        ("t,a,b\n9,1,2\n9,2,3", "--ends a,b --unweighted", "3 vertices"),
        ("ab,Cd\ncd,ef\nef,ab", "--keep-names", "4 vertices"),
        ("Ab,ab\nab,c\nc,d", "--merge-names", "3 vertices"),
        ("p sp 2 1\na 1 2 3", "--no-coordinates", "2 vertices"),
    ],
)
def test_the_command_takes_the_options(content, flags, said, capsys):
    Path("a.txt").write_text(content)
    assert main(f"compare dfs --graphs a.txt {flags}".split()) == 0
    assert said in capsys.readouterr().err
    assert main(f"compare dfs {flags}".split()) == 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("A,Pier # 4\nPier # 4,B\nB,Pier # 5", ["A-Pier # 4", "B-Pier # 4", "B-Pier # 5"]),
        ("A,Pier\nPier,B\nB,Pier # 4\nPier # 4,C", ["A-Pier", "B-Pier", "B-Pier # 4", "C-Pier # 4"]),
        ("A,B # first, and short\nB,C # second\nC,A\nC,D # a dead end", ["A-B", "A-C", "B-C", "C-D"]),
        ("A,Pier # 4,1 # short, and flat\nPier # 4,B,2\nA,B,2", ["A-B", "A-Pier # 4", "B-Pier # 4"]),
        ("A,B # one; two\nB,C # three; four", ["A-B", "B-C"]),
        ("A,B\nB,C # a dead end", ["A-B", "B-C"]),
        ("Pier # 1,Pier # 2\nPier # 2,Pier # 3", ["Pier # 1-Pier # 2", "Pier # 2-Pier # 3"]),
        ("A,B,1 # one, two\nB,C,2 # three, four", ["A-B", "B-C"]),
    ],
)
def test_a_sign_in_a_name_is_told_from_a_comment(content, expected):
    assert pairs(read(content)) == expected


RING = "Bern,Thun\nThun,Biel\nBiel,Genève\nGenève,Bern\n"


@pytest.mark.parametrize("more", ["", "Thun,Genève\n"], ids=["cycle", "general"])
def test_one_rule_for_names_holds_on_both_kinds_of_graph(more):
    whole = read(RING + more)
    other_form = read(
        RING.replace("l,Genève", unicodedata.normalize("NFD", "l,Genève")) + more, merge_names=False
    )
    assert (other_form, other_form.n) == (whole, 4)
    for start in (unicodedata.normalize(form, "Genève") for form in ("NFC", "NFD")):
        assert read(RING + more, start=start) == whole.starting_at(whole.names.index("Genève"))
    slip = RING.replace("ve,Bern", "ve,BERN") + more
    with pytest.warns(
        UserWarning, match="'Bern' and 'BERN' differ only in case or spacing, and are taken for one"
    ):
        assert read(slip) == whole
    assert read(slip, merge_names=False).n == 5
    neighbours = RING.replace("Thun", "bern") + more.replace("Thun", "bern")
    with pytest.warns(UserWarning, match="'Bern' and 'bern' differ only in case or spacing, and are two"):
        assert read(neighbours).n == 4
    assert read(neighbours, merge_names=True).n == 3


@pytest.mark.parametrize(
    "content",
    ["a,b\nb,c\nc,d\nd,a\nc,A", "a,b\nb,c\nc,A\nA,d\nd,e\ne,a\nb,d", "a,b,1\nb,c,1\nc,a,1\nb,A,2\nb,x,1"],
)
def test_names_that_are_plainly_two_stay_two(content):
    assert {"a", "A"} <= set(read(content).names)


@pytest.mark.parametrize(
    ("graph", "beside", "content"),
    [
        ("roads.gr", "roads.co.gz", "c x\np aux sp co 4\nv 1 0 0\nv 2 -3 0\nv 3 3 4\nv 4 0 4\n"),
        ("roads.tntp", "roads_node.tntp.gz", "Node\tX\tY\t;\n1 0 0 ;\n2 -3 0;\n3 3 4 ;\n4 0 4 ;\n"),
    ],
)
def test_coordinates_come_from_a_file_beside(graph, beside, content):
    Path(graph).write_bytes((PUBLIC / graph).read_bytes())
    Path(beside).write_bytes(gzip.compress(content.encode()))
    assert load(graph)[0].points == ((0, 0), (-3, 0), (3, 4), (0, 4))
    assert load(PUBLIC / graph, coordinates=beside)[0].points == load(graph)[0].points
    Path(beside).write_bytes(gzip.compress(content.encode().rpartition(b"4 0 4")[0].rstrip(b"v ")))
    with pytest.raises(TadpoleError, match=f"{beside}: it lacks the vertex 4; coordinates=False"):
        load(graph)
    assert load(graph, coordinates=False)[0].points is None


def test_tsplib_follows_its_formula():
    head = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n"
    assert read(head.format("EUC_2D") + "1 9.25 3.14\n2 18.55 15.54").edges[0][2] == 15
    for x, y in ((0.1 * a, 0.3 * b) for a in range(1, 40) for b in range(1, 4)):  # 3, 4, 5: each a near tie
        xd, yd = x - (x + 3), y - (y + 4)
        found = read(head.format("CEIL_2D") + f"1 {x} {y}\n2 {x + 3} {y + 4}").edges[0][2]
        assert found == math.ceil(math.sqrt(xd * xd + yd * yd))


MATRIX = "%%MatrixMarket matrix coordinate real general\n"
LINKS = "<NUMBER OF LINKS> 2\n<END OF METADATA>\n1 2 9 3;\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("3 2\n1 2\n1 3", {}, "may count the vertices and the edges, or be an edge; counts=True"),
        ("3 4\n1 2 5\n2 3 5\n3 1 5", {}, "or counts 3 vertices and 4 edges, but the file has 3 and 3"),
        ("a,b\nb,c", {"counts": True}, "line 1 is not one of counts"),
        ("1 2 1 100\n2 3 1 101\n3 4 1 102\n4 1 1 103", {}, "may be row numbers or an end"),
        ("gene_a,gene_b,start,end\na,b,1,2\nb,c,2,3", {}, "gene_a and gene_b, or start and end"),
        ("source,target,timestamp\na,b,17\nb,c,19", {}, "numbers in the column 'timestamp'"),
        ("<!DOCTYPE html><html></html>", {}, "a web page"),
        ("c roads\np sp 3", {}, "not 'p sp 3'"),
        ("\n".join(",".join(f"{row}{at}_id" for at in range(2000)) for row in "cde"), {}, "2,000 columns"),
        ("4 4\n2 3\n1 3\n1 2 4\n3", {}, "METIS"),
        (
            "from_id,to_id,source_node,target_node\n1,2,3,4",
            {},
            "the ends may be the columns from_id and to_id",
        ),
        ("user_id,movie_id,shop_id\n1,2,3\n2,3,4", {}, "name them with ends=(A, B)"),
        ("a,b\n1,2\n2,3", {"ends": ("a", "c")}, "the table has no column 'c'"),
        ("a,b\n1,2", {"ends": "ab"}, "ends must be the names of two columns"),
        ("p edge 2 1\ne 1 2", {"ends": (1, 2)}, "ends is an option for edge lists, and this is DIMACS"),
        ("A,X # 1\nA,B\nB,X # 2", {}, "'X # 2' may be a name, or 'X' with a comment"),
        ("a,b\nb,c\nx,x", {}, "two components"),
        ("a,b\nA,C\nC,B\nC,D", {}, "two components"),
        ("% asym dynamic\n1 2 +1 5\n1 2 -1 6", {}, "edges that come and go"),
        ("% sym signed\n1 2 1\n2 3 -1", {}, "line 3: the weight of 2-3 must be a finite, non-negative"),
        ("p sp 3 4\na 1 2 1\na 2 3 1", {}, "declares 4 edges, but has 2; is it cut off?"),
        ("p sp 3 2\na 1 2 1\na 2 4 1", {}, "line 3: a vertex must be a number from 1 to 3, not '4'"),
        ("p sp 4 2\na 1 2 1\na 2 3 1", {}, "two components"),
        ("p sp 23947347 58333344", {}, "at most 1,000,000"),
        ("p max 3 2\nn 1 s\na 1 2 1", {}, "not 'p max 3 2'"),
        ("p aux sp co 1\nv 1 0 0", {}, "only DIMACS's coordinates"),
        (MATRIX + "2 3 1\n1 2 1", {}, "the matrix is 2 by 3"),
        (MATRIX + "2 2 99999999999\n1 2 1", {}, "declares 99,999,999,999 entries, but has 1"),
        (MATRIX + "2 2 1\n1 2 2,5", {}, "line 3 is no entry"),
        (MATRIX + "2 2 1\n1 3 2", {}, "do not fit its size"),
        (MATRIX.replace("real", "complex") + "2 2 1\n1 2 1 1", {}, "field for weights 'complex'"),
        (LINKS, {}, "declares 2 links, but has 1"),
        (LINKS + "2 3 9;", {}, "line 4 is not a link like the first"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6\nOrigin 1", {}, "a TNTP file of trips"),
        ("TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_SECTION\n1 2\n2 3", {}, "cut off"),
        ("TYPE : TOUR\nDIMENSION: 3\nTOUR_SECTION\n1\n2\n3", {}, "TSP and HCP are read, not 'TOUR'"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_refusal_has_the_true_cause(content, options, message):
    with pytest.raises(TadpoleError, match=re.escape(message)):
        read(content, **options)
