"""The shortest walk over a narrow graph, by dynamic programming over a tree of its edges.

`plan` chooses the tree, and `tables` fills a table of states for each of its nodes. `labels` says how a state
tells which vertices are joined, and `links` which states can be dropped.
"""
