"""A small simulated table for each question, with the rows sought first."""

import numpy as np
import pandas as pd


def plain(seed, rows=600):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, 4)) + 0.5 * rng.normal(size=(rows, 1))
    return pd.DataFrame(values.round(4), columns=list("abcd"))


def with_cluster(frame, rows, spread=0.1, **centre):
    """`rows` is a range."""
    rng, frame = np.random.default_rng(rows.stop), frame.copy()
    for name, middle in centre.items():
        frame.loc[rows, name] = rng.normal(middle, spread, len(rows)).round(4)
    return frame


def two_periods():
    """Months 6 and later have 50 new rows, and have lost those with a high `c`."""
    now, then = with_cluster(plain(0, 900), range(50), a=2, b=-2), plain(1, 900)
    now = now[(now.c < 1.2) | (now.index < 50)]
    frame = pd.concat([now.assign(month=6 + now.index % 6), then.assign(month=then.index % 6)])
    return frame.reset_index(drop=True)


def partly_known():
    """Rows 0 to 39 are alike, and the first six are confirmed."""
    frame = with_cluster(plain(2, 900), range(40), a=2.5, b=-2.5)
    return frame.assign(confirmed=(frame.index < 6).astype(int))


def spectrum(rows=3000):
    """The first 90 rows have a mass near 3, and a high `a`."""
    frame = plain(3, rows).assign(mass=np.random.default_rng(4).exponential(3, rows).round(5))
    return with_cluster(frame[["mass", "a"]], range(90), 0.02, mass=3).assign(
        a=lambda each: each.a.where(each.index >= 90, each.a.abs() + 0.5)
    )


def f1(result, box, sought):
    inside = set(result.rows_in(box).tolist())
    return 2 * len(inside & set(sought)) / (len(inside) + len(sought))


QUESTIONS = {
    "new": (two_periods, {"reference_where": "month < 6"}),
    "like": (partly_known, {"like": "confirmed == 1", "like_rows": "7, 8", "unlike_rows": "100"}),
    "peaks": (spectrum, {"method": "peaks", "within": "a > 0"}),
}


def related(seed, rows=1500):
    rng = np.random.default_rng(seed)
    time = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(rng.random(rows)) * 9, unit="D")
    code, (px, py, a, b, c) = rng.integers(0, 8, rows), rng.normal(size=(5, rows))
    columns = {"time": time, "hour": time.hour, "px": px, "py": py, "phi": np.arctan2(py, px), "code": code}
    return pd.DataFrame(columns | {"name": np.array(list("qwertyui"))[code], "a": a, "b": b, "c": c})


def shops(seed, rows=3000):
    """Each shop has its usual amounts, and mostly one kind of customer."""
    rng = np.random.default_rng(seed)
    shop = rng.integers(0, 12, rows)
    kind = np.where(rng.random(rows) < 0.7, shop % 3, rng.integers(0, 3, rows))
    columns = {"shop": [f"s{n}" for n in shop], "kind": [f"k{n}" for n in kind]}
    return pd.DataFrame(columns | {"amount": rng.normal(shop / 4, 0.5), "hour": rng.uniform(0, 24, rows)})


def two_frauds():
    """2,000 payments in time order. Most of those in two regions are frauds, and so are a few others."""
    frame, rng = plain(7, 2000), np.random.default_rng(7)
    chance = np.where(((frame.a > 0.8) & (frame.b > 0.6)) | (frame.c < -1.9), 0.95, 0.004)
    return frame.assign(
        time=pd.date_range("2024-03-01 00:30", periods=2000, freq="h"),
        amount=rng.integers(-500, 9000, 2000) / 100,
        fraud=rng.random(2000) < chance,
    )
