"""Exact solvers: the best worst case, and the best mean, that any searcher can have.

`states` lists every state of knowledge in a class of tadpoles, and `passes` has the compiled loops over them.
`game`, `randomized` and `mean` are the three solvers, and each returns a `Solution`.
"""
