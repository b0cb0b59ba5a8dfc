"""Simulated tables with nothing to find, whose categories and blanks go with other columns."""

import numpy as np
import pandas as pd

from tests.question_tables import shops


def _named(prefix, codes):
    return np.char.add(prefix, np.asarray(codes).astype(str))


def _correlated(rng, rows, columns):
    return rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1)) * rng.uniform(0.6, 1.2, columns)


def prices(seed, rows=3000):
    """Each kind of shop shifts and scales its prices, which are correlated with the goods' bulk."""
    rng = np.random.default_rng(seed)
    kind, hidden = rng.choice(6, rows, p=[0.4, 0.25, 0.15, 0.1, 0.06, 0.04]), _correlated(rng, rows, 2)
    price = np.exp(rng.normal(3, 1, 6)[kind] + rng.uniform(0.2, 0.8, 6)[kind] * hidden[:, 0]).round(2)
    return pd.DataFrame(
        {"kind": _named("k", kind), "price": price, "bulk": np.exp(hidden[:, 1]), "hour": rng.random(rows)}
    )


def two_causes(seed, rows=3000):
    """Two categories act on one number, and on a third category."""
    rng = np.random.default_rng(seed)
    job, town = rng.integers(0, 6, rows), rng.integers(0, 4, rows)
    pay = rng.normal(0, 1.5, 6)[job] + rng.normal(0, 1.5, 4)[town] + rng.normal(size=rows)
    odds = rng.normal(size=(6, 5))[job] + rng.normal(size=(4, 5))[town] + rng.gumbel(size=(rows, 5))
    named = {"job": _named("j", job), "town": _named("t", town), "car": _named("c", odds.argmax(axis=1))}
    return pd.DataFrame(named | {"pay": np.exp(pay / 2), "hour": rng.random(rows)})


def letters(seed, rows=3000):
    """Correlated normal columns, half of them binned into letters."""
    rng = np.random.default_rng(seed)
    hidden = _correlated(rng, rows, 6)
    binned = {
        f"c{n}": rng.permutation(list("ABCDE"))[np.digitize(hidden[:, n], [-1.5, -0.5, 0.4, 1.6])]
        for n in range(3)
    }
    return pd.DataFrame(binned | {f"x{n}": hidden[:, n] for n in range(3, 6)} | {"hour": rng.random(rows)})


def blanks(seed, rows=3000):
    """One column is blank for one category, and another is blank more often for some."""
    rng = np.random.default_rng(seed)
    channel, hidden = rng.choice(4, rows, p=[0.45, 0.3, 0.2, 0.05]), _correlated(rng, rows, 3)
    return pd.DataFrame(
        {
            "channel": _named("c", channel),
            "km": np.where(channel == rng.integers(4), np.nan, np.exp(hidden[:, 0])),
            "age": np.where(
                rng.random(rows) < 0.05 + 0.12 * channel, np.nan, (45 + 9 * hidden[:, 1]).round()
            ),
            "amount": np.exp(hidden[:, 2] + channel / 2),
            "hour": rng.random(rows),
        }
    )


def many_shops(seed, rows=3000):
    """Each of 200 shops, some of them rare, has its usual amounts and mostly one land."""
    rng = np.random.default_rng(seed)
    shop, hidden = (200 * rng.random(rows) ** 2).astype(int), _correlated(rng, rows, 2)
    land = np.where(rng.random(rows) < 0.7, shop % 6, rng.integers(0, 6, rows))
    numbers = {"amount": np.exp(rng.normal(size=200)[shop] + hidden[:, 0] / 2), "km": np.exp(hidden[:, 1])}
    return pd.DataFrame(
        {"shop": _named("s", shop), "land": _named("l", land)} | numbers | {"hour": rng.random(rows)}
    )


def counts(seed, rows=3000):
    """Skewed, tied and discrete columns, which are correlated and which a category shifts a little."""
    rng = np.random.default_rng(seed)
    plan = rng.integers(0, 4, rows)
    hidden = _correlated(rng, rows, 4) + rng.normal(0, 0.4, (4, 4))[plan]
    return pd.DataFrame(
        {
            "plan": _named("p", plan),
            "calls": np.exp(hidden[:, 0] / 2).astype(int),
            "debt": np.maximum(hidden[:, 1], 0) ** 2,
            "late": (hidden[:, 2] > 1).astype(int),
            "stars": np.clip(hidden[:, 3].round(), -2, 2),
            "hour": rng.random(rows),
        }
    )


LINKED = {each.__name__: each for each in (shops, prices, two_causes, letters, blanks, many_shops, counts)}


def with_ring(frame, rows=60):
    """The first rows become near copies of one row, in every column."""
    frame, rng = frame.copy(), np.random.default_rng(0)
    model = frame.dropna().iloc[-1]
    for name, column in frame.items():
        if column.nunique() > 250:
            nearest = column.to_numpy()[
                np.argsort((column - model[name]).abs().to_numpy())[: len(frame) // 30]
            ]
            frame.loc[: rows - 1, name] = rng.uniform(nearest.min(), nearest.max(), rows)
        else:
            frame.loc[: rows - 1, name] = model[name]
    return frame
