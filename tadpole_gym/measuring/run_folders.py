"""The policies in a training run's folder, whose format only the package `tadpole_agents` knows."""

from collections.abc import Mapping
from importlib.metadata import entry_points

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.hooks import Hook
from tadpole_gym.policies.searcher import Searcher

read_run_folder: Hook[[PathLike], Mapping[int, Searcher]] = Hook()
"""Importing `tadpole_agents` supplies this. The distribution declares that package as a plugin."""


def policies_of_run(folder: PathLike) -> Mapping[int, Searcher]:
    """The policy of each of a run's seeds."""
    if not read_run_folder.is_supplied:
        for plugin in entry_points(group="tadpole_gym.plugins"):
            plugin.load()
    if not read_run_folder.is_supplied:
        raise TadpoleError(f"to read the run {str(folder)!r}, import tadpole_agents first")
    return read_run_folder(folder)
