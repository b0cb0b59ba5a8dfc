"""Data drawn under each null, with tied columns among them. It shares no code with the product's pseudo-data."""

import numpy as np


def null_data(null, seed, rows, columns=8):
    """A table, and the options that name its reference if it has one."""
    rng = np.random.default_rng([seed, len(null)])
    loadings = rng.normal(size=(2, columns)) * (null != "independent") * 0.8

    def draw(count):
        values = rng.normal(size=(count, columns)) + rng.normal(size=(count, 2)) @ loadings
        if null == "reference":
            values[:, 0] = values[:, 1] ** 2 + values[:, 0]
        values[:, -3], values[:, -2], values[:, -1] = (
            values[:, -3].round(),
            values[:, -2] > 0.5,
            np.maximum(values[:, -1], 0),
        )
        return values

    return draw(rows), {"null": null} | ({"reference": draw(2 * rows)} if null == "reference" else {})
