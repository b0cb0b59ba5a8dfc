"""What is new, against a reference?"""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import fisher_exact

from ranbox_gui import InputError, read_table, search
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.cuts.box import Objective
from ranbox_gui.monitor import Monitor
from tests import naive
from tests.question_tables import f1, plain, two_periods, with_cluster
from tests.samples import selected

NOW, THEN = with_cluster(plain(0), range(30), a=2, b=-2), plain(1, 1200)


def test_a_dozen_rows_where_the_reference_has_none():
    now, then = with_cluster(plain(0, 2000), range(12), a=3, b=-3), plain(1, 2000)
    result = search(now, reference=then)
    assert result.options.method == "new"
    assert f1(result, result.findings[0], range(12)) > 0.7
    assert result.findings[0].n_reference <= 1
    assert (result.thinned, result.remarks.facts.columns) == ((), ())
    for box in result.findings:
        n_in, n_reference = selected(now, box.cuts).sum(), selected(then, box.cuts).sum()
        assert (box.n_in, box.n_reference) == (n_in, n_reference)
        assert box.score == pytest.approx(naive.z_pl(n_in, n_reference, 1.0))


def test_a_category_that_the_reference_never_had():
    now, then = (plain(seed).assign(shop=np.resize(list("pqrst"), 600)) for seed in (0, 1))
    now.loc[:14, "shop"] = "new"
    first = search(now, reference=then, mixed=True).findings[0]
    assert [(cut.column, cut.values) for cut in first.cuts] == [("shop", ("new",))]
    assert (first.n_in, first.n_reference) == (15, 0)


def test_one_table_is_split_by_a_condition_and_its_losses_have_their_own_list(ranbox, tmp_path):
    frame = two_periods()
    frame.to_csv(tmp_path / "year.csv", index=False)
    flags = tmp_path / "year.csv", "--compute", "season=month/3", "--reference-where", "month < 6"
    found = json.loads(ranbox("search", *flags, "--json")[1])
    assert found["rows"] == (frame.month >= 6).sum()
    assert {cut["column"] for box in found["findings"] for cut in box["cuts"]} <= set("abcd")
    assert {cut["column"] for cut in found["findings"][0]["cuts"]} == {"a", "b"}
    lost = found["thinned"][0]
    edges = {cut["column"]: (cut["low"], cut["high"]) for cut in lost["cuts"]}
    assert edges["c"] == (pytest.approx(1.2, abs=0.1), None)
    assert lost["n_in"] < lost["n_expected"] / 5
    assert "Thinned out:" in ranbox("search", *flags)[1]


def test_a_label_that_picks_the_reference_is_no_test():
    frame = NOW.assign(truth=NOW.index % 2)
    assert "no test of the findings" in search(frame, reference_where="truth == 0", label="truth").notices[0]


def test_a_run_that_found_nothing_can_still_be_exported(ranbox, tmp_path):
    path, analysis = tmp_path / "t.csv", tmp_path / "t.ranbox"
    NOW[:100].to_csv(path, index=False)
    assert "Nothing was found" in ranbox("search", "--reference", path, path, "--save", analysis)[2]
    status, command, _ = ranbox("export", analysis, "--code", "command", "--boxes", tmp_path / "b.csv")
    assert (status, "--method=new" in command) == (0, True)
    assert "There is no box 1" in ranbox("export", analysis, "--code", "sql")[2]


def test_a_half_without_any_weight_is_refused():
    with pytest.raises(InputError, match="weight above zero"):
        search(NOW[:100].assign(w=np.eye(100)[3]), reference=THEN, weight="w", holdout=True)


def test_a_shift_of_the_whole_table_is_named():
    result = search(plain(0).assign(d=lambda frame: frame.d + 0.7), reference=THEN)
    assert result.remarks.facts.columns == ("d",)
    assert "has shifted from the reference, in d." in result.notices[0]


def test_weights_undo_a_biased_simulation():
    rng = np.random.default_rng(0)
    now = pd.DataFrame({"x": rng.normal(size=1500), "y": rng.normal(size=1500)})
    simulated = pd.DataFrame({"x": rng.normal(0.6, 1, 3000), "y": rng.normal(size=3000)})
    simulated["w"] = np.exp(-0.6 * simulated.x)
    biased, weighted = (
        search(now, reference=simulated, reference_weight=name, uncertainty=0) for name in ("", None)
    )
    assert (biased.remarks.facts.columns, weighted.remarks.facts.columns, weighted.thinned) == (
        ("x",),
        (),
        (),
    )
    assert weighted.findings[0].score < biased.findings[0].score / 2


def test_weighted_rows_count_as_fewer_equal_ones():
    now = NOW.assign(w=np.random.default_rng(0).lognormal(0, 0.7, len(NOW)))
    result = search(now, reference=THEN, weight="w")
    box = result.findings[0]
    weights = now.w[result.rows_in(box)]
    assert "w" not in result.space.names
    assert (box.n_in, box.weight_in) == (len(weights), pytest.approx(weights.sum()))
    assert box.n_effective == pytest.approx(weights.sum() ** 2 / (weights**2).sum(), rel=0.1)
    assert box.n_effective < 0.9 * box.n_in
    assert box.n_expected == pytest.approx((box.n_reference + 1) * now.w.sum() / len(THEN))


def test_the_unit_of_the_weights_changes_nothing():
    usual = search(NOW, reference=THEN).findings
    scaled = search(NOW.assign(w=0.25), reference=THEN.assign(v=64.0), weight="w", reference_weight="v")
    assert [box.cuts for box in scaled.findings] == [box.cuts for box in usual]
    assert [box.score for box in scaled.findings] == pytest.approx([box.score for box in usual])


@pytest.mark.parametrize("side", ["weight", "reference_weight"])
@pytest.mark.parametrize(
    ("weights", "words"),
    [
        (np.r_[-700.0, np.ones(599)], "weights in column 'w' .* add up to less than nothing"),
        (np.r_[np.nan, np.ones(599)], "Column 'w' of the .* has 1 blank or infinite weight"),
        (np.zeros(600), "Every weight in column 'w' is zero"),
        (np.resize(["light", "heavy"], 600), "'w'"),
    ],
    ids=["negative", "blank", "zero", "text"],
)
def test_unusable_weights_are_refused_by_name(side, weights, words):
    with pytest.raises(InputError, match=words):
        search(NOW.assign(w=weights), reference=plain(1).assign(w=weights), columns=["a", "b"], **{side: "w"})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reference": THEN.rename(columns={"b": "B"})}, "lacks 'b'"),
        ({"reference": THEN.add_prefix("old_")}, "lacks 'a', 'b'"),
        ({"reference": THEN[:0]}, "reference.* (no rows|has 0)"),
        ({"reference": THEN[:3]}, "reference.* has 3"),
        ({"reference": THEN.assign(a=np.nan), "columns": ["a"]}, "a was blank.* No other column is left"),
        ({"reference": THEN, "reference_weight": "w"}, "no column 'w' for weights"),
        ({"reference_where": "d > 99"}, "No row meets 'd > 99'"),
        ({"reference_where": "d < 99"}, "Every row meets 'd < 99'"),
        ({"reference_where": "month < 6"}, "month"),
        ({"reference_where": "d < 0", "reference": THEN}, "not both"),
        ({"method": "new"}, "needs a second table"),
    ],
)
def test_a_reference_that_cannot_serve_names_the_cause(options, words):
    with pytest.raises(InputError, match=words):
        search(NOW, **options)


def test_several_files_and_a_pattern_are_one_table(ranbox, tmp_path):
    now, then = ([tmp_path / f"{name}{n}.csv" for n in (1, 2)] for name in ("now", "then"))
    for frame, paths in ((NOW, now), (THEN, then)):
        frame[:250].to_csv(paths[0], index=False)
        frame[250:].iloc[:, ::-1].to_csv(paths[1], index=False)
    wanted = search(NOW, reference=THEN).findings
    assert search(now, reference=tmp_path / "then*.csv").findings == wanted
    analysis = tmp_path / "a.ranbox"
    out = ranbox("search", tmp_path / "now?.csv", "--reference", *then, "--json", "--save", analysis)[1]
    assert [box["score"] for box in json.loads(out)["findings"]] == [box.score for box in wanted]
    command = ranbox("export", analysis, "--code", "command")[1]
    assert all(path.name in command for path in now + then)
    NOW.drop(columns="c").to_csv(tmp_path / "other.csv", index=False)
    for paths, words in (
        (tmp_path / "none*.csv", "No file matches"),
        ([now[0], tmp_path / "now*.csv"], "named twice"),
        ([now[0], tmp_path / "other.csv"], "differ in the columns 'c'"),
    ):
        with pytest.raises(InputError, match=words):
            read_table(paths)


def test_a_condition_is_the_background_even_if_it_is_also_the_null():
    result = search(two_periods(), reference_where="month < 6", trials=5, null="reference", toys=1)
    assert (result.options.method, result.findings[0].background) == ("ranbox", "reference")


def test_the_held_out_test_is_fishers():
    result = search(NOW, reference=THEN)
    box = result.findings[-1]
    counts = [[box.n_in, len(NOW) - box.n_in], [box.n_reference, len(THEN) - box.n_reference]]
    assert result.scorer.fit(Reference).test(box.cuts).p == pytest.approx(fisher_exact(counts, "greater")[1])


@pytest.mark.parametrize("sides", [["weight"], ["reference_weight"], ["weight", "reference_weight"]], ids=str)
def test_both_checks_work_with_weights(sides):
    rng = np.random.default_rng(0)
    now, then = (frame.assign(w=rng.uniform(0.5, 2, len(frame))) for frame in (NOW, THEN))
    result = search(now, reference=then, toys=4, holdout=True, max_boxes=1, **dict.fromkeys(sides, "w"))
    assert all(result.toys.best_scores)
    assert (result.findings[0].p_global, result.findings[0].p_holdout < 0.05) == (0.2, True)


def test_pseudo_data_keep_the_way_in_which_each_side_was_sampled():
    rng = np.random.default_rng(0)
    x, y = rng.normal(-0.3, 1, 600), rng.normal(0.5, 1, 600)
    now, then = {"x": x, "w": np.exp(0.3 * x)}, {"x": y, "w": np.exp(-0.5 * y)}
    result = search(now, reference=then, weight="w")
    sides = Reference.pseudo_data(
        result.space.sample, result.scorer.fit(Reference).rows, Objective("reference"), Monitor()
    )(rng)
    for side, mean in zip(sides, (-0.3, 0.5), strict=True):
        assert (side.size, side.columns["x"].mean()) == (600, pytest.approx(mean, abs=0.15))
        assert np.average(side.columns["x"], weights=side.weights) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize(
    ("options", "method", "background"),
    [
        ({"method": "auto"}, "new", "reference"),
        ({"trials": 5}, "ranbox", "reference"),
        ({"like": None, "within": None}, "new", "reference"),
        ({"null": "independent", "max_boxes": 1}, "ranbox", "reference"),
        ({"null": "reference", "effort": "quick"}, "auto", None),
        ({"null": "independent", "method": "auto", "effort": "quick"}, "auto", None),
    ],
    ids=str,
)
def test_the_search_that_a_reference_asks_for(options, method, background):
    result = search(NOW[["a", "b"]][:100], reference=THEN, toys=int("null" in options), **options)
    assert result.options.method == method
    assert background in (None, result.findings[0].background)


def test_a_large_new_group_is_a_finding_and_no_shift():
    found = search(with_cluster(plain(0, 2000), range(300), a=3, b=-3), reference=plain(1, 2000))
    assert found.findings[0].n_in >= 290
    assert found.remarks.facts.columns == ()


def test_rows_that_break_only_a_correlation_are_far_from_the_reference():
    now, then = (plain(seed, 1000).assign(b=lambda each: each.a + 0.1 * each.b) for seed in (0, 1))
    found = search(with_cluster(now, range(15), a=0.5, b=-0.3), reference=then)
    assert f1(found, found.findings[0], range(15)) > 0.7
