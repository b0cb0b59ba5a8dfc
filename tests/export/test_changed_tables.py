"""A saved analysis whose table has changed since."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.answers import answers_in, as_options
from ranbox_gui.analysis.contents import Analysis, Mark, Run
from ranbox_gui.backgrounds.guide import truest_guide, with_links
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.question import row_numbers
from ranbox_gui.searches.run import revive

ROWS = 400
MARKED = list(range(5, 335, 10))
"""The index of 33 frauds. It is never written, and so says which row a row really is."""


def payments(rows=ROWS, first=0):
    rng = np.random.default_rng(first)
    frame = pd.DataFrame(
        {
            "amount": rng.lognormal(3, 1, rows).round(2),
            "risk": rng.normal(size=rows),
            "hour": rng.integers(0, 24, rows),
            "shop": rng.choice(["a", "b", "c"], rows),
        },
        range(first, first + rows),
    )
    frame.loc[frame.index.isin(MARKED), "risk"] += 6
    return frame


def identified(frame):
    return frame.assign(txn_id=[f"T{n**3 % 10007}" for n in frame.index])


def with_accounts(frame):
    return frame.assign(user_id=frame.index % 40)


def coarse(frame):
    """Every row has many copies."""
    return frame[["shop"]].assign(late=frame["hour"] // 12, high=(frame["risk"] > 3).astype(int))


def numbered(frame, name="id", first=1, step=1):
    return frame.assign(**{name: np.arange(len(frame)) * step + first})


def added(frame, kind=lambda frame: frame, at=0):
    return pd.concat([frame[:at], kind(payments(27, 1000)), frame[at:]])


def shuffled(frame):
    return frame.sample(frac=1, random_state=0)


def edited(frame, rows, **values):
    frame = frame.copy()
    frame.loc[rows, list(values)] = list(values.values())
    return frame


def copy_of(frame, row):
    return frame.loc[[row]].set_axis([2000])


def as_text(rows):
    return ", ".join(str(row + 1) for row in rows)


ANSWERS = answers_in({"like_rows": as_text(MARKED)})


def reopened(folder):
    return saved.load(folder / "a.ranbox", {}, Monitor())


def marked_in(frame, text):
    return sorted(frame.index[[number - 1 for number in row_numbers(text, "like_rows")]])


def followed(folder, before, after, **reading):
    """The rows that have the window's marks after a change, and the warning."""
    before.to_csv(folder / "t.csv", index=False)
    saved.save(
        Analysis(read_table(folder / "t.csv", **reading), answers=ANSWERS),
        folder / "a.ranbox",
        False,
        Monitor(),
    )
    after.to_csv(folder / "t.csv", index=False)
    loaded = reopened(folder)
    return marked_in(after, as_options(loaded.analysis.answers)["like_rows"]), loaded.warning


PLAIN, NAMED = payments(), identified(payments())
LABELLED = PLAIN.assign(is_fraud=(PLAIN.index < 3).astype(int))
TWINS = pd.concat([PLAIN, copy_of(PLAIN, 15)])
CHANGES = {
    "rows added": (PLAIN, added(PLAIN), []),
    "sorted": (PLAIN, PLAIN.sort_values("amount"), []),
    "rows removed": (PLAIN, PLAIN[20:], [5, 15]),
    "most rows removed": (PLAIN, PLAIN[300:], MARKED[:-3]),
    "edited without an identifier": (PLAIN, edited(added(PLAIN), [15], amount=1.0), [15]),
    "columns added and reordered": (PLAIN, added(PLAIN).assign(new=1.5).iloc[:, ::-1], []),
    "a column removed": (PLAIN, added(PLAIN).drop(columns="shop"), []),
    "a column worked out anew": (PLAIN, shuffled(PLAIN).assign(amount=PLAIN["amount"] * 1.1), []),
    "last digits lost": (PLAIN, added(PLAIN).round(14), []),
    "a column turned to text": (PLAIN, edited(added(PLAIN).astype({"hour": object}), [0], hour="x9"), []),
    "labels corrected": (LABELLED, edited(shuffled(LABELLED), MARKED, is_fraud=1), []),
    "another table": (PLAIN, payments(ROWS, 1000), MARKED),
    "a copy added": (PLAIN, pd.concat([copy_of(PLAIN, 15), PLAIN]), []),
    "an unmarked copy": (TWINS, added(TWINS), []),
    "a near copy left": (PLAIN, pd.concat([PLAIN.drop(15), copy_of(PLAIN, 15).assign(hour=99)]), [15]),
    "few values": (coarse(PLAIN), pd.concat([coarse(payments(1, 1000)).assign(shop="d"), coarse(PLAIN)]), []),
    "edited with an identifier": (NAMED, edited(shuffled(NAMED), MARKED, amount=1.0, risk=0.0), []),
    "a copy under another identifier": (
        NAMED,
        pd.concat([identified(copy_of(PLAIN, 15)), NAMED.drop(15)]),
        [15],
    ),
    "a copy under the same identifier": (
        NAMED,
        edited(pd.concat([NAMED, copy_of(NAMED, 15)]), [25], amount=1.0),
        [],
    ),
    "an identifier used again": (NAMED, pd.concat([copy_of(NAMED, 15).assign(amount=1.0), NAMED]), []),
    "identifiers drawn anew": (NAMED, shuffled(NAMED).assign(txn_id=NAMED["txn_id"].to_numpy()), []),
    "accounts": (with_accounts(PLAIN), with_accounts(added(PLAIN).drop(15)), [15]),
    "a counter renumbered": (numbered(PLAIN), numbered(added(PLAIN)), []),
    "a counter renumbered near its end": (numbered(PLAIN), numbered(added(PLAIN, at=320)), []),
    "a counter closed over a row": (numbered(PLAIN), numbered(PLAIN.drop(325)), [325]),
    "a counter of any name": (numbered(PLAIN, "n", 501), numbered(added(PLAIN, at=320), "n", 501), []),
    "a counter in tens": (numbered(PLAIN, step=10), numbered(added(PLAIN, at=320), step=10), []),
    "a counter in text": (
        PLAIN.assign(id=[f"P{n}" for n in range(ROWS)]),
        added(PLAIN, at=320).assign(id=[f"P{n}" for n in range(ROWS + 27)]),
        [],
    ),
    "a counter that was kept": (numbered(PLAIN), edited(shuffled(numbered(PLAIN)), [15], amount=1.0), []),
    "a copy under the next number": (
        numbered(PLAIN),
        pd.concat([numbered(PLAIN).drop(15), copy_of(PLAIN, 15).assign(id=ROWS + 1)]),
        [15],
    ),
    "another table with a counter": (numbered(PLAIN), numbered(payments(ROWS, 1000)), MARKED),
    "a counter beside an identifier": (
        numbered(NAMED),
        edited(numbered(added(NAMED, identified)), [15], amount=1.0),
        [],
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_marks_follow_their_rows_or_are_named(tmp_path, change):
    before, after, lost = CHANGES[change]
    rows, warning = followed(tmp_path, before, after)
    assert rows == [row for row in MARKED if row not in lost]
    assert ("taken off" in warning) == bool(lost)
    assert all(f"row {row + 1}" in warning for row in lost)


def test_a_lost_row_is_named_by_its_identifier(tmp_path):
    assert f"row 16 (txn_id {NAMED['txn_id'][15]})" in followed(tmp_path, NAMED, NAMED.drop(15))[1]


def test_a_renumbered_counter_does_not_lead_to_other_values(tmp_path):
    before, after = numbered(coarse(PLAIN)), numbered(shuffled(coarse(PLAIN)))
    rows, _ = followed(tmp_path, before, after)
    assert coarse(PLAIN).loc[rows].value_counts().equals(coarse(PLAIN).loc[MARKED].value_counts())


def test_rows_that_a_filter_leaves_out_move_the_numbers_too(tmp_path):
    after = added(PLAIN, lambda frame: frame.assign(amount=-1.0))
    assert followed(tmp_path, PLAIN, after, where="amount > 0") == (MARKED, "")


def test_marks_outside_a_new_sample_are_named(tmp_path):
    rows, warning = followed(tmp_path, PLAIN, added(PLAIN), sample=380)
    assert 25 < len(rows) < 33
    assert all(
        (row in rows) != (f"row {row + 1}," in warning.replace(" and", ",").replace(".", ","))
        for row in MARKED
    )
    assert set(rows) < set(MARKED)


def test_stacked_files_that_each_count_their_rows(tmp_path):
    numbered(PLAIN[200:]).to_csv(tmp_path / "u.csv", index=False)
    numbered(PLAIN[:200]).to_csv(tmp_path / "t.csv", index=False)
    table = read_table([tmp_path / "t.csv", tmp_path / "u.csv"])
    saved.save(Analysis(table, answers=ANSWERS), tmp_path / "a.ranbox", False, Monitor())
    numbered(added(PLAIN[:200], at=150)).to_csv(tmp_path / "t.csv", index=False)
    assert (
        marked_in(added(PLAIN, at=150), as_options(reopened(tmp_path).analysis.answers)["like_rows"])
        == MARKED
    )


def test_a_number_that_a_signal_file_shares_does_not_mark_a_stranger(tmp_path):
    payments(30, 3000).to_csv(tmp_path / "s.csv", index=False)
    rows, warning = followed(tmp_path, PLAIN, PLAIN[20:], signal_file=tmp_path / "s.csv")
    assert (rows, "5 of 33 marked rows" in warning) == (MARKED[5:], True)


def save_likes(folder, **reading):
    PLAIN.to_csv(folder / "t.csv", index=False)
    result = search(read_table(folder / "t.csv", **reading), like_rows=as_text(MARKED), unlike_rows="1, 2")
    result.save(folder / "a.ranbox")
    return result


def test_a_run_its_exports_and_a_second_save_follow(tmp_path, ranbox):
    before, after = save_likes(tmp_path), added(PLAIN).drop(15)
    after.to_csv(tmp_path / "t.csv", index=False)
    kept = [row for row in MARKED if row != 15]
    _, command, said = ranbox(
        "export", tmp_path / "a.ranbox", "--review", tmp_path / "r.csv", "--code", "command"
    )
    assert "1 of 35 marked rows" in said
    flags = dict(word.partition("=")[::2] for word in shlex.split(command))
    assert (marked_in(after, flags["--like-rows"]), marked_in(after, flags["--unlike-rows"])) == (
        kept,
        [0, 1],
    )
    to_review = after.index[pd.read_csv(tmp_path / "r.csv")["source_row"] - 1]
    assert set(after.index) - set(to_review) == {0, 1, *kept}

    saved.save(reopened(tmp_path).analysis, tmp_path / "a.ranbox", False, Monitor())
    assert reopened(tmp_path).warning == ""
    shuffled(after).to_csv(tmp_path / "t.csv", index=False)
    record = reopened(tmp_path).analysis.runs[0].record
    assert marked_in(shuffled(after), record.options.like_rows) == kept
    assert record.findings[0].n_known == len(set(before.rows_in(before.findings[0])) & set(kept))
    assert "row 16." in record.notices[0]
    assert not any("recovered" in notice for notice in record.notices)


def as_format_2(path):
    data = json.loads(path.read_text())
    del data["marked_rows"]
    for run in data["runs"]:
        facts = run["remarks"].pop("facts")
        run["remarks"]["recovery"] = [facts["recovered"], facts["known"]]
        for box in (*run["findings"], *(member for each in run["findings"] for member in each["members"])):
            box["n_known"] = box.pop("counts")["n_known"]
    path.write_text(json.dumps(data | {"version": 2}))


@pytest.mark.parametrize("reading", [{}, {"where": "amount > 0"}, {"columns": ["risk"]}])
def test_row_numbers_alone_stand_only_while_the_file_is_the_same(tmp_path, ranbox, reading):
    before = save_likes(tmp_path, **reading)
    as_format_2(tmp_path / "a.ranbox")
    loaded = reopened(tmp_path)
    assert (loaded.warning, loaded.analysis.runs[0].record.options) == ("", before.options)

    added(PLAIN, lambda frame: frame.assign(amount=-1.0)).to_csv(tmp_path / "t.csv", index=False)
    loaded = reopened(tmp_path)
    assert all(f"row {row + 1}" in loaded.warning for row in MARKED)
    result = revive(loaded.analysis.runs[0].record, Monitor())
    assert (result.options.like_rows, result.space.sample.known) == (None, None)
    assert [box.cuts for box in result.findings] == [box.cuts for box in before.findings]
    outputs = ("--rows", tmp_path / "r.csv", "--report", tmp_path / "r.pdf", "--boxes", tmp_path / "b.csv")
    assert ranbox("export", tmp_path / "a.ranbox", *outputs)[0] == 0
    assert len(pd.read_csv(tmp_path / "r.csv")) == result.findings[0].n_in
    assert ranbox("export", tmp_path / "a.ranbox", "--code", "command")[0] == 2
    saved.save(loaded.analysis, tmp_path / "a.ranbox", False, Monitor())
    assert reopened(tmp_path).analysis.runs[0].record.findings == result.findings


def test_findings_keep_their_shelves_and_stars_and_get_new_guides(tmp_path):
    frame = edited(PLAIN, MARKED, hour=3)
    frame.to_csv(tmp_path / "t.csv", index=False)
    before = search(tmp_path / "t.csv", effort="quick")
    edit = replace(before.scorer.recut(before.findings[0], before.findings[0].cuts[:1]), copy=1)
    marks = {before.findings[-1].identity: Mark(True, "ring", "a note"), edit.identity: Mark(name="mine")}
    saved.save(Analysis.of(Run(before, (edit,), marks)), tmp_path / "a.ranbox", False, Monitor())
    pd.concat([payments(ROWS, 1000), frame]).to_csv(tmp_path / "t.csv", index=False)
    (run,) = reopened(tmp_path).analysis.runs
    after = revive(run.record, Monitor())
    assert any(box.reason for box in before.findings)
    for old, new in zip(before.findings, after.findings, strict=True):
        assert (new.cuts, new.shelf, new.reason) == (old.cuts, old.shelf, old.reason)
        assert new.n_in == len(after.rows_in(new))
        assert old.guide != new.guide == with_links(after.scorer, new, truest_guide(after.scorer, new))
    assert (run.mark(after.findings[-1]), run.mark(run.edits[0])) == tuple(marks.values())
