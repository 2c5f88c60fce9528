# ALIAS: this module is graphs/region_bounds.py
import sys

from tadpole_gym.graphs import region_bounds

sys.modules[__name__] = region_bounds
