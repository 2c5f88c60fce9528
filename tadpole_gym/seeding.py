"""From seeds to random streams."""

import hashlib

from tadpole_gym.checks import whole


def derive_seed(*parts: int | str) -> int:
    """A 64-bit seed for these labels and numbers. Different parts give unrelated seeds."""
    text = "/".join(str(part) for part in parts)
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def stream_state(seed: int) -> int:
    """Where the stream of graphs for a seed begins."""
    return derive_seed("graphs", whole(seed, "seed"))
