"""How far each row lies from every row of a reference."""

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.space.features import (
    nearest_distances,
    normal_scores,
    numeric_columns,
    shares_below,
    standardised,
)
from ranbox_gui.space.selection import Selection
from ranbox_gui.tuning import FEWEST_IN_CATEGORY, MOST_DISTANCES, MOST_LANDMARKS, RAW_NOVELTY_DISCOUNT


def _never_seen(data: Selection, reference: Selection, name: str) -> np.ndarray:
    """For both sets' rows: by how many rows their category passes a few, if the reference lacks it."""
    own, other = (np.nan_to_num(each.columns[name] + 1).astype(np.intp) for each in (data, reference))
    counts, known = (
        np.bincount(codes, minlength=len(reference.categories[name]) + 1) for codes in (own, other)
    )
    return np.asarray(
        (np.maximum(counts + 1 - FEWEST_IN_CATEGORY, 0) * (known == 0))[np.r_[own, other]], np.float32
    )


def novelty(data: Selection, reference: Selection, seed: int, monitor: Monitor) -> np.ndarray:
    """For each row, minus the logarithm of the share of rows that are further from the reference. Its mean is 1.

    Distances in normal scores are not ruled by one long tail. Those in standard deviations see a gap that ranks
    close, and count only where they are extreme.
    """
    both = data.with_values([np.r_[data.columns[name], reference.columns[name]] for name in data.names])
    count = min(reference.size, MOST_LANDMARKS, max(MOST_DISTANCES // both.size, MOST_LANDMARKS // 10))
    landmarks = data.size + np.random.default_rng(seed).choice(reference.size, count, replace=False)
    columns = numeric_columns(both)
    unseen = [_never_seen(data, reference, name) for name in data.names if name in data.categories]
    by_rank, by_value = (
        -np.log1p(-shares_below(nearest_distances(np.column_stack([*scaled, *unseen]), landmarks, monitor)))
        for scaled in ((standardised(normal_scores(each)) for each in columns), map(standardised, columns))
    )
    return np.asarray(np.maximum(by_rank, by_value - RAW_NOVELTY_DISCOUNT)[: data.size])
