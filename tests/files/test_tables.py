"""A table of numbers is an edge list, or a matrix with or without names."""

import json
import re
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from helpers import SLOW
from tadpole_cli.main import main
from tadpole_gym import TadpoleError, load

AS_SAVED = Path(__file__).parents[1] / "fixtures" / "as-saved"
EXPECTED = json.loads((AS_SAVED / "expected.json").read_text())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", EXPECTED)
def test_the_samples(name):
    (graph,) = load(AS_SAVED / name)
    right = EXPECTED[name]
    total = sum(weight for _, _, weight in graph.edges())
    assert (graph.n, len(graph.edges()), total) == (right["n"], right["m"], right["total_weight"])


def read(content, **options):
    """The graph's edges by name, and its warnings."""
    Path("table.txt").write_text(content, encoding="utf-8")
    with warnings.catch_warnings(record=True, action="always") as caught:
        (graph,) = load("table.txt", **options)
    edges = {"-".join(sorted([graph.name(u), graph.name(v)])): weight for u, v, weight in graph.edges()}
    return edges, " ".join(str(warning.message) for warning in caught)


def some_matrix(seed):
    """A symmetric, connected matrix, from sparse to complete. It has 3 to 9 rows, or more than a sample."""
    rng = np.random.default_rng(seed)
    n = 70 if seed == 0 else 3 + seed % 7
    weights = rng.integers(10, 99, (n, n)) / (4 if seed % 2 else 1)
    density = seed % 4 / 3
    has_edge = (rng.random((n, n)) < density) | np.eye(n, k=1, dtype=bool)  # a path keeps it connected
    upper = np.triu(np.where(has_edge, weights, 0.0), 1)
    return upper + upper.T


def text(rows, separator=","):
    return "\n".join(
        separator.join(f"{cell:g}" if isinstance(cell, float) else cell for cell in row) for row in rows
    )


def frame(matrix):
    names = [f"v{at}" for at in range(len(matrix))]
    return pd.DataFrame(matrix, names, names)


def without_zeros(matrix):
    return pd.DataFrame(np.where(matrix, matrix, np.nan))


def with_an_empty_column(table, at):
    rows = [line.split(",") for line in table.splitlines()]
    return text([[*cells[:at], "", *cells[at:]] for cells in rows])


BARE = {
    "commas": text,
    "savetxt": lambda m: "\n".join(" ".join(f"{cell:.18e}" for cell in row) for row in m),
    "decimal commas": lambda m: text(m, ";").replace(".", ","),
    "a title": lambda m: "Distances in km\n\n" + text(m, "\t"),
    "its size first": lambda m: f"{len(m)}\n" + text(m, " "),
    "inf for no edge": lambda m: text(np.where((m == 0) & ~np.eye(len(m), dtype=bool), np.inf, m)),
    "lower triangle": lambda m: text([row[: at + 1] for at, row in enumerate(m)], " "),
    "upper triangle": lambda m: text(np.triu(m)),
    "pandas' header": lambda m: pd.DataFrame(m).to_csv(index=False),
    "an empty column": lambda m: with_an_empty_column(text(m), 1),
    "pandas' index": lambda m: pd.DataFrame(m).to_csv(header=False),
    "dashes": lambda m: text([[cell or "\u2013" for cell in row] for row in m]),
    "only below the diagonal": lambda m: without_zeros(np.tril(m)).to_csv(header=False, index=False),
    "only above the diagonal": lambda m: without_zeros(np.triu(m)).to_csv(header=False, index=False),
    "the same under pandas' header": lambda m: without_zeros(np.triu(m)).to_csv(index=False),
    "R's headings": lambda m: pd.DataFrame(m).add_prefix("V").to_csv(),
}
NAMED = {
    "pandas": lambda m: frame(m).to_csv(),
    "a title": lambda m: (
        "Distances, in km,,\nSource: a survey\n\n" + frame(m).to_csv(index_label="from / to")
    ),
    "an empty column": lambda m: with_an_empty_column(frame(m).to_csv(), 2),
    "a title with a year": lambda m: "Distances,2024\n" + frame(m).to_csv(),
    "an empty first column": lambda m: with_an_empty_column(frame(m).to_csv(), 0),
    "columns reversed": lambda m: frame(m).iloc[:, ::-1].to_csv(),
    "names last": lambda m: text([line.split(",")[::-1] for line in frame(m).to_csv().splitlines()]),
    "another case": lambda m: frame(m).rename(index=str.upper).to_csv(),
    "printed": lambda m: frame(m).to_string(),
    "names above only": lambda m: frame(m).to_csv(index=False),
    "names at the side only": lambda m: f"{len(m)}\n" + frame(m).to_csv(header=False, sep=" "),
}
FORMS = {f"bare, {name}": (write, "") for name, write in BARE.items()}
FORMS |= {f"named, {name}": (write, "v") for name, write in NAMED.items()}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 22), marks=SLOW)], ids=["some", "more"])
def test_a_matrix_comes_back(form, seeds):
    write, prefix = FORMS[form]
    for seed in seeds:
        matrix = some_matrix(seed)
        expected = {
            "-".join(sorted([f"{prefix}{u}", f"{prefix}{v}"])): weight
            for u, v, weight in nx.from_numpy_array(matrix).edges(data="weight")
        }
        assert read(write(matrix), format="matrix")[0] == expected, seed
        found, warning = read(write(matrix))
        assert found == expected or (len(matrix) == 3 and "may be a matrix" in warning), seed


def test_the_textbooks_distance_matrix_keeps_its_first_city():
    edges, warning = read("0 10 15 20\n10 0 35 25\n15 35 0 30\n20 25 30 0")
    assert edges == {"0-1": 10, "0-2": 15, "0-3": 20, "1-2": 35, "1-3": 25, "2-3": 30}
    assert "format='named-matrix'" in warning


TRIANGLE = {"1-2": 5, "1-3": 6, "2-3": 7}
LATER = "1 2 4\n2 3 7\n3 1 6\n3 4 3"
TADPOLE = {"1-2": 4, "2-3": 7, "1-3": 6, "3-4": 3}


@pytest.mark.parametrize(
    ("content", "edges", "named", "option", "other"),
    [
        (
            "0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0",
            TRIANGLE,
            "format='bare-matrix'",
            {"format": "bare-matrix"},
            6,
        ),
        (
            "0 1 5\n2 0 3\n1 2 0",
            {"0-1": 5, "0-2": 3, "1-2": 0},
            "--format bare",
            {"format": "bare-matrix"},
            3,
        ),
        (f"0 1 2\n{LATER}", TADPOLE | {"0-1": 2}, "header=True", {"header": True}, 4),
        ("0,1\n1,2\n2,3\n3,1", dict.fromkeys([*TRIANGLE, "0-1"], 1), "header=True", {"header": True}, 3),
        ("0,1,2\n1,2,5.0\n1,3,6.0\n2,3,7.0", TRIANGLE, "header=False", {"header": False}, 4),
        (
            "4 3 9\n1 2 4\n2 3 7\n4 1 6",
            {"1-2": 4, "2-3": 7, "1-4": 6, "3-4": 9},
            "--counts",
            {"counts": True},
            3,
        ),
        (f"4 5 9\n{LATER}\n4 1 2", TADPOLE | {"1-4": 2}, "counts=False", {"counts": False}, 6),
    ],
)
def test_where_two_readings_fit_a_warning_names_the_option_that_settles_it(
    content, edges, named, option, other
):
    found, warning = read(content)
    assert (found, named in warning) == (edges, True)
    found, warning = read(content, **option)
    assert (len(found), "though" in warning) == (other, False)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (f"4 4 2\n{LATER}", TADPOLE),
        (f"4 4 0.5 7\n{LATER}", TADPOLE),
        (f"4 4 4\n{LATER}", TADPOLE),
        ("3 3 2\n1 2\n2 3\n3 1", dict.fromkeys(TRIANGLE, 1)),
        ("1,,2,4\n2,,3,7\n3,,1,6\n3,,4,3", TADPOLE),
        ("4,4\n1,,2,4\n2,,3,7\n3,,1,6\n3,,4,3", TADPOLE),
        ("from,,to,km\n1,,2,4\n2,,3,7\n3,,1,6\n3,,4,3", TADPOLE),
        ("von;;nach;km\n1;;2;4\n2;;3;7\n3;;1;6\n3;;4;3", TADPOLE),
        ("1\t\t2\n2\t\t3\n3\t\t1", dict.fromkeys(TRIANGLE, 1)),
        ("1 2 5\n1 3 6\n2 3 7", TRIANGLE),
        ("0,1,1\n1,0,1\n1,1,0", {"0-1": 1, "0-2": 1, "1-2": 1}),
        (",A,B\nA,0,5\nB,5,0", {"A-B": 5}),
        ("City1,City2,City3\n0,5,0\n5,0,7\n0,7,0", {"City1-City2": 5, "City2-City3": 7}),
        ("25\n13 1\n16 27 2", {"0-1": 25, "0-2": 13, "1-2": 1, "0-3": 16, "1-3": 27, "2-3": 2}),
        ('"V1" "V2" "V3"\n"1" 0 5 6\n"2" 5 0 7\n"3" 6 7 0', TRIANGLE),
        ('"","New.York","Bern"\n"New York",0,5\n"Bern",5,0', {"Bern-New York": 5}),
        ("1,2,3,4\n0,4,6,0\n4,0,7,0\n6,7,0,3\n0,0,3,0", TADPOLE),
        ("source,target,weight\n0,1,5\n1,0,5\n1,2,0", {"0-1": 5, "1-2": 0}),
    ],
)
def test_the_only_reading_is_taken_without_a_warning(content, edges):
    assert read(content) == (edges, "")


@pytest.mark.parametrize("header", ["", "source,target,weight\n"])
def test_an_edge_list_that_happens_to_be_symmetric_stays_one(header):
    edges, warning = read(header + "1,2,1\n2,1,3\n1,3,2")
    assert edges == {"1-2": 1, "1-3": 2}
    assert ("may be a matrix" in warning) == (header == "")


def test_an_edge_list_that_happens_to_have_an_empty_diagonal_stays_one():
    edges, warning = read("von;nach;km\n0;2;1\n1;0;1\n2;2;0")
    assert (edges, "format='named-matrix'" in warning) == ({"0-2": 1, "0-1": 1}, True)


def test_names_in_words_show_a_matrix_under_a_title():
    assert read("km\n,A,B,C\nA,0,12,14\nB,13,0,12\nC,15,13,0")[0] == {"A-B": 12, "A-C": 14, "B-C": 12}


def test_a_row_number_is_no_count():
    assert read("0;0;3;1\n1;4;0;2\n2;4;3;4\n3;1;3;3") == ({"0-3": 1, "0-4": 2, "3-4": 4, "1-3": 3}, "")


def test_skipped_numbers_and_a_header_between_tabs_are_warned_of():
    assert "not all look like titles" in read("4\n25\n13 1\n16 27 2")[1]
    assert "counts=False" in read("3 2 1\n1 2 4\n3 2 4")[1]
    assert "header=True" in read("0\t1\n1\t2\n2\t3\n3\t1")[1]
    assert read("0\t1\n1\t2\n2\t0")[1] == ""


@pytest.mark.parametrize("index", [False, True])
def test_pandas_default_header_is_no_edge(index):
    for rows in (
        [(0, 1, 5), (1, 2, 6), (2, 0, 7), (2, 3, 8)],
        [(0, 2, 5.0), (1, 2, 6.0), (3, 0, 7.5), (2, 3, 8.0)],
    ):
        expected = {f"{min(u, v)}-{max(u, v)}": weight for u, v, weight in rows}
        assert read(pd.DataFrame(rows).to_csv(index=index))[0] == expected


def test_reverse_costs():
    table = "source,target,cost,reverse_cost,cost_s,reverse_cost_s\n"
    table += "1,2,-1,5,-1,50\n1,3,9,6,90,60\n2,3,7,-1,70,-1\n"
    edges, warning = read(table + "3,4,-1,-1,-1,-1")
    assert edges == TRIANGLE
    assert all(words in warning for words in ("2 edges have no opposite", "1 edge closed both ways"))
    assert read(table, weight="cost_s")[0] == {edge: 10 * weight for edge, weight in TRIANGLE.items()}
    assert read(table, weight=False)[0] == dict.fromkeys(TRIANGLE, 1)
    assert read("source,target,cost,cost_reverse\n1,2,,5\n1,3,9,6\n2,3,7,NULL")[0] == TRIANGLE
    assert read("source,target,km,cost,reverse_cost\n1,2,5\n1,3,6\n2,3,7", weight="km") == (TRIANGLE, "")
    named = read("source,target,cost,reverse_cost\n1,2,1,5\n1,3,1,6\n2,3,1,7", weight="reverse_cost")
    assert named == (TRIANGLE, "")
    assert "'reverse_cost' is not used" in read("source,target,length,reverse_cost\n1,2,1,-1\n1,3,1,6")[1]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            "Title\n0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0",
            {},
            "named-matrix), or one without (format='bare-matrix'",
        ),
        (LATER, {"format": "matrix"}, "it is not a matrix"),
        (LATER, {"format": "edgelist"}, "did you mean 'edge-list'"),
        (LATER, {"format": "konect"}, "must begin like"),
        (LATER, {"format": "gexf"}, "not valid XML"),
        ("0 1 1\n1 0 1\n1 1 0", {"format": "matrix", "ends": (1, 2)}, "ends is an option for edge lists"),
        ("1 2 0 4\n0 3 1 1\n5 0 2 0\n1 1 1 7", {}, "format='matrix'"),
        ("Title\n,A,B,C,D\nA,0,1,1,1\nB,1,0,1,1\nC,1,1,0,1", {}, "a column D, but no such row"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\nTotal,3,4,5", {}, "line 5: the row Total does not fit"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nX,2,3,0", {}, "line 4: the row X does not fit"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nX,2,3,0", {"format": "matrix"}, "line 4: the row X does not fit"),
        ("a b\nx y\ny z\nz x", {}, "line 1 stands apart, so it may be no edge; header=True"),
        ("10 21 4\n11 22 5\n12 23 6\n13 24 7", {}, "those columns may not be the ends"),
    ],
)
def test_what_cannot_be_decided_is_asked(content, options, message):
    with pytest.raises(TadpoleError, match=re.escape(message)) as caught:
        read(content, **options)
    assert "largest=" not in str(caught.value)


def test_the_commands_take_the_format(capsys):
    Path("table.csv").write_text("0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0")
    assert main(["compare", "dfs", "--graphs", "table.csv", "--format", "bare-matrix"]) == 0
    assert "4 vertices, 6 edges" in capsys.readouterr().err
