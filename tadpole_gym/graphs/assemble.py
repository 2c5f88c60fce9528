# ALIAS: this module is graphs/edge_set.py
from typing import TYPE_CHECKING, Any

from tadpole_gym.graphs import edge_set

ROUNDING = edge_set.ROUNDING  # ALIAS
find_name = edge_set.find_name  # ALIAS
if TYPE_CHECKING:
    EdgeSet = edge_set.EdgeSet[Any]  # ALIAS
else:
    EdgeSet = edge_set.EdgeSet  # ALIAS
