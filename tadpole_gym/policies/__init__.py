"""`Searcher`, and functions and models as searchers."""
