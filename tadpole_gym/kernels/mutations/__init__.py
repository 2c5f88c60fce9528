"""Small random changes of graphs, for the search audit.

`weights` changes weights, `shapes` also changes general graphs' edges, and `tadpoles` applies the changes of
weight to tadpoles. Every `state` is a record with a random stream. The order of the draws decides what a
seeded audit finds.
"""
