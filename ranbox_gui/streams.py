"""Random numbers for each purpose, so that one step never changes what another draws."""

import zlib

import numpy as np

_FIXED_KEYS = {"held-out halves": 1, "pseudo-experiments": 2, "power studies": 3, "rows left out": 4}
"""The paper's methods promise the same boxes and p-values for a seed in every release, and these take part."""


def stream(seed: int, name: str, *numbers: int) -> np.random.Generator:
    """The same seed, name and further numbers always give the same generator."""
    return np.random.default_rng([seed, _FIXED_KEYS.get(name, zlib.crc32(name.encode())), *numbers])


def sampled_places(seed: int, name: str, size: int, count: int) -> np.ndarray:
    """So many distinct places below `size`, at random and in ascending order."""
    return np.sort(stream(seed, name).choice(size, count, replace=False))
