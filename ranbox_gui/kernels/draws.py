"""Random numbers as a pure function of a key and a counter, so that threads cannot change them."""

import numpy as np

from ranbox_gui.kernels.jit import inlined


@inlined
def draw(key: int, counter: int) -> int:
    """63 random bits, by the SplitMix64 mixing function."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def below(bits: int, limit: int) -> int:
    """A uniform integer in [0, limit) from the low 31 bits."""
    return ((bits & 0x7FFFFFFF) * limit) >> 31


@inlined
def trial_key(seed: int, trial: int) -> int:
    return draw(draw(seed, 0), trial)
