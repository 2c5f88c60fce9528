"""An agent's folder: `agent.json`, and `agent.npz` with plain arrays. docs/files.md has the format."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_agents.network import Network
from tadpole_gym import TadpoleError
from tadpole_gym.checks import real
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.shield import Shield
from tadpole_gym.exploration.shield_options import as_options
from tadpole_gym.exploration.task import stored_shield
from tadpole_gym.files.atomic import replacing, write_text
from tadpole_gym.files.documents import read_document, stamp
from tadpole_gym.kernels.tadpoles.linear_rules import SHAPE
from tadpole_gym.policies.linear_rule import RuleMixture, arrays_of

VERSION = 3
"""An agent is written as the earliest version that can describe it."""
DESCRIPTION, ARRAYS, MODEL = "agent.json", "agent.npz", "best.zip"


def write_agent(
    folder: Path,
    policy: Network | RuleMixture | None,
    interface: Interface,
    shield: Shield | None,
    origin: dict[str, Any],
) -> None:
    """Write an agent. Without a policy, the description points to the folder's `best.zip`."""
    options, arrays = as_options(shield), dict[str, Any]()
    description = {"interface": interface.to_dict(), "shield": options.pop("shield"), "network": None}
    description |= {"origin": origin} | (options if interface.choices else {})
    version = 3 if "lower_bound" in options else 2 if interface.choices else 1
    if isinstance(policy, RuleMixture):
        arrays, version = arrays_of(policy), 3
        description["rules"] = len(arrays["rules"])
    elif policy:
        for depth, (weight, bias) in enumerate(policy.layers):
            arrays[f"weight_{depth}"], arrays[f"bias_{depth}"] = weight, bias
        layout = {"layers": len(policy.layers), "activation": policy.activation, "masked": policy.masked}
        description["network"] = layout | ({"samples": True} if policy.samples else {})
        version = max(version, 1 + policy.samples)
    if arrays:
        with replacing(folder / ARRAYS) as temporary:
            np.savez_compressed(temporary, **arrays)
    write_text(folder / DESCRIPTION, json.dumps(stamp("agent", version) | description, indent=2) + "\n")


def read_description(folder: Path) -> dict[str, Any]:
    description = read_document(
        folder / DESCRIPTION, "agent", VERSION, ("interface", "shield", "network", "origin")
    )
    try:
        Interface.from_dict(description["interface"])
        real(description["origin"]["validation"], "its validation ratio")
    except (KeyError, TypeError, TadpoleError) as error:
        raise TadpoleError(f"{folder / DESCRIPTION} lacks a field, or has a wrong one: {error}") from None
    return description | {"shield": stored_shield(description["interface"] | description)}


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return dict(arrays)
    except FileNotFoundError:
        raise TadpoleError(f"{path} is missing") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, TypeError, ValueError) as error:
        raise TadpoleError(f"{path} is cut off, or holds no plain arrays ({error})") from None


def read_network(folder: Path, description: dict[str, Any], name: str, deterministic: bool | None) -> Network:
    arrays, layout = read_arrays(folder / ARRAYS), description["network"]
    try:
        layers = [(arrays[f"weight_{depth}"], arrays[f"bias_{depth}"]) for depth in range(layout["layers"])]
        return Network(
            layers,
            layout["activation"],
            Interface.from_dict(description["interface"]),
            layout["masked"],
            name,
            not layout.get("samples") if deterministic is None else deterministic,
        )
    except (KeyError, TypeError, ValueError) as error:
        raise TadpoleError(f"{folder / ARRAYS} does not fit {DESCRIPTION} ({error})") from None


def read_rules(folder: Path, description: dict[str, Any], name: str) -> RuleMixture:
    arrays, count = read_arrays(folder / ARRAYS), description["rules"]
    rules, weights = (arrays.get(key, np.zeros(0)) for key in ("rules", "weights"))
    fits = (rules.shape, weights.shape) == (
        (count, *SHAPE),
        (count,),
    ) and rules.dtype == weights.dtype == float
    if not (fits and np.isfinite(rules).all() and (weights >= 0).all() and np.isclose(weights.sum(), 1)):
        raise TadpoleError(f"{folder / ARRAYS} does not hold the {count} rules and weights of {DESCRIPTION}")
    return RuleMixture(rules, weights, name)
