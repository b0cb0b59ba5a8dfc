import json
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from ranbox_gui import InputError, read_table, search
from ranbox_gui.tables.expression import evaluate
from ranbox_gui.tables.shaping import options_of
from tests.samples import selected


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {"a": rng.normal(size=200).round(5), "b": rng.random(200).round(5), "Q": rng.choice([-1, 1], 200)}
    )


@pytest.fixture
def save(tmp_path):
    def save(frame, name="t.csv", index=False):
        frame.to_csv(tmp_path / name, index=index)
        return tmp_path / name

    return save


def test_proposed_roles(frame, save):
    n = np.arange(200)
    extra = {
        "Run": (n // 50 + 165617, "identifier"),
        "eventNumber": (n * 7, "identifier"),
        "source_id": (598694977656708224 + n, "identifier"),
        "branch": ([f"{k:04}" for k in n], "identifier"),
        "InvoiceID": (["C5", *map(str, n[1:] * 3)], "identifier"),
        "shop": ("x", "ignored"),
        "flat": (3.5, "ignored"),
        "copy": (frame["a"], "ignored"),
        "sparse": (frame["b"].where(n >= 41) + 1, "search"),
        "gappy": (frame["b"].where(n >= 40) + 2, "search"),
        "Class": (n % 10 == 0, "label"),
        "is_fraud": (n % 10 == 1, "ignored"),
        "signal": (frame["b"] * 3, "search"),
        "grid": (n % 7, "search"),
        "customer_id": (n // 4, "account"),
        "card": ([f"c{k % 60}" for k in n], "account"),
        "device": (np.resize(["phone", "desk"], 200), "search"),
        "zip": (10_000 + n % 50, "identifier"),
        "genWeight": (frame["b"] + 3, "weight"),
    }
    table = read_table(
        save(frame.assign(**{name: values for name, (values, _) in extra.items()}), index=True)
    )
    assert {name: table.column(name).role for name in extra} == {
        name: role for name, (_, role) in extra.items()
    }
    assert table.column("index").role == "identifier"
    assert (table["source_id"][1], table["branch"][7], table["InvoiceID"][0]) == (
        598694977656708225,
        "0007",
        "C5",
    )
    assert not table.origin.remedies
    assert table.with_mixed(False).column("sparse").role == "ignored"


@pytest.mark.parametrize("name", ["CBK", "has_cbk", "is_attack", "Chargeback", "isFraud", "fraud_flag"])
@pytest.mark.parametrize("values", [(0, 1), ("No", "Yes")])
def test_outcomes_are_proposed_as_labels(frame, save, name, values):
    assert read_table(save(frame.assign(**{name: np.resize(values, 200)}))).label.name == name


def test_roles_survive_reading_again(frame, save):
    path = save(frame.assign(Run=np.arange(200) // 9, Class=[0, 1] * 100))
    table = read_table(path).choose(["a", "Run"], "Q", -1)
    again = read_table(path, **vars(options_of(table)))
    assert [(c.name, c.role) for c in again.columns] == [(c.name, c.role) for c in table.columns]
    assert again.signal == "-1"


def test_dates_are_searched_and_their_cuts_are_dates(frame, save, ranbox):
    frame["when"] = pd.Timestamp("2024-01-01") + pd.to_timedelta((frame["a"] * 40).round(), "D")
    path = save(frame)
    box = search(read_table(path), method="ranbox", columns=["a", "when"], trials=5).boxes[0]
    cut = box.cuts[1]
    assert isinstance(cut.low or cut.high, datetime)
    assert (cut.low or cut.high).strftime("%Y-%m-%d") in str(cut)
    assert (
        selected(frame, box.cuts[:1])
        & frame["when"].between(cut.low or datetime.min, cut.high or datetime.max)
    ).sum() == box.n_in
    printed = json.loads(
        ranbox("search", path, "--method", "ranbox", "--columns", "a,when", "--trials", 5, "--json")[1]
    )
    assert printed["boxes"][0]["cuts"][1]["low"] == (cut.low and cut.low.isoformat())


def test_repeats_are_kept_unless_they_are_to_be_dropped(frame, save):
    path = save(pd.concat([frame, frame[100:130]]).assign(id=range(230)))
    table = read_table(path)
    assert (table.rows, table.notices[0].startswith("Found 30 exact repeats")) == (230, True)
    cured = read_table(path, drop_duplicates=True)
    assert (cured.rows, cured.notices) == (200, ("Dropped 30 duplicate rows.",))


def test_discrete_rows_repeat_without_alarm(save):
    rng = np.random.default_rng(0)
    table = read_table(save(pd.DataFrame({"a": rng.integers(0, 100, 3000), "b": rng.integers(-1, 4, 3000)})))
    assert not table.notices


COLUMNS = {
    "M": [50.0, 70.0, 90.0, None],
    "Q1": [1, 1, -1, 1],
    "Q2": [-1, 1, 1, -1],
    "id": [2**60, 2**60 + 1, 3, 4],
    "odd & name": ["a", "b|c", "a", None],
    "when": [datetime(2024, 1, day, day) for day in (1, 2, 3, 4)],
    "single": np.array([0.1, 0.2, np.nan, 0.1], np.float32),
}


def value_of(formula):
    return evaluate(
        formula, {name: pa.chunked_array([values]) for name, values in COLUMNS.items()}
    ).to_pylist()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("M > 60 and Q1 != Q2", [False, False, True, None]),
        ("M > 60 & Q1 != Q2 || !(Q2 > 0)", [True, False, True, True]),
        ("not 60 < M <= 70", [True, False, True, None]),
        ("Q1 / 2 - M ** 2 % 7", [-0.5, 0.5, -1.5, None]),
        ("round(exp(log(M)))", [50, 70, 90, None]),
        (f"id == {2**60 + 1}", [False, True, False, False]),
        ("`odd & name` in ['b|c', 'z']", [False, True, False, None]),
        ("when >= '2024-01-03' or hour(when) == 1", [True, False, True, True]),
        ("missing(M) or Q1 == -1", [False, False, True, True]),
        ("single != 0.1", [False, True, None, False]),
        ("M / (Q1 + Q2)", [np.inf, 35, np.inf, None]),
    ],
)
def test_formulas(formula, expected):
    assert value_of(formula) == expected


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("m > 60", "Did you mean 'M'"),
        ("M = 60", "Compare with =="),
        ("M ^ 2", r"\*\*"),
        ("lg(M)", "Did you mean 'log'"),
        ("log(M, 2)", "takes 1 value"),
        ("`odd & name` + 1", "odd & name is text"),
        ("M and Q1", "M is not a condition"),
        ("M == 'a'", "is a number and 'a' is text"),
        ("when > 'soon'", "write a date"),
        ("9 ** 9 ** 9 ** 9", "uses no column"),
        ("__import__('os')", "no function '__import__'"),
        ("M.__class__", "no column"),
        ("[M for M in Q1]", "not something that a formula can hold"),
        ("-" * 4000 + "M", "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_formulas(formula, cause):
    with pytest.raises(InputError, match=cause):
        value_of(formula)


def test_filter_and_computed_columns_by_flag(frame, save, ranbox):
    flags = (
        "--compute",
        "r=a / b",
        "--where",
        "r > 0 and Q == 1",
        "--kind",
        "Q=number",
        "--ignore",
        "b",
        "--json",
    )
    found = json.loads(ranbox("inspect", save(frame), *flags)[1])
    assert found["rows"] == len(frame.query("a > 0 and Q == 1"))
    assert [column["role"] for column in found["columns"]] == ["search", "ignored", "ignored", "search"]
    assert ranbox("inspect", save(frame), "--where", "a > 99")[0] == 2


def test_mixing(frame, save):
    labelled = save(frame.assign(label=np.where(frame["Q"] > 0, "top", "qcd")))
    table = read_table(labelled, signal="top", mix_signal=60, mix_background=15, sample_seed=2)
    assert (table.rows, (table["label"] == "top").sum()) == (75, 60)
    assert table["a"].tolist() == frame["a"][table.source_rows(np.arange(75))].tolist()
    assert len(set(table["a"])) == 75
    with pytest.raises(InputError, match=r"only \d+ signal rows"):
        read_table(labelled, mix_signal=150)

    second = save(frame[["b", "a"]] + 100, "signal.csv")
    table = read_table(save(frame), signal_file=second, mix_signal=7, mix_background=50)
    assert (table.names, table.rows, table.label.name) == (["a", "b", "signal"], 57, "signal")
    assert np.array_equal(table["a"] > 50, table["signal"] == 1)
    assert table["signal"].sum() == 7
    assert "only one of the two files has them: Q" in table.notices[0]
