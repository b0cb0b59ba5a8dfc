"""The review, from Python and the command."""

import numpy as np
import pandas as pd
import pytest

import ranbox_gui
from ranbox_gui import InputError
from ranbox_gui.kernels.layout import DEPTH
from ranbox_gui.monitor import Monitor
from ranbox_gui.reviewing import ranking, similarity
from ranbox_gui.space.selection import select
from ranbox_gui.tables.from_python import as_table
from tests.payments import month


def two_kinds(each=40, rows=1000):
    """The first rows are of one kind and the next of another. Then come as many that are odder, and of no interest."""
    values = np.random.default_rng(0).normal(size=(rows, 6))
    for kind, shift in enumerate((4.5, 4.5, 8)):
        values[kind * each : (kind + 1) * each, 2 * kind : 2 * kind + 2] += shift
    return pd.DataFrame(values.round(3), columns=list("abcdef")), np.arange(rows) < 2 * each


def review(frame, **options):
    return ranbox_gui.review(frame, effort="quick", **options)


def answer(queue, truth, turns, at_once=5):
    for _ in range(turns):
        rows = queue.next(at_once)
        queue.mark(rows, truth[rows])
    return np.array(list(queue.marks))


def test_the_kernel_is_its_definition():
    frame = two_kinds(5, 80)[0].assign(shop=[f"s{n // 2}" for n in range(80)])
    data = select(as_table(frame).with_mixed(True).choose(list(frame), None, None), Monitor())
    alike, rows = similarity.Similarity(data, 0, Monitor()), np.array([0, 1, 7, 76, 77, 79])

    def shared(one, other):
        total = 0.0
        for leaves in alike._leaves.astype(int):
            steps = max(n for n in range(DEPTH + 1) if leaves[one] >> DEPTH - n == leaves[other] >> DEPTH - n)
            total += np.mean(leaves >> DEPTH - steps == leaves[one] >> DEPTH - steps) ** -0.5 - 1
        return total

    def kernel(one, other):
        by_forest = shared(one, other) / np.sqrt(shared(one, one) * shared(other, other))
        by_direction = ((1 + alike.directions[one] @ alike.directions[other]) / 2) ** 8
        together = sum(group[one] == group[other] != similarity.NO_GROUP for group in alike.groups)
        return (
            similarity.OF_FOREST * by_forest
            + similarity.OF_DIRECTION * by_direction
            + similarity.OF_GROUP * together
        )

    wanted, weights = np.array([[kernel(a, b) for b in rows] for a in rows]), np.linspace(-1, 2, len(rows))
    assert len(alike.groups) == 1
    assert alike.between(rows, rows) == pytest.approx(wanted, abs=1e-4)
    assert alike.weighted(slice(None), rows, weights)[rows] == pytest.approx(wanted @ weights, abs=1e-4)


def test_noes_move_on_and_yeses_end_in_a_rule_for_each_kind(tmp_path, ranbox):
    frame, truth = two_kinds()
    queue = review(frame)
    assert queue.next(5).tolist() == queue.next(5).tolist()
    with pytest.raises(InputError, match="first yes"):
        queue.result()
    seen = answer(queue, truth, 16)
    assert len(set(seen)) == 80
    assert truth[seen].sum() >= 62
    assert set(np.argsort(-queue.oddness())[:20]) <= set(range(120))
    result = queue.result()
    held = np.isin(np.arange(1000), np.concatenate([result.rows_in(box) for box in result.findings]))
    assert (held != truth).sum() < 20

    queue.mark(999, None, "=ask")
    queue.save(tmp_path / "a.ranbox")
    assert (
        ranbox(
            "export", tmp_path / "a.ranbox", "--marks", tmp_path / "m.csv", "--review", tmp_path / "r.csv"
        )[0]
        == 0
    )
    marks, rest = (pd.read_csv(tmp_path / name) for name in ("m.csv", "r.csv"))
    assert (marks.source_row - 1).tolist() == [*seen, 999]
    assert marks.mark.tolist() == [*np.where(truth[seen], "yes", "no"), "skipped"]
    assert marks.note.iloc[-1] == "'=ask"
    assert sorted(rest.source_row - 1) == sorted(set(range(1000)) - set(seen))
    assert rest.oddness.to_numpy() == pytest.approx(queue.oddness()[rest.source_row - 1], abs=1e-6)


def test_a_second_kind_is_found_while_the_first_still_gives_yeses(monkeypatch):
    frame, truth = two_kinds(each=70, rows=2500)
    queue = review(frame.iloc[np.r_[:140, 210:2500]], like_rows="1,2,3")
    assert (answer(queue, np.r_[truth[:140], truth[210:]], 9) >= 70).any()
    monkeypatch.setattr(ranking, "FIRST_EXPLORING", -1)
    while len(queue.marks) > 3:
        queue.undo()
    assert (answer(queue, np.r_[truth[:140], truth[210:]], 9) < 70).all()


def test_a_yes_brings_its_account_and_a_no_ends_that():
    frame = month(0).drop(columns="fraud")
    queue, own = (
        review(frame, account="card"),
        np.flatnonzero(frame.card == frame.card.value_counts().index[1]),
    )
    queue.mark(own[0], True)
    rows = queue.next(len(own) - 1)
    assert sorted(rows) == own[1:].tolist()
    assert f"The same card as row {own[0] + 1}" in queue.why(rows[0])
    queue.mark(rows[0], False)
    assert "The same card" not in queue.why(queue.next(1)[0])
    assert "This card has 7 other rows in the hour before" in queue.why(891)


def test_reasons_are_in_the_columns_own_units():
    frame = two_kinds()[0].assign(colour=np.where(np.arange(1000) == 500, "<b>red", "blue"))
    frame.loc[500, "a"] = 2055.0
    text = review(frame).why(500)
    assert f"a is 2,055, the highest of all (usually {np.sort(frame.a)[500]:.4g})" in text
    assert "colour is <b>red, as in no other row" in text


def test_a_reference_leads_to_what_is_new_and_its_rows_are_not_shown():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(1600, 3)), columns=list("abc")).assign(month=np.arange(1600) // 800)
    frame.loc[1520:, ["a", "b"]] = rng.normal(0.3, 0.05, (80, 2))
    queue = ranbox_gui.review(frame, reference_where="month == 0")
    assert (queue.next(1) >= 1520).all()
    assert "finding 1" in queue.why(queue.next(1)[0])
    assert np.isnan(queue.scores()).tolist() == (frame.month == 0).tolist()


def test_every_row_comes_once_and_bad_answers_change_nothing():
    queue = review(two_kinds(3, 40)[0])
    for rows, answers, message in (
        ([40], True, "no row at place 40"),
        ([-1], True, "no row at place -1"),
        ([0.5], True, "places in the table"),
        ([0, 1], [True], "one answer"),
        ([0, 1], [True, "no"], "True, False, or None"),
    ):
        with pytest.raises(InputError, match=message):
            queue.mark(rows, answers)
    assert not queue.marks
    assert sorted(answer(queue, np.array([True, False, None, None] * 10), 7, 7)) == list(range(40))
    assert not len(queue.next(3))
