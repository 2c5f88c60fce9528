# ALIAS: this module is envs/graph_supply.py
from tadpole_gym.envs.graph_supply import GraphSupply

Dealer = GraphSupply  # ALIAS
