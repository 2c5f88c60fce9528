"""Compiled code for general graphs.

The game: `hidden` has the graphs, `knowledge` what the searchers know of them, and `stepping` joins the two.
`searching` finds the nearest frontier vertices. Observations are in `features` and `local`. `families` draws
graphs, and `optimum` finds their shortest walks.

In these files a graph has `n` vertices and `m` edges, and its edges are often three arrays: their ends `u`
and `v`, and their weights `w`.
"""
