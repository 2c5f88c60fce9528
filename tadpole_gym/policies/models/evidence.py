"""What a model shows of its training: its record, or failing that, the traces that older models have."""

from dataclasses import dataclass, field
from typing import Any

from gymnasium import spaces

from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.games import TADPOLES, Game, game_with
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.policies.models.normalization import Statistics, normalizers
from tadpole_gym.policies.models.recording import RECORD, VERSION, Record, is_in_this_process
from tadpole_gym.policies.models.setup import STAMP, Setup, shield_in, suspects, way_of_play
from tadpole_gym.policies.models.survey import setups_of


@dataclass
class Evidence:
    """In each field, None means that it does not tell."""

    setup: Setup | None
    changes: list[str] | None
    """What its wrappers changed, of "observations", "masks" and "actions"."""
    statistics: list[Statistics] | None
    recorded: bool = False
    """Whether this is the record of its latest training. If not, the user knows better."""
    learned: bool = True
    """If not, its weights came from elsewhere, or from nowhere."""
    doubt: str | None = None
    """Why `setup` cannot be relied on, so that the model is refused."""
    masked: bool | None = None
    """Whether it learned with action masks."""
    gaps: dict[str, str] = field(default_factory=dict)
    """What an older file leaves open, by the argument that settles it. It is played as its release did."""
    statistics_outermost: bool = True
    wrappers: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.wrappers = suspects(self.setup) if self.setup else []


def interface_of(space: Any, setup: Setup | None, game: Game | None = None) -> Interface | None:
    """The setup's interface if it has this observation space. Failing that, another, of `game` if it can."""
    if setup and (
        "version" in setup or setup["observation"] == "features"
    ):  # 0.2 left out the edges' padding
        if (named := Interface.from_dict(setup)).space() == space:
            return named
        if named.observation not in ("features", "graph"):
            return None
    game = game_with(setup["choices"]) if setup else game
    return min(Interface.candidates(space), key=lambda one: one.game is not (game or TADPOLES), default=None)


def _attached(model: Any) -> Any:
    """The model's environment, if it can be asked."""
    env = getattr(model, "env", None)
    if env is None or not hasattr(env, "num_envs"):
        return None
    return env if is_in_this_process(env) or not getattr(env, "closed", True) else None


def _stored(model: Any) -> dict[str, Any] | Record | None:
    record = getattr(model.observation_space, RECORD, None)
    if isinstance(record, dict) and record["version"] > VERSION:
        raise TadpoleError(
            f"the model's record of its training is version {record['version']}, newer than this "
            f"release's {VERSION}; upgrade tadpole-gym"
        )
    return record


def has_record(model: Any) -> bool:
    """Whether it has one of its latest training. A model's policy by itself has no date to check."""
    if (record := _stored(model)) is None:
        return False
    began = record.began if isinstance(record, Record) else record["began"]
    return bool(began == getattr(model, "start_time", began))


def _stamp(model: Any) -> Setup | None:
    spaces = getattr(model, "action_space", None), model.observation_space
    return next(filter(None, (getattr(space, STAMP, None) for space in spaces)), None)


def _note_what_release_0_3_missed(model: Any, evidence: Evidence) -> None:
    """Its record lacks the wrappers outside one that forwards attributes. Its stamp may still show them."""
    if not (evidence.setup and (stamp := _stamp(model))):
        return
    if unrecorded := ", ".join(sorted({*suspects(stamp)} - {*evidence.wrappers})):
        evidence.gaps["wrap"] = f"Its spaces were read through {unrecorded}, which its record does not list"
        if shield_in(stamp) != shield_in(evidence.setup):
            evidence.gaps["shield"] = "They were read through another shield too"


def _from_record(model: Any, record: Any) -> Evidence:
    if isinstance(record, Record):
        record.try_out_wrappers()
        data, statistics = record.data(), record.statistics()
    else:
        data, statistics = record, [Statistics(one) for one in record["statistics"]]
    evidence = Evidence(data["setup"], data["changes"], statistics, learned=bool(data["began"]))
    evidence.statistics_outermost = data["statistics_outermost"]
    evidence.masked = data.get("masked")
    if data["version"] == 1:
        _note_what_release_0_3_missed(model, evidence)
    if not data["uniform"]:
        evidence.doubt = "the model's environments differed in their options or wrappers"
    elif not evidence.learned and (env := _attached(model)) is not None:
        ways = {(*way_of_play(setup), len(normalizers(env))) for setup in setups_of(env)}
        if ways != {(*way_of_play(data["setup"]), len(statistics))}:
            evidence.doubt = "the model never learned, and has another environment than it was made with"
    evidence.recorded = not evidence.doubt
    return evidence


def _has_learned(model: Any) -> bool:
    return bool(getattr(model, "start_time", None))


def _learned_more_than_once(model: Any) -> bool:
    """Whether it has had more updates than its latest `learn` made. They are counted across calls."""
    if model._num_timesteps_at_start:
        return True
    steps, envs = model.num_timesteps, len(model._last_episode_starts)  # `load` may have changed `n_envs`
    if hasattr(model, "train_freq"):
        every = model.train_freq.frequency * envs
        each = model.gradient_steps if model.gradient_steps >= 0 else steps
        most = max(0, steps // every - model.learning_starts // every) * each
    else:
        most = steps // (getattr(model, "n_steps", 1) * envs) * getattr(model, "n_epochs", 1)
    return bool(model._n_updates > most)


def _are_raw(observations: Any, space: Any, interface: Interface | None) -> bool:
    """Whether a batch is as an environment gives it. Normalising breaks our rules, and a box's bounds."""
    if interface:
        return interface.could_have_made(observations)
    return isinstance(space, spaces.Box) and space.contains(observations[0])


def _add_what_a_stamp_leaves_open(model: Any, evidence: Evidence) -> None:
    stamp = _stamp(model)
    is_from_an_early_release = stamp is None or "version" not in stamp
    if stamp and _has_learned(model):
        if not is_from_an_early_release or hasattr(model.observation_space, RECORD):
            evidence.doubt = "nothing recorded the environment of the model's latest training"
        elif _learned_more_than_once(model):
            evidence.gaps["shield"] = (
                "It learned more than once, and release 0.2 saved only the options of its first environment"
            )
    if evidence.setup and evidence.wrappers:
        if is_from_an_early_release and not evidence.setup["changing"]:
            names = ", ".join(evidence.wrappers)
            evidence.gaps["wrap"] = f"It was trained under {names}, which may have changed what it saw or did"
        else:
            evidence.changes = None


def _add_what_the_last_observations_show(model: Any, evidence: Evidence) -> None:
    """A model keeps them as it saw them, and as they were before any `VecNormalize`."""
    space = model.observation_space
    interface = interface_of(space, evidence.setup)
    seen, original = (getattr(model, name, None) for name in ("_last_obs", "_last_original_obs"))
    bare = seen if original is None else original
    if interface and bare is not None and not interface.could_have_made(bare):
        evidence.changes = None
    if original is None or (seen is not None and _are_raw(seen, space, interface)):
        return
    attached = [Statistics(layer) for layer in normalizers(model.env)] if model.env else []
    is_off_policy = hasattr(model, "replay_buffer_class")
    if attached and all(statistics.count >= model.num_timesteps for statistics in attached):
        evidence.statistics = attached
    elif seen is None and is_off_policy and not attached:
        # Those algorithms keep `original` under any environment, and `load` with one drops `seen`.
        evidence.gaps["normalization"] = "Loading it with an environment hides whether it had a VecNormalize"
    else:
        evidence.statistics = None


def _from_traces(model: Any) -> Evidence:
    """For a model without a record: the stamp on its spaces, and its last observations."""
    setup, env = _stamp(model), _attached(model)
    if env is not None and (setup is None or ("version" in setup and not _has_learned(model))):
        setup = next(iter(setups_of(env)), setup)
    evidence = Evidence(setup, changes=[], statistics=[])
    _add_what_a_stamp_leaves_open(model, evidence)
    _add_what_the_last_observations_show(model, evidence)
    return evidence


def evidence_of(model: Any) -> Evidence:
    return _from_record(model, _stored(model)) if has_record(model) else _from_traces(model)
