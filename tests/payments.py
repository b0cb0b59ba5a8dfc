"""Two simulated months of payments with three rings, whose rules are known."""

from dataclasses import replace

import numpy as np
import pandas as pd

import ranbox_gui
from ranbox_gui.cuts.cut import Cut

BURST = "card rows in last hour"
RULES = (
    (Cut("shop", values=("steady",)),),
    (Cut("shop", values=("growing",)),),
    (Cut("shop", values=("closing",)),),
    (Cut(BURST, 2.0),),
    (Cut("amount", 300.0),),
)


def month(number, growing=30, closing=30, rows=900):
    rng = np.random.default_rng(number)
    shop = rng.choice(["a", "b", "c", "=1+1"], rows).astype(object)
    rings = ["steady"] * 30 + ["growing"] * growing + ["closing"] * closing
    shop[: len(rings)] = rings
    amount = rng.lognormal(4, 1, rows).round(2)
    amount[::7] *= -1
    amount[::11] = np.nan
    cards = np.array([f"************{n:04}" for n in rng.integers(0, 300, rows)], object)
    seconds = rng.integers(3600, 27 * 86_400, rows)
    # One card is used every minute at the start of each month, and at its end.
    cards[-16:], seconds[-16:] = "************9999", np.r_[np.arange(8), np.arange(-8, 0) + 28 * 1440] * 60
    time = pd.Timestamp("2026-01-01") + pd.to_timedelta(seconds + number * 28 * 86_400, "s")
    fraud = (np.arange(rows) < len(rings)) & (rng.random(rows) < 0.8)
    return pd.DataFrame(
        {"time": time, "card": cards, "shop": shop, "amount": amount, "fraud": fraud.astype(int)}
    )


def with_rules(result, rules=RULES):
    """The result with these rules as its findings, so that no test depends on what a search happens to find."""
    boxes = tuple(
        result.scorer.measure(cuts, result.findings[0].objective, result.findings[0].search) for cuts in rules
    )
    return replace(result, boxes=boxes, findings=boxes, remarks=replace(result.remarks, rule_set=None))


def searched(data, **options):
    return with_rules(ranbox_gui.search(data, account="card", like="fraud == 1", **options))
