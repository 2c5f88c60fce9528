"""Derives independent seeds from one seed, by hashing, so that they are the same on every platform."""

import hashlib

from tadpole_gym.checks import whole


def derive_seed(*parts: int | str) -> int:
    """A 64-bit seed for these labels and numbers. Different parts give unrelated seeds."""
    text = "/".join(str(part) for part in parts)
    digest = hashlib.blake2b(text.encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def stream_state(seed: int) -> int:
    """The first state of the random stream that a seed's graphs are drawn from."""
    return derive_seed("graphs", whole(seed, "seed"))
