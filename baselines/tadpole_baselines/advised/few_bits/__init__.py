"""Advice of a fixed number of bits, which names one of a few searchers. docs/few-bits.md has the proofs.

| bits | the rule is in | ratio |
|---|---|---|
| 1 | `bans.py` | 11/6 |
| 2 | `colours.py` | 4/3 |
| 3 or more | `steep_edges.py` | 1.2212, 1.0791, 1.0020 and so on |

`arms.py` has the words that the rules share, and `scheme.py` the codes, the oracle and the searcher.

The rules walk along the tree of first visits, and the searcher takes the shortest known path instead. The two
differ only on the way to the cycle's last vertex. From there on, the rules leave no choice. So the view's
arms are those of the walk on paper wherever a rule reads them.
"""
