"""Compiled code for tadpoles and cycles, with O(1) work a step.

Read `knowledge.py` first, for what the searcher knows, and then `stepping.py`, for how a graph answers it.
With `features.py` and `outcomes.py` they make the default step. Edge actions (`edges.py`, `trail.py`),
adversaries (`adversaries.py`, `visits.py`) and the shield have kernels of their own, which a program that
does not use them never compiles.

A mispredicted branch is a large part of a step. So on its path, conditions that vary from one episode to the
next are joined by `&` and `|`, and choose by `pick`.
"""
