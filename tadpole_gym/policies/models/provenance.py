"""The one place that decides how a model was trained: from the evidence, and from what its user states.

A statement settles what the evidence leaves open. One that contradicts the record is refused, except for
the shield and the masks, which a user may choose freely.
"""

import warnings
from dataclasses import dataclass, replace
from typing import Any

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.games import ACTION_MODES, GENERAL, TADPOLES, Game, game_with
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.shield import (
    Shield,
    is_given,
    stated_shield,
)
from tadpole_gym.policies.models.evidence import Evidence, evidence_of, has_record, interface_of
from tadpole_gym.policies.models.normalization import Statistics, given_statistics
from tadpole_gym.policies.models.recording import reads_masks
from tadpole_gym.policies.models.setup import Setup, shield_in

WAY_OUT = (
    "play it through the same wrappers with tadpole_gym.WrappedPolicy(model, wrap), "
    "or in the command as MODEL.zip:wrap=module:function"
)
_HOW = "to ModelPolicy, WrappedPolicy or load, or in the command as MODEL.zip:"


@dataclass(frozen=True)
class Stated:
    """What the user says of the training. None says nothing, and False that there was no such thing."""

    actions: str | None = None
    shield: Any = None
    slack: Any = None
    normalization: Any = None
    wrap: Any = None
    """Otherwise the function that applies the wrappers."""
    masked: bool | None = None


@dataclass(frozen=True)
class Training:
    evidence: Evidence
    actions: str
    game: Game
    interface: Interface | None
    """That of the model's observation space, unless wrappers changed it."""
    shield: Shield | None
    statistics: list[Statistics] | None
    """None only if the user's `wrap` has to bring them."""
    statistics_given: bool
    masked: bool

    @property
    def setup(self) -> Setup | None:
        return self.evidence.setup


def _check_wrappers(evidence: Evidence, stated: Stated) -> None:
    if callable(stated.wrap):
        return
    names = ", ".join(evidence.wrappers) or "a wrapper"
    if evidence.changes:
        raise TadpoleError(
            f"the model was trained under {names}, which changed its {' and '.join(evidence.changes)}; "
            f"{WAY_OUT}"
        )
    if evidence.changes is None and stated.wrap is None:
        raise TadpoleError(
            f"the model was trained under {names}, which may have changed what it saw or did. If so, "
            f"{WAY_OUT}. If not, give wrap=False {_HOW}wrap=false"
        )


def missing_statistics() -> TadpoleError:
    return TadpoleError(
        "the model may have been trained under VecNormalize, and does not carry the statistics. Give the "
        f"file that VecNormalize.save wrote as normalization=PATH {_HOW}normalization=PATH. If its "
        "observations were not normalised, give normalization=False"
    )


def _statistics(evidence: Evidence, stated: Stated) -> list[Statistics] | None:
    known = evidence.statistics
    if stated.normalization is None:
        if known is None and not callable(stated.wrap):
            raise missing_statistics()
        return known
    given = given_statistics(stated.normalization)
    if evidence.recorded and evidence.learned and known is not None and len(given) != len(known):
        raise TadpoleError(
            f"the model's observations were normalised {len(known)} times in its training, and "
            f"normalization does that {len(given)} times; leave it out, since the model carries its own"
        )
    if any(not one.count for one in given) and not (known and not any(one.count for one in known)):
        raise TadpoleError(
            "the normalization has never seen an observation, so it is not the training's; give that "
            "one, or the file that its save wrote"
        )
    return given


def _actions(evidence: Evidence, stated: Stated, shown: str | None) -> str:
    """`shown` is the mode that the observation space leaves no doubt about."""
    carried = evidence.setup["actions"] if evidence.setup else None
    certain = shown or (carried if evidence.recorded else None)
    if stated.actions is not None and certain not in (None, choice(stated.actions, "actions", ACTION_MODES)):
        raise TadpoleError(f"the model was trained with actions={certain!r}, not {stated.actions!r}")
    return stated.actions or certain or carried or "frontier"


def _masked(model: Any, evidence: Evidence, stated: Stated) -> bool:
    if stated.masked is None:
        return reads_masks(model) and evidence.masked is not False
    if stated.masked not in (True, False):
        raise TadpoleError(f"masked must be True or False, not {show(stated.masked)}")
    if stated.masked and not reads_masks(model):
        raise TadpoleError(f"{type(model).__name__} takes no action masks, so it cannot be masked")
    return bool(stated.masked)


def _in_words(training: Training) -> str:
    shield = f"{training.shield.option}={training.shield.value:g}" if training.shield else "shield=False"
    return f"actions={training.actions!r}, {shield}"


def _warn_of_assumptions(model: Any, training: Training, stated: Stated, options_settled: bool) -> None:
    """Of what an older file leaves open, and its user has not stated."""
    evidence = training.evidence
    gaps = dict(evidence.gaps)
    if training.masked and evidence.masked is None and evidence.learned:
        gaps["masked"] = "It is given action masks, which is wrong if it learned with use_masking=False"
    settled = {
        "shield": options_settled,
        "wrap": stated.wrap is not None,
        "normalization": stated.normalization is not None,
        "masked": stated.masked is not None,
    }
    doubts = {argument: doubt for argument, doubt in gaps.items() if not settled[argument]}
    arguments = list(doubts)
    if not has_record(model):
        arguments = [argument for argument in ("shield", "wrap") if not settled[argument]] + arguments
    if not arguments:
        return
    record = "full record" if has_record(model) else "record"
    names = ", ".join(f"{argument}=" for argument in dict.fromkeys(arguments))
    warnings.warn(
        f"{type(model).__name__} has no {record} of its training, so it is "
        f"played with {_in_words(training)} and {'your' if callable(stated.wrap) else 'no'} wrappers. "
        + "".join(f"{doubt}. " for doubt in doubts.values())
        + f"To confirm or change that, give {names} {_HOW}{arguments[0]}=VALUE",
        stacklevel=6,
    )


def training_of(model: Any, stated: Stated) -> Training:
    """How to play a model. Refuses unless that is certain, or is what an earlier release did with it."""
    evidence, space = evidence_of(model), model.observation_space
    setup = evidence.setup
    game = game_with(setup["choices"]) if setup else GENERAL if is_given(stated.slack) else TADPOLES
    interface = interface_of(space, setup, game)
    game = interface.game if interface else game
    shows_actions = len(game.action_modes) == 1 or (
        interface is not None and interface.observation == "features"
    )
    actions = _actions(evidence, stated, interface.actions if interface and shows_actions else None)

    _check_wrappers(evidence, stated)
    if interface is None and not callable(stated.wrap):
        raise TadpoleError(
            f"the model's observation space, {show(space)}, is not one of Tadpole Gym's. "
            f"If wrappers made it so, {WAY_OUT}"
        )
    names_shield = stated.shield is not None or stated.slack is not None
    carried = shield_in(setup) if setup else None
    training = Training(
        evidence,
        actions,
        game,
        interface and replace(interface, actions=actions),
        stated_shield(game.shield, stated.shield, stated.slack) if names_shield else carried,
        _statistics(evidence, stated),
        stated.normalization is not None,
        _masked(model, evidence, stated),
    )
    settled = names_shield and (shows_actions or stated.actions)
    if evidence.doubt and not settled:
        raise TadpoleError(
            f"{evidence.doubt}; state the options of its latest training, such as {_in_words(training)}, "
            f"{_HOW}shield=false"
        )
    _warn_of_assumptions(model, training, stated, bool(settled))
    return training


class Provenance:
    """A model's `training`. A policy keeps one, since the model may learn on after the policy is made."""

    def __init__(self, model: Any, stated: Stated) -> None:
        self.training, self._began = training_of(model, stated), getattr(model, "start_time", None)
        self._stated = replace(stated, normalization=None)  # further learning outdates given statistics

    def latest(self, model: Any) -> Training:
        """Another object if the model has learned since, which is refused if it is now played otherwise."""
        if getattr(model, "start_time", None) == self._began:
            return self.training
        old, new = self.training, training_of(model, self._stated)
        ways = [(one.actions, one.game, one.shield, one.masked, one.evidence.wrappers) for one in (old, new)]
        if ways[0] != ways[1]:
            raise TadpoleError(
                "the model has learned with other options or wrappers since this policy was made; "
                "make the policy anew"
            )
        self.training, self._began = new, model.start_time
        return new
