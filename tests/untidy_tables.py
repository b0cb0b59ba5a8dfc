"""Simulated tables with nothing to find, whose rows are not all equal and independent."""

import numpy as np
import pandas as pd

from tests.question_tables import plain


def customers(seed, count=200, first=0, uneven=False):
    """Ten payments each, or very different numbers. Age and income are the customer's, and so is a usual amount."""
    rng = np.random.default_rng(seed)
    who = np.repeat(np.arange(count), np.ceil(rng.lognormal(1.5, 1.1, count)).astype(int) if uneven else 10)
    return pd.DataFrame(
        {
            "customer_id": [f"c{first + each}" for each in who],
            "age": rng.integers(18, 80, count)[who],
            "income": rng.lognormal(10.3, 0.6, count).round()[who],
            "amount": np.exp(rng.normal(3, 0.7, count)[who] + rng.normal(0, 0.7, len(who))).round(2),
            "hour": rng.uniform(0, 24, len(who)).round(2),
        }
    )


def repeated(seed, rows=600):
    """A tenth of the rows come up to twelve times."""
    rng = np.random.default_rng(seed)
    times = np.where(rng.random(rows) < 0.1, rng.integers(2, 13, rows), 1)
    return plain(seed, rows).iloc[rng.permutation(np.repeat(np.arange(rows), times))].reset_index(drop=True)


def lumpy_weights(seed, rows=1200):
    return plain(seed, rows).assign(weight=np.where(np.random.default_rng(seed).random(rows) < 0.05, 20, 1))


def two_samples(seed, rows=6000):
    """Like a simulation that keeps every row of the tail, and one in twenty of the bulk."""
    frame = plain(seed, rows)
    frame = frame[(frame.a > 1) | (frame.index % 20 == 0)]
    return frame.assign(weight=np.where(frame.a > 1, 1, 20))


def signed_weights(seed, rows=1500):
    """Where `a` is high the rows are twice too many, and a quarter of them make up for that by counting as -1."""
    frame = plain(seed, 2 * rows)
    frame = frame[(frame.a > 0.5) | (frame.index % 2 == 0)]
    is_negative = (frame.a > 0.5) & (np.random.default_rng(seed).random(len(frame)) < 0.25)
    return frame.assign(weight=np.where(is_negative, -1.0, 1.0))


def month(seed, first_day, days, rows=900):
    rng = np.random.default_rng(seed)
    time = pd.Timestamp(first_day) + pd.to_timedelta(np.sort(rng.integers(0, days * 86_400, rows)), "s")
    return plain(seed, rows)[["a", "b"]].assign(time=time)


def payments(seed, count=200, first=0, uneven=False, first_day="2025-03-03", days=28):
    """The customers' payments at random times, so that there is nothing to find in their behaviour."""
    frame = customers(seed, count, first, uneven).drop(columns="hour")
    seconds = np.random.default_rng([seed, 1]).integers(0, days * 86_400, len(frame))
    return frame.assign(time=pd.Timestamp(first_day) + pd.to_timedelta(seconds, "s"))


def with_bursts(frame, seed, cards=12, each=6):
    """Adds new customers who pay several times within ten minutes. Their rows come last."""
    rng = np.random.default_rng([seed, 2])
    added = frame.sample(cards * each, random_state=seed)
    starts = np.repeat(added.time.to_numpy()[:cards], each)
    added["time"] = starts + pd.to_timedelta(rng.integers(0, 600, len(added)), "s")
    added["customer_id"] = [f"b{seed}-{n // each}" for n in range(len(added))]
    return pd.concat([frame, added], ignore_index=True)
