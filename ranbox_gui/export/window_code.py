"""Group and window functions in pandas and SQL, and the columns that must be worked out before a condition."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ranbox_gui.cuts.dialects import Dialect
from ranbox_gui.tables.column import Column
from ranbox_gui.tables.window_calls import MICROSECONDS


class Steps:
    """Code for further columns, by name. Each may use those before it."""

    def __init__(self, dialect: Dialect, taken: Sequence[str]) -> None:
        self.dialect = dialect
        self.columns: dict[str, str] = {}
        self._taken = {*taken, *(name.lower() for name in taken)}

    def helper(self, code: str, stem: str) -> str:
        """Code that refers to a column with these values. SQL allows a window neither in WHERE nor in another."""
        name = next((name for name, known in self.columns.items() if known == code), None)
        number = 0
        while name is None:
            number += 1
            if f"{stem}_{number}" not in self._taken | self.columns.keys():
                name = f"{stem}_{number}"
        self.columns[name] = code
        return self.dialect.name(name)

    def define(self, name: str, write: Callable[[], str]) -> None:
        """Adds a column with the code that `write` gives. If that is just a new helper, it takes the helper's place."""
        before = set(self.columns)
        code, last = write(), next(reversed(self.columns), None)
        if last is not None and code == self.dialect.name(last) and last not in before | self._taken:
            code = self.columns.pop(last)
        self.columns[name] = code

    def in_pandas(self, condition: str) -> str:
        """One expression for a mask, which leaves the user's data frame as it is."""
        lines = (f"    .assign(**{{{name!r}: lambda df: {code}}})" for name, code in self.columns.items())
        return "\n".join(["(", "    df", *lines, f"    .pipe(lambda df: {condition})", ")"])

    def in_sql(self, source: str, selected: str, condition: str) -> str:
        parts = [f"step_0 AS (SELECT * FROM {source})"]
        for number, (name, code) in enumerate(self.columns.items()):
            parts.append(
                f"step_{number + 1} AS (SELECT *, {code} AS {self.dialect.name(name)} FROM step_{number})"
            )
        steps = ",\n  ".join(parts)
        return f"WITH\n  {steps}\nSELECT {selected}\nFROM step_{len(self.columns)}\nWHERE {condition}"


@dataclass(frozen=True)
class Window:
    """A call, with code for its arguments."""

    measure: str
    keys: Sequence[str]
    value: str | None
    time: str | None
    is_date: bool
    """Whether the time is a date, which is then given in whole microseconds."""
    span: float | None


def microseconds(column: Column, dialect: Dialect) -> str:
    """Code for a date as a whole number, in which no window's edge can be rounded."""
    date = dialect.subject(column)
    if dialect.language == "pandas":
        return f"{date}.pipe(lambda s: s.dt.as_unit('us').astype('int64').where(s.notna()))"
    if dialect.is_sqlite:
        return f"(STRFTIME('%s', SUBSTR({date}, 1, 19)) * 1000000 + CAST(SUBSTR({date}, 21, 6) AS INTEGER))"
    return f"EPOCH_US(CAST({date} AS {'TIMESTAMPTZ' if column.is_zoned else 'TIMESTAMP'}))"


def _pandas_total(window: Window, values: str, keys: str) -> str:
    """The sum of some values over each row's window, in a frame `d` that is sorted by its time `t`."""
    if window.time is None:
        return f"{values}.groupby([{keys}]).transform('sum')"
    if window.span is None:
        before = f"{values}.groupby([{keys}]).cumsum().groupby([{keys}]).shift(fill_value=0)"
        return f"{before}.groupby([{keys}, d.t]).transform('first')"
    ends = f"[t.searchsorted(t - {window.span!r}), t.searchsorted(t)]"
    sums = f"np.diff(np.r_[0, v[t.index].cumsum()][np.array({ends})], axis=0)[0]"
    return f"{values}.pipe(lambda v: d.t.astype(float).groupby([{keys}]).transform(lambda t: {sums}))"


def _pandas_body(window: Window, names: list[str]) -> str:
    keys = ", ".join(f"d.{name}" for name in names)
    if window.measure == "since":
        gaps = f"d.t.groupby([{keys}]).diff().where(lambda s: s > 0).groupby([{keys}, d.t]).transform('max')"
        return f"{gaps} / {MICROSECONDS!r}" if window.is_date else gaps
    if window.measure == "distinct":
        return _pandas_total(window, f"(d.v.notna() & ~d.duplicated({[*names, 'v']!r})).astype(int)", keys)
    if window.measure == "count" and window.time is None:
        return f"d.groupby([{keys}]).transform('size')"
    if window.measure == "count" and window.span is None:
        return f"d.t.groupby([{keys}]).rank(method='min') - 1"
    if window.measure == "count":
        counts = f"t.searchsorted(t) - t.searchsorted(t - {window.span!r})"
        return f"d.t.groupby([{keys}]).transform(lambda t: {counts})"
    total = _pandas_total(window, "d.v.astype(float).where(np.isfinite, 0.0)", keys)
    if window.measure == "sum":
        return total
    count = _pandas_total(window, "np.isfinite(d.v.astype(float)).astype(int)", keys)
    return f"{total} / {count}.where(lambda n: n > 0)"


def _in_pandas(window: Window) -> str:
    keys = {f"k{number}": code for number, code in enumerate(window.keys)}
    needed = keys | ({"t": window.time} if window.time else {})
    given = needed | ({"v": window.value} if window.value else {})
    frame = f"df[[]].assign({', '.join(f'{name}={code}' for name, code in given.items())})"
    frame += f".reset_index(drop=True).dropna(subset={list(needed)!r})"
    if window.time:
        frame += ".sort_values('t')"
    body = _pandas_body(window, list(keys))
    return f"{frame}.pipe(lambda d: {body}).astype(float).reindex(range(len(df))).set_axis(df.index)"


def _in_sql(window: Window, steps: Steps) -> str:
    groups, value = ", ".join(window.keys), window.value
    over, time = f"PARTITION BY {groups}", window.time and steps.helper(window.time, "moment")
    if time:
        start = "UNBOUNDED" if window.span is None else repr(window.span)
        end = "1 PRECEDING" if window.is_date else "CURRENT ROW EXCLUDE GROUP"
        # If the rows without a time came first, they would count as earlier.
        over += f" ORDER BY {time} NULLS LAST RANGE BETWEEN {start} PRECEDING AND {end}"
    if window.measure == "count":
        code = f"COUNT(*) OVER ({over})"
    elif window.measure == "since":
        code = f"({time} - MAX({time}) OVER ({over})) / {'1e6' if window.is_date else '1e0'}"
    elif window.measure == "distinct":
        place = f"ROW_NUMBER() OVER (PARTITION BY {groups}, {value} ORDER BY {time} NULLS LAST)"
        is_new = steps.helper(f"CASE WHEN {value} IS NOT NULL AND {place} = 1 THEN 1 END", "is_new")
        code = f"COUNT({is_new}) OVER ({over})"
    else:
        # A NaN or an infinity counts as a blank.
        finite = steps.helper(f"CASE WHEN ABS({value}) < 1.7e308 THEN {value} END", "term")
        code = f"COALESCE(SUM({finite}) OVER ({over}), 0e0)"
        if window.measure == "mean":
            code = f"SUM({finite}) OVER ({over}) / COUNT({finite}) OVER ({over})"
    filled = " AND ".join(f"{each} IS NOT NULL" for each in (*window.keys, time) if each)
    return f"CASE WHEN {filled} THEN {code} END"


def window_code(window: Window, steps: Steps) -> str:
    code = _in_pandas(window) if steps.dialect.language == "pandas" else _in_sql(window, steps)
    return steps.helper(code, window.measure)
