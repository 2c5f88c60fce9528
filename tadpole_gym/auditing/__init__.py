"""The audit, which finds the graph on which a policy does worst.

`audit.py` carries out one of the plans of `plans.py`, in three steps.

1. Play graphs: all of a finite class (`exhaustive.py`), or those that a search meets. `tadpole_search.py`
   and `general_search.py` choose where that starts, and `climbing.py` improves their populations.
2. Make a search's worst graph small and round (`simplifying.py`).
3. Play the worst graph again, for the ratio that is reported (`confirming.py`).
"""
