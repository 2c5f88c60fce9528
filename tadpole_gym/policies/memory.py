"""Whether a function remembers anything from call to call.

One that does not may be asked for many episodes in turn, for several futures of one, or not at all where
the answer is known. To find out, a copy of it plays some steps. It has memory if a call changes what it
holds, or if it answers otherwise when it is asked the same in another order.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.policies.coins import draw
from tadpole_gym.policies.copying import Fingerprint, copied, fingerprint, global_generators_kept

GRAPHS = 8
_STEPS = 64  # of each, at most


class Subject(NamedTuple):
    """What is examined."""

    answer: Callable[[Any, np.ndarray], np.ndarray]
    """From a batch of observations and masks to actions, or to probabilities."""
    reset: Callable[[], Any] | None
    grows: bool = False
    """Whether it takes a larger padding too."""


class _Call(NamedTuple):
    observations: Any
    masks: np.ndarray
    answer: np.ndarray


def _calls(subject: Subject, interface: Interface, graph: Any) -> list[_Call]:
    """Those of the beginning of an episode."""
    episode, calls = Episode(graph, interface.actions, interface.width), list[_Call]()
    coins = np.random.default_rng(0)
    if subject.reset:
        subject.reset()
    while not episode.done and len(calls) < _STEPS:
        views = episode.view.as_batch()
        fitting = interface._doubled(int(interface._doublings(views)[0]) * subject.grows)
        try:
            observations, masks = fitting.observe(views), views.masks()
        except UnsupportedGraphError:
            break
        answer = subject.answer(fitting.observe(views), masks.copy())
        calls.append(_Call(observations, masks, answer))
        episode.step(int((draw(answer, coins.random(1)) if answer.ndim > 1 else answer)[0]))
    return calls


def _agree(first: Sequence[np.ndarray], second: Sequence[np.ndarray]) -> bool:
    return len(first) == len(second) and np.allclose(first, second, rtol=1e-4, atol=1e-7)


class Verdict(NamedTuple):
    remembers: bool
    """Whether it may."""
    across_episodes: bool = False


def _examine(subject: Subject, interface: Interface, graphs: Sequence[Any], random: bool) -> Verdict:
    untouched = fingerprint(subject)
    plays = [_calls(subject, interface, graph) for graph in graphs]
    prints: list[Fingerprint] = [fingerprint(subject)]  # a cache may have filled by now
    for graph, play in [*zip(graphs, plays, strict=True)][::-1] if not random else ():
        again = _calls(subject, interface, graph)
        if _agree([call.answer for call in play], [call.answer for call in again]):
            continue
        if not (random := prints[0].generators != untouched.generators):
            return Verdict(True, subject.reset is not None or prints[0].state != untouched.state)
        break
    if subject.reset:
        return Verdict(True)
    calls = [call for play in plays for call in play]
    calls, answers = [calls[at] for at in np.random.default_rng(0).permutation(len(calls))], []
    for call in calls:
        answers.append(subject.answer(call.observations, call.masks))
        if len(answers) in (1, len(calls)):
            prints.append(fingerprint(subject))
    changes = len({one.state for one in prints}) > 1
    return Verdict(changes or not (random or _agree([call.answer for call in calls], answers)))


def examine(subject: Subject, interface: Interface, graphs: Sequence[Any], random: bool) -> Verdict:
    """`random` says that it is declared to draw its own random numbers."""
    with global_generators_kept():
        try:
            twin = copied(subject)
            verdict = _examine(twin or subject, interface, graphs, random)
            # Memory that is reached in two ways may be copied for one and shared for the other.
            return (
                _examine(subject, interface, graphs, random) if twin and verdict.across_episodes else verdict
            )
        except Exception:  # it may not bear being asked out of turn; any other fault, real plays will show
            return Verdict(True)
