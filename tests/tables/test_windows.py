"""Group and window functions, against a slow twin and in exported code."""

import sqlite3

import duckdb
import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, read_table
from ranbox_gui.cuts.dialects import DIALECTS
from ranbox_gui.export.formula_code import value_of
from ranbox_gui.export.window_code import Steps
from ranbox_gui.tables.expression import evaluate
from ranbox_gui.tables.from_python import as_table

HOUR = pd.Timedelta(hours=1)


def untidy(rows=160):
    """Out of order, with ties, gaps of exactly an hour, refunds, and blanks in every column."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "card": rng.choice(["41é1", "41é2", "52'1", "53x", "6"], rows),
            "shop": rng.integers(0, 6, rows).astype(float),
            "time": pd.Timestamp("2024-03-30") + pd.to_timedelta(20 * rng.integers(0, 60, rows), "min"),
            "step": rng.integers(0, 30, rows) / 2,
            "cents": rng.integers(-500, 9000, rows).astype(float),
        }
    )
    frame.loc[::9, "time"] += pd.Timedelta(microseconds=1)
    return frame.mask(rng.random(frame.shape) < 0.05)


FRAME = untidy()


def twin(measure, keys=("card",), time="time", span=None):
    """For each row, a measure of the rows that it may see, found by looking at every row."""
    values = []
    for _, row in FRAME.iterrows():
        if row[[*keys, time] if time else list(keys)].isna().any():
            values.append(np.nan)
            continue
        seen = FRAME[(FRAME[list(keys)] == row[list(keys)]).all(axis=1)]
        if time:
            seen = seen[seen[time] < row[time]]
        if span:
            seen = seen[seen[time] >= row[time] - span]
        values.append(measure(seen, row))
    return np.array(values, float)


def count(seen, _):
    return len(seen)


TWINS = {
    "count_before(card, time)": lambda: twin(count),
    "count_before(card, time, 3600)": lambda: twin(count, span=HOUR),
    "count_before([card, shop], time)": lambda: twin(count, ("card", "shop")),
    "count_before(card, step, 1.5)": lambda: twin(count, time="step", span=1.5),
    "sum_before(cents, card, time, 3600)": lambda: twin(lambda seen, _: seen.cents.sum(), span=HOUR),
    "sum_before(cents, card, step)": lambda: twin(lambda seen, _: seen.cents.sum(), time="step"),
    "mean_before(cents, card, time)": lambda: twin(lambda seen, _: seen.cents.mean()),
    "mean_before(cents, card, time, 3600)": lambda: twin(lambda seen, _: seen.cents.mean(), span=HOUR),
    "distinct_before(shop, card, time)": lambda: twin(lambda seen, _: seen.shop.nunique()),
    "distinct_before(card, shop, time)": lambda: twin(lambda seen, _: seen.card.nunique(), ("shop",)),
    "since_last(card, time)": lambda: twin(
        lambda seen, row: (
            (row.time - seen.time.max()) / pd.Timedelta(microseconds=1) / 1e6 if len(seen) else np.nan
        )
    ),
    "since_last(card, step)": lambda: twin(lambda seen, row: row.step - seen.step.max(), time="step"),
    "count_by(card)": lambda: twin(count, time=None),
    "sum_by(cents, [card, shop])": lambda: twin(lambda seen, _: seen.cents.sum(), ("card", "shop"), None),
    "mean_by(cents, card)": lambda: twin(lambda seen, _: seen.cents.mean(), time=None),
    "count_by(prefix(card, 3))": lambda: FRAME.card.str[:3].map(FRAME.card.str[:3].value_counts()),
    "sum_by(count_before(card, time) == 0, card)": lambda: (
        pd.Series(twin(count) == 0).groupby(FRAME.card).transform("sum")
    ),
}


def worked_out(formula, table):
    values = evaluate(formula, {column.name: column.data for column in table.columns})
    return values.to_numpy().astype(float)


@pytest.mark.parametrize("formula", TWINS)
def test_a_function_equals_its_twin_in_any_order_of_the_file(formula):
    expected = np.asarray(TWINS[formula](), float)
    assert len(np.unique(expected)) > 2
    np.testing.assert_array_equal(worked_out(formula, as_table(FRAME)), expected)
    np.testing.assert_array_equal(worked_out(formula, as_table(FRAME[::-1])), expected[::-1])


def steps_for(formula, table, language):
    steps = Steps(DIALECTS[language].for_table(table), table.names)
    steps.define("x", lambda: value_of(formula, table, steps))
    return steps


@pytest.mark.parametrize("formula", TWINS)
def test_pandas_duckdb_and_sqlite_give_the_very_same_values(formula, tmp_path):
    table, placed = as_table(FRAME), FRAME.assign(place=range(len(FRAME)))
    frame = FRAME.set_axis([7] * len(FRAME))
    found = {"pandas": eval(steps_for(formula, table, "pandas").in_pandas("df.x"), {"df": frame, "np": np})}  # noqa: S307
    query = steps_for(formula, table, "sql").in_sql("t", "x", "TRUE ORDER BY place")
    found["duckdb"] = duckdb.from_df(placed).query("t", query).fetchall()
    database = sqlite3.connect(tmp_path / "t.sqlite")
    placed.to_sql("t", database, index=False)
    query = steps_for(formula, read_table(tmp_path / "t.sqlite"), "sql").in_sql(
        "t", "x", "TRUE ORDER BY place"
    )
    found["sqlite"] = database.execute(query).fetchall()
    database.close()
    for name, values in found.items():
        np.testing.assert_array_equal(np.array(values, float).ravel(), worked_out(formula, table), name)


def test_a_huge_value_in_one_group_costs_the_next_no_digits():
    table = as_table({"g": [0, 0, 1, 1], "t": [0, 1, 0, 1], "v": [1e30, np.inf, 0.1, 5.0]})
    assert worked_out("sum_before(v, g, t)", table).tolist() == [0, 1e30, 0, 0.1]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("count_before(card)", r"write count_before\(group, time\) or count_before\(group, time, seconds\)"),
        ("count_before(card, time, -1)", "plain positive number"),
        ("count_before(time, card)", "card is text, where a time is needed"),
        ("count_by(1)", "the same for every row"),
        ("mean_by(card, shop)", "card is text, where a number is needed"),
        ("prefix(cents, 2)", "prefix needs text"),
        ("prefix(card, 0)", r"write prefix\(text, length\)"),
    ],
)
def test_a_wrong_call_names_its_cause(formula, cause):
    with pytest.raises(InputError, match=cause):
        worked_out(formula, as_table(FRAME))
