"""The code that numba compiles. `jit.py` has its two decorators, and is the file to read first.

`tadpoles/` and `general/` hold the two games, and files of the same name do the same job in each. `sweep/`
finds optimal tours, and `mutations/` changes graphs for the audit. The files at this level serve them all.
Nothing here imports from the rest of the package, which the cache's checksum relies on.
"""
