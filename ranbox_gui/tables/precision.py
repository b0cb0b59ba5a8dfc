"""Makes one table's numbers comparable with another's, where the two were stored with different precision."""

import numpy as np
import pyarrow as pa

_SAMPLE_ROWS = 5000
_FEWEST_VALUES = 3
"""A column of fewer distinct values shows no rounding: 0 and 1 may be all that there is to record."""
_TIME_STEPS = {"whole days": 86_400e6, "whole hours": 3600e6, "whole minutes": 60e6, "whole seconds": 1e6}
_DECIMAL_STEPS = {f"steps of {10.0**-decimals:g}": 10.0**-decimals for decimals in range(5)}


def _single(values: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return values.astype(np.float32)


def _doubles(data: pa.ChunkedArray) -> np.ndarray:
    return np.array(data.cast(pa.float64()).to_numpy())


def _is_single(data: pa.ChunkedArray) -> bool:
    """Whether these are single-precision numbers, however they are stored. Whole numbers and halves are both."""
    values = _doubles(data[:_SAMPLE_ROWS])
    values = values[np.isfinite(values)]
    return data.type == pa.float32() or bool(np.all(_single(values) == values) and np.any(values % 2**-10))


def _namesakes(keys: np.ndarray, own_keys: np.ndarray, picks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which keys are among `own_keys`, and for each of those one place there, as a pick from 0 to 1 chooses it."""
    order = np.argsort(own_keys, kind="stable")
    start, end = (np.searchsorted(own_keys[order], keys, side) for side in ("left", "right"))
    found = (end > start) & np.isfinite(keys)
    return found, order[(start + picks * (end - start)).astype(int)[found]]


def in_single_precision_of(data: pa.ChunkedArray, like: pa.ChunkedArray) -> pa.ChunkedArray:
    """If either holds single-precision numbers, a value that is one of `like` at that precision becomes it."""
    if (is_single := _is_single(data)) == _is_single(like):
        return data
    values, own = _doubles(data), _doubles(like)
    # The shortest decimal that gives a single-precision number is what a text file would hold for it.
    made = _doubles(data.cast(pa.float32(), safe=False).cast(pa.string())) if is_single else values
    found, places = _namesakes(_single(values), _single(own), np.zeros(len(values)))
    made[found] = own[places]
    return pa.chunked_array([pa.array(made, from_pandas=True)])


def _rounded(values: np.ndarray, step: float, is_date: bool) -> np.ndarray:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.floor(values / step) * step if is_date else np.round(values, round(-np.log10(step)))


def _share_on(values: np.ndarray, step: float, is_date: bool) -> float:
    """The share of the values that a rounding leaves as they are, to within single precision."""
    with np.errstate(over="ignore", invalid="ignore"):
        error = np.abs(_rounded(values, step, is_date) - values)
    return float(np.mean(error <= (0 if is_date else np.minimum(2**-23 * np.abs(values), step / 10))))


def _telling(values: np.ndarray) -> np.ndarray:
    """Some values that can show a rounding, as a heap at zero cannot, nor numbers too large to have a fraction."""
    values = values[:: len(values) // _SAMPLE_ROWS + 1]
    return np.asarray(values[(np.abs(values) < 2**53) & (values != 0)])


def at_common_rounding(values: np.ndarray, own: np.ndarray, is_date: bool) -> tuple[np.ndarray, str | None]:
    """A reference's values, made to differ from the table's `own` only as far as the coarser of the two can tell.

    Where one side is rounded and most of the other is not, each reference value gives way to a random one of the
    table's that rounds alike. The table's own values never change, so its cuts stay exact. Also names the rounding.
    """
    samples = _telling(own), _telling(values)
    if min(len(np.unique(sample)) for sample in samples) < _FEWEST_VALUES:
        return values, None
    for words, step in (_TIME_STEPS if is_date else _DECIMAL_STEPS).items():
        own_share, share = (_share_on(sample, step, is_date) for sample in samples)
        if max(own_share, share) == 1:
            if min(own_share, share) > 0.5:
                break
            keys, picks = _rounded(values, step, is_date), np.random.default_rng(0).random(len(values))
            found, places = _namesakes(keys, _rounded(own, step, is_date), picks)
            made = keys if own_share == 1 else values.copy()
            made[found] = own[places]
            return made, words
    return values, None
