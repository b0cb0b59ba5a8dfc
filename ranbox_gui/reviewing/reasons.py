"""Why a row is shown, in the units of its own columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.cuts.cut import category_text
from ranbox_gui.display.wording import cell_text
from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS
from ranbox_gui.phrases import counted, duration, shortened
from ranbox_gui.reviewing.ranking import Pick, Why
from ranbox_gui.space.features import LEAST_VARIANCE, normal_scores, shares_below
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.behaviour import WINDOWS
from ranbox_gui.tables.column import Column, Kind

MOST_REASONS = 3
RARE = 0.03
"""A value is worth a mention if no more than this share of the rows go as far."""
SURPRISING = 2.5
"""So is one that lies this many standard deviations from what the row's other values predict."""
_ALIKE = 0.97
"""Of two columns whose rank correlation is higher, such as a flux and its magnitude, one is enough."""
_HEADLINES = {
    Why.ODD: "It is among the oddest rows.",
    Why.EXPLORING: "For a change: an odd row that is unlike those so far.",
    Why.AGAIN: "Its answer was taken back.",
}


@dataclass(frozen=True)
class Reason:
    column: str
    text: str


@dataclass(frozen=True)
class Explanation:
    headline: str
    reasons: tuple[Reason, ...]

    def __str__(self) -> str:
        return " ".join([self.headline, *(f"{each.text}." for each in self.reasons)])


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def _number(column: Column, value: float) -> str:
    text = f"{value:,.0f}" if abs(value) >= 1000 and abs(value) < 1e15 else f"{value:.4g}"
    return f"{text} {column.unit}".rstrip()


class Explainer:
    def __init__(self, data: Selection) -> None:
        assert data.table is not None
        self._data, self._table = data, data.table
        self.sample = np.sort(np.random.default_rng(0).permutation(data.size)[:PROPOSING_ROWS])
        """The places in `data` of the rows that a row is compared with."""
        self._sorted = {name: np.sort(values[self.sample]) for name, values in data.columns.items()}
        self._plain = [name for name in data.plain if name not in data.dates and name not in data.behaviour]
        scores = np.array([normal_scores(data.columns[name][self.sample]) for name in self._plain], float)
        covariance = (
            scores.reshape(-1, len(self.sample)) @ scores.reshape(-1, len(self.sample)).T / len(self.sample)
        )
        self._precision = np.linalg.inv(covariance + LEAST_VARIANCE * np.eye(len(covariance)))

    def _shares(self, name: str, place: int) -> tuple[float, float]:
        """The shares of the rows below this row's value, and up to it. Blanks come last."""
        ascending, value = self._sorted[name], self._data.columns[name][place]
        below, up_to = (
            float(ascending.searchsorted(value, side)) / len(ascending) for side in ("left", "right")
        )
        return below, up_to

    def _tail(self, name: str, place: int) -> float:
        """The share of the rows with this category or blank, or else with a value as far out on its side."""
        below, up_to = self._shares(name, place)
        if name in self._data.categories or np.isnan(self._data.columns[name][place]):
            # Among many categories each is rare, so all that are as rare count together.
            counts = np.unique(self._sorted[name], return_counts=True)[1] / len(self.sample)
            return float(counts[counts <= up_to - below + 1e-12].sum())
        filled = self._sorted[name].searchsorted(np.nan) / len(self.sample)
        return float(min(up_to, filled - below))

    def _between(self, name: str, place: int, other: int) -> float:
        """The share of the rows whose values lie between those of two rows."""
        own, others = self._shares(name, place), self._shares(name, other)
        return 1.0 if name in self._data.categories and own != others else float(np.ptp([*own, *others]))

    def _of_behaviour(self, column: Column, row: int, value: float) -> str | None:
        if (behaviour := column.behaviour) is None or len(behaviour.keys) > 2:
            return None
        account, time = behaviour.keys
        if behaviour.amount is not None:
            amount = self._table.column(behaviour.amount)
            own = _number(amount, float(cell_text(amount, row) or "nan"))
            times = float(f"{value:.2g}")
            return (
                f"{amount.name} {own} is {'' if times == 1 else f'{times:,g} times '}this {account}'s usual"
            )
        if window := next((name for name, seconds in WINDOWS.items() if seconds == behaviour.seconds), None):
            return f"This {account} has {counted(int(value), 'other row')} in the {window} before"
        if column.kind is Kind.BOOLEAN:
            return f"This {account} {'is new' if value else 'has been seen before'}"
        clock = self._table.column(time)
        if behaviour.formula.startswith("since_last") and clock.kind is Kind.DATE:
            seconds = value * WINDOWS["day"] if clock.holds_days else value
            gap = (
                counted(round(seconds / WINDOWS["day"]), "day")
                if seconds >= WINDOWS["day"]
                else duration(seconds)
            )
            return f"This {account}'s last row was " + (f"{gap} earlier" if value else "no earlier")
        return None

    def _text(self, name: str, place: int) -> str:
        data, column = self._data, self._table.column(name)
        row, value = int(data.rows[place]), data.columns[name][place]
        if not np.isnan(value) and (text := self._of_behaviour(column, row, value)):
            return text
        if np.isnan(value) or name in data.categories or column.kind is Kind.BOOLEAN:
            shown = "blank" if np.isnan(value) else shortened(category_text(cell_text(column, row)), 40)
            count = int(
                (np.isnan(data.columns[name]) if np.isnan(value) else data.columns[name] == value).sum()
            )
            return f"{name} is {shown}, " + (
                "as in no other row" if count == 1 else f"as in {_percent(count / data.size)} of the rows"
            )
        if column.kind is Kind.DATE:
            return f"{name} is {cell_text(column, row)}"
        ascending = self._sorted[name]
        usual = ascending[ascending.searchsorted(np.nan) // 2] if not np.isnan(ascending[0]) else value
        text = f"{name} is {_number(column, value)}"
        if self._tail(name, place) > 0.1 or value == usual:
            return text
        is_high = value > usual
        as_far = int((data.columns[name] >= value if is_high else data.columns[name] <= value).sum())
        side = "highest" if is_high else "lowest"
        rank = f"the {side} of all" if as_far == 1 else f"among the {side} {_percent(as_far / data.size)}"
        return f"{text}, {rank} (usually {_number(column, usual)})"

    def _surprise(self, place: int) -> Reason | None:
        """The value that goes worst with the row's others, if the columns are correlated."""
        from scipy.special import ndtri

        if len(self._plain) < 2:
            return None
        edge = 0.5 / len(self.sample)
        scores = ndtri(np.clip([np.mean(self._shares(name, place)) for name in self._plain], edge, 1 - edge))
        pulls = self._precision @ scores / np.sqrt(np.diag(self._precision))
        name, pull = self._plain[(worst := int(np.abs(pulls).argmax()))], pulls[worst]
        if abs(pull) < SURPRISING:
            return None
        value = _number(self._table.column(name), self._data.columns[name][place])
        return Reason(
            name, f"{name} is {value}, which is {'high' if pull > 0 else 'low'} for its other values"
        )

    def _headline(self, pick: Pick) -> str:
        if pick.lead is not None:
            return f"{'A' if pick.lead.is_asked_for else 'A typical'} row of finding {pick.lead.number}."
        if pick.beside is None:
            return _HEADLINES[pick.why]
        yes = f"row {int(self._table.source_rows(np.array(pick.beside))) + 1:,}, which is a yes"
        if pick.why is Why.LIKE:
            return f"Like {yes}."
        shared = [c.name for c in self._table.accounts if cell_text(c, pick.row) == cell_text(c, pick.beside)]
        if shared:
            return f"The same {shared[0]} as {yes}."
        return f"Linked by its accounts to {yes}." if self._table.accounts else f"A repeat of {yes}."

    def explain(self, pick: Pick) -> Explanation:
        data = self._data
        place = int(data.rows.searchsorted(pick.row))
        # Being early or late in the table says nothing about a row.
        names = [name for name in data.names if name not in data.dates] or list(data.names)
        tails = {name: self._tail(name, place) for name in names}
        if pick.why is Why.LIKE and pick.beside is not None:
            other = int(data.rows.searchsorted(pick.beside))
            chosen = sorted(names, key=lambda name: tails[name] + self._between(name, place, other))
        elif pick.lead is not None and (
            cut := [c.column for c in pick.lead.box.cuts if c.column in data.names]
        ):
            chosen = cut
        else:
            by_tail = sorted(names, key=tails.__getitem__)
            chosen = [name for name in by_tail if tails[name] <= RARE] or by_tail[:2]
        reasons = [Reason(name, self._text(name, place)) for name in self._distinct(chosen)]
        if (
            pick.why in (Why.ODD, Why.EXPLORING)
            and min(tails.values()) > RARE
            and (surprise := self._surprise(place))
        ):
            reasons = [surprise, *(each for each in reasons if each.column != surprise.column)]
        return Explanation(self._headline(pick), tuple(reasons))

    def _say_the_same(self, one: str, other: str) -> bool:
        """Two columns do if they count one account's rows, are about one amount, or rise and fall together."""
        own, others = (self._table.column(name).behaviour for name in (one, other))
        if own and others and own.seconds and others.seconds and own.keys == others.keys:
            return True
        if (own and own.amount == other) or (others and others.amount == one):
            return True
        ranks = (
            shares_below(np.nan_to_num(self._data.columns[name][self.sample])) - 0.5 for name in (one, other)
        )
        first, second = ranks
        return bool((first @ second) ** 2 > _ALIKE**2 * (first @ first) * (second @ second))

    def _distinct(self, names: Sequence[str]) -> list[str]:
        kept: list[str] = []
        for name in names:
            if len(kept) < MOST_REASONS and not any(self._say_the_same(name, each) for each in kept):
                kept.append(name)
        return kept
