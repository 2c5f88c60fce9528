"""Changing the graphs of an environment or a batch between episodes."""

from typing import Any

from tadpole_gym.envs.options import Options


def _graph_option(name: str) -> property:
    """An attribute that reads one of the options, and calls `set_graphs` when it is set."""
    return property(
        lambda env: env.options.graphs[name],
        lambda env, value: env.set_graphs(**{name: value}),
    )


class Curriculum:
    """For an environment or a batch: `set_graphs`, and attributes that call it when they are set.

    Attributes:
        options: Its checked options.
        family: The option `family`. Setting it calls `set_graphs`.
        size: The option `size`. Setting it calls `set_graphs`.
        instances: The option `instances`. Setting it calls `set_graphs`.
    """

    options: Options
    family = _graph_option("family")
    size = _graph_option("size")
    instances = _graph_option("instances")

    def set_graphs(self, *, family: Any = None, size: Any = None, instances: Any = None) -> None:
        """Play other graphs from the next episode on. An option that is not given stays as it is.

        Args:
            family: A family's name, or a function from a NumPy generator to a graph.
            size: A number of vertices, or a range (low, high).
            instances: In place of a family, a list of graphs or a file.

        Raises:
            TadpoleError: For graphs that this environment cannot play, or that outgrow its padding.
        """
        self.options = self.options.with_graphs(family, size, instances)
