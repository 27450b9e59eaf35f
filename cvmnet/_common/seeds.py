"""Deriving independent streams of random numbers from one seed."""

import hashlib
import secrets

import numpy as np

from cvmnet._common.checks import whole_number

# Seeds that we make survive a spreadsheet's 15 digits and JSON readers that use doubles.
_SEED_BITS = 48


def resolve_seed(seed: int | None) -> int:
    """The given seed, checked, or a fresh one."""
    return secrets.randbits(_SEED_BITS) if seed is None else whole_number("seed", seed)


def stream_key(seed: int, *purpose: str | int | float) -> int:
    """64 bits that depend on the seed and on what they are for."""
    text = " ".join(map(str, (seed, *purpose)))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def derive_seed(seed: int, *purpose: str | int | float) -> int:
    """A seed for one part of a study."""
    return stream_key(seed, *purpose) >> (64 - _SEED_BITS)


def generator(seed: int, purpose: str) -> np.random.Generator:
    """A generator of its own for each purpose, so that one seed can serve graph and run."""
    return np.random.default_rng(stream_key(seed, purpose))
