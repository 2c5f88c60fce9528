"""From a user's words to policies and methods."""

from __future__ import annotations

import glob
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from typer import BadParameter

from tadpole_cli import arguments as flags

if TYPE_CHECKING:
    from tadpole_gym import Searcher

POLICY_HELP = (
    "A baseline (such as greedy, or blocking:delta=2), a shipped agent (such as rollout), a run's folder, "
    "module:attribute, or a Stable-Baselines3 .zip. An agent or a .zip takes :deterministic=false, "
    ":shield=BOUND, :shield=false and :slack=X. A .zip also takes :wrap=module:function, :wrap=false, "
    ":randomized=true, :masked=false, :actions=MODE and :normalization=PATH. Loading a .zip runs the "
    "pickled code in it."
)

_WORDS = {"true": True, "false": False}
_AGENT_SETTINGS = (
    "deterministic",
    "shield",
    "slack",
    "wrap",
    "randomized",
    "masked",
    "actions",
    "normalization",
)


def split(text: str) -> tuple[str, str]:
    """A path, and the settings after it with their colon."""
    found = None if Path(text).exists() else re.fullmatch(r"(.*?)(:\w+=.*)", text)
    return (found[1], found[2]) if found else (text, "")


def _agent_settings(text: str) -> dict[str, Any]:
    from tadpole_gym.checks import choice, imported

    settings = flags.parse_settings(text[1:].split(",") if text else [])
    for setting, value in settings.items():
        choice(setting, "setting of an agent", _AGENT_SETTINGS)
        value = settings[setting] = _WORDS.get(str(value).lower(), value)
        if setting == "wrap" and value is not False:
            settings[setting] = imported(str(value))
    if settings.get("deterministic") not in (None, True, False):
        raise BadParameter(f"deterministic is true or false, not {settings['deterministic']!r}")
    return settings


def _named(text: str) -> Any:
    """What a word names. From a user's module, that may be anything."""
    import tadpole_agents
    import tadpole_baselines
    from tadpole_gym.checks import choice, imported

    (name, _, rest), (path, settings) = text.partition(":"), split(text)
    if rest or text.endswith(".zip"):
        flags.prefer_modules_here()
    if name in tadpole_baselines.BASELINES and (not rest or "=" in rest):
        return tadpole_baselines.make(name, **flags.parse_settings(rest.split(",") if rest else []))
    if settings or text in tadpole_agents.AGENTS:
        return tadpole_agents.load(path, **_agent_settings(settings))
    if Path(text).is_file() and Path(text).suffix != ".zip" and not zipfile.is_zipfile(text):
        raise BadParameter(f"{text} is no policy; if it holds graphs, give it as --graphs {text}")
    if Path(text).exists() or re.search(r"[/\\]|\.zip$", text):
        return tadpole_agents.load(text)
    if not rest:
        others = ("a run's folder", "a .zip", "module:attribute")
        choice(text, "policy", (*tadpole_baselines.BASELINES, *tadpole_agents.AGENTS, *others))
    return imported(text)


class Loader:
    """It loads policies, each inside the shield that a command's flags ask for."""

    def __init__(
        self, shield: float | None = None, slack: float | None = None, lower_bound: str | None = None
    ) -> None:
        flags.at_most_one(shield=shield, slack=slack)
        flags.only_with("slack", slack is not None, lower_bound=lower_bound)
        self._shield, self._slack, self._lower_bound = shield, slack, lower_bound

    def name(self, text: str) -> str:
        return text + " + shield" * (self._shield is not None or self._slack is not None)

    def _ready(self, given: Any, text: str) -> Searcher:
        from tadpole_baselines import shield
        from tadpole_gym.policies.shield import as_searcher

        policy = as_searcher(given)
        policy.name = text
        if self._shield is not None:
            if policy.general:
                raise BadParameter(f"{text} is for general graphs, so its shield takes --slack")
            policy = shield(policy, self._shield)
        elif self._slack is not None:
            policy = shield(policy, slack=self._slack, lower_bound=self._lower_bound)
        policy.name = self.name(text)
        return policy

    def policy(self, text: str) -> Searcher:
        """The policy that a word names, with that word as its name. Of a run, it is the best seed."""
        return self._ready(_named(text), text)

    def row(self, text: str, best_seed: bool) -> Searcher | dict[Any, Searcher]:
        """The same, but unless `best_seed`, a run with several seeds is a method, as is a module's list."""
        import tadpole_agents
        import tadpole_baselines
        from tadpole_agents.run_files import RUN, seed_folders

        if best_seed:
            return self.policy(text)
        path, settings = split(text)
        reserved = path in (*tadpole_baselines.BASELINES, *tadpole_agents.AGENTS)
        if not reserved and Path(path, RUN).is_file() and len(seed_folders(Path(path))) > 1:
            given = tadpole_agents.load_seeds(path, **_agent_settings(settings))
        elif isinstance(given := _named(text), list | tuple):
            given = dict(enumerate(given))
        if isinstance(given, dict):
            return {seed: self._ready(policy, text) for seed, policy in given.items()}
        return self._ready(given, text)

    def method(self, name: str, words: list[str], best_seed: bool) -> dict[Any, Searcher]:
        """The policies that some words name, as one method. A run among them brings all its seeds."""
        seeds: dict[Any, Searcher] = {}
        for word in words:
            found = self.row(word, best_seed)
            if isinstance(found, dict):
                seeds |= {f"{word} {seed}" if words[1:] else seed: own for seed, own in found.items()}
            else:
                seeds[word] = found
        if len(seeds) < 2:
            raise BadParameter(
                f"the method {name} has only {words[0]}; repeat --method {name}=... for each seed, or give a "
                "pattern"
            )
        return seeds


def listed_methods(pairs: Iterable[str]) -> dict[str, list[str]]:
    """Each method's words, from "name=policy" pairs. A pattern stands for all paths that fit it."""
    methods: dict[str, list[str]] = {}
    for pair in pairs:
        name, _, text = pair.partition("=")
        if not (name and text):
            raise BadParameter(f"--method takes NAME=POLICY, such as 'mine=seed-*.zip', not {pair!r}")
        path, settings = split(text)
        is_pattern = not Path(path).exists() and glob.escape(path) != path
        if not (paths := sorted(glob.glob(path)) if is_pattern else [path]):  # noqa: PTH207
            raise BadParameter(f"no file or folder fits {path}")
        words = methods.setdefault(name, [])
        words += [own + settings for own in paths]
        if len(set(words)) < len(words):
            raise BadParameter(f"the method {name} lists a policy twice, which would count as two seeds")
    return methods
