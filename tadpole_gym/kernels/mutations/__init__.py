"""Small random changes of graphs, for the search audit.

For general graphs, `weights` changes the weights, and `shapes` the edges too. `tadpoles` has the changes of
tadpoles and cycles. Every `state` is a record with a random stream. The order of the draws decides what a
seeded audit finds.
"""
