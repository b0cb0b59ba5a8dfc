import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

from ranbox_gui import InputError, search
from ranbox_gui.backgrounds.gaussian_copula import GaussianCopula
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.run import run_search
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests import naive
from tests.samples import index_of, named, selected, tied_values

METHODS = [
    {"method": "ranbox", "trials": 150, "dims": 4},
    {"method": "iter", "keep": 4, "dims": 4},
    {"method": "grow", "trials": 300},
]


def correlated(seed, rows=3000, signal=0):
    """Strongly correlated columns, with a small cluster that goes against the correlation."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, 6)) + 1.5 * rng.normal(size=(rows, 1))
    values[:signal, :4] = [1, -1, 1, -1] + 0.25 * rng.normal(size=(signal, 4))
    return pd.DataFrame(named(values)).assign(label=(np.arange(rows) < signal) * 1)


@pytest.mark.parametrize("options", METHODS, ids=str)
def test_the_correlated_background_sees_past_correlations(options):
    frame = correlated(0, signal=60)
    assert search(frame, background="volume", statistic="zpl", **options).boxes[0].gain < 3
    assert search(frame, background="correlated", statistic="zpl", **options).boxes[0].gain > 25


@pytest.mark.parametrize("statistic", ["zpl", "ratio"])
@pytest.mark.parametrize("options", METHODS, ids=str)
def test_a_reference_is_matched_by_name_and_its_size_counts(options, statistic):
    frame, reference = correlated(0, signal=80), correlated(1, 9000).iloc[:, ::-1]
    result = search(frame, reference=reference, statistic=statistic, **options)
    assert result.boxes[0].gain > 20
    for box in result.boxes + result.findings:
        n_in, n_reference = selected(frame, box.cuts).sum(), selected(reference, box.cuts).sum()
        assert (box.n_in, box.n_expected) == (n_in, pytest.approx((n_reference + 1) / 3))
        wanted = naive.z_pl(n_in, n_reference, 1 / 3) if statistic == "zpl" else n_in / (box.n_expected + 1)
        assert box.score == pytest.approx(wanted)


def test_reference_by_flag_with_pca_and_with_faults(ranbox, tmp_path):
    frame, reference = correlated(0, 600), correlated(1, 900)
    reference.loc[:4, "x1"] = np.nan
    frame.to_csv(tmp_path / "now.csv", index=False)
    reference.to_parquet(tmp_path / "then.parquet")
    flags = "--reference", tmp_path / "then.parquet", "--pca", 3, "--trials", 5, "--json", "--no-mixed"
    found = json.loads(ranbox("search", tmp_path / "now.csv", *flags)[1])
    assert found["boxes"][0]["against"] == "the reference table"
    assert "Left out 5 reference rows" in found["notices"][0]
    with pytest.raises(InputError, match="lacks 'x2'"):
        search(frame, reference=reference.drop(columns="x2"))
    with pytest.raises(InputError, match="needs a second table"):
        search(frame, background="reference")
    with pytest.raises(InputError, match="Grow cannot use sidebands"):
        search(frame, method="grow", background="sidebands")


def test_the_copula_fit_allows_for_ties_and_integrates_boxes():
    rng, truth = np.random.default_rng(0), np.array([[1, 0.5, -0.3], [0.5, 1, 0], [-0.3, 0, 1]])
    values = rng.multivariate_normal(np.zeros(3), truth, 20_000)
    values[:, 1] = values[:, 1] > 0.3
    copula = GaussianCopula(index_of(values), Monitor())
    assert copula.correlation == pytest.approx(truth, abs=0.03)
    bounds = np.array([[0.0, 0.1], [0.8, 1.0], [0.3, 0.5]])
    low, high = norm.ppf(bounds.T)
    assert copula.probability([0, 1, 2], bounds) == pytest.approx(
        multivariate_normal(cov=copula.correlation).cdf(high, lower_limit=low), rel=0.02
    )


@pytest.mark.parametrize("seed", range(2))
def test_measuring_off_the_grid_equals_counting(seed):
    rng = np.random.default_rng(seed)
    values = tied_values(rng, 700, 6)
    scorer, ranks = search(values, trials=1).scorer, naive.mid_ranks(values)
    cuts = [
        Cut(f"x{c}", *np.quantile(values[:, c], [rng.uniform(0, 0.3), rng.uniform(0.6, 1)]).tolist())
        for c in range(3)
    ]
    inside, outer, volumes = selected(named(values), cuts), np.ones(700, bool), np.ones(2)
    for column, cut in enumerate(cuts):
        start, end = (values[:, column] < cut.low).sum(), (values[:, column] <= cut.high).sum()
        delta = int(0.5 * (end - start) * (2 ** (1 / 3) - 1) + 0.5)
        within = (ranks[:, column] >= start - delta) & (ranks[:, column] < end + delta)
        outer, volumes = outer & within, volumes * [(end - start) / 700, within.mean()]
    box = scorer.measure(cuts, Objective("sidebands"))
    assert box.n_in == inside.sum()
    assert box.n_expected == pytest.approx((outer & ~inside).sum() * volumes[0] / (volumes[1] - volumes[0]))


@pytest.mark.parametrize(
    "options", [*METHODS, {"method": "outliers", "trials": 100}, {"effort": "quick"}], ids=str
)
def test_findings_are_exact_distinct_and_hold_their_members(options):
    values = tied_values(np.random.default_rng(1), 900, 7)
    result = search(values, **options)
    masks = [selected(named(values), box.cuts) for box in result.findings]
    assert [mask.sum() for mask in masks] == [box.n_in for box in result.findings]
    assert all(box.members for box in result.findings)
    for a, b in itertools.combinations(masks, 2):
        assert (a & b).sum() < 0.5 * np.sqrt(a.sum() * b.sum())
    if options in METHODS:
        assert {box for finding in result.findings for box in finding.members} == set(result.boxes)


def test_idle_cuts_are_pruned():
    table = simulate("gaussian", GaussianKnobs(signal_rows=150, columns=10, gaussian_columns=10))
    result = search(table, method="ranbox", dims=10, trials=20, statistic="zpl", background="volume")
    box, finding = result.boxes[0], result.findings[0]
    assert len(finding.cuts) <= 6 < len(box.cuts)
    assert {cut.column for cut in finding.cuts} < {cut.column for cut in box.cuts}
    assert set(result.rows_in(box)) <= set(result.rows_in(finding))
    assert box.n_in <= finding.n_in <= 1.05 * box.n_in


def test_widening_goes_from_the_core_to_the_cluster():
    table = simulate("gaussian", GaussianKnobs(signal_rows=1000, columns=8, gaussian_columns=3, sigma=0.02))
    core, wide = (
        search(table, method="grow", trials=100, widen=widen).findings[0] for widen in (False, True)
    )
    assert core.efficiency < 0.3 < 0.8 < wide.efficiency
    assert wide.n_signal > 0.9 * wide.n_in


def test_polish_only_improves():
    table = simulate("gaussian", GaussianKnobs(signal_rows=30))
    plain, polished = (
        search(table, preset="synthetic", trials=30, polish=polish).boxes for polish in (False, True)
    )
    assert polished[0].score >= plain[0].score
    assert np.mean([box.score for box in polished[:10]]) > np.mean([box.score for box in plain[:10]]) + 0.2


def test_outlier_boxes_turn_a_rare_group_into_a_rule():
    frame = correlated(0, 5000)
    frame.loc[:19, ["x0", "x1", "x2", "label"]] = [5, -5, 5, 1] + np.random.default_rng(1).normal(
        size=(20, 4)
    ) * [1, 1, 1, 0]
    best = search(frame, method="outliers", trials=300).findings[0]
    assert best.n_signal >= 17
    assert best.n_in <= 25
    assert 0 < best.n_unusual <= best.n_in


def test_auto_is_the_default_sets_copies_aside_and_finds_a_tiny_cluster(ranbox, tmp_path):
    table = simulate("gaussian", GaussianKnobs(signal_rows=20, seed=7))
    frame = pd.DataFrame({name: table[name] for name in table.names})
    frame.assign(magnitude=-np.log(frame["x0"])).to_csv(tmp_path / "t.csv", index=False)
    _, out, notices = ranbox("search", tmp_path / "t.csv", "--json")
    first = json.loads(out)["findings"][0]
    assert "Set aside as near copies" in notices
    assert "magnitude (like x0)" in notices
    assert first["n_signal"] >= 15 > first["n_in"] - 8
    assert first["also_found_by"]
    assert (
        "does not use --dims"
        in ranbox("search", tmp_path / "t.csv", "--method", "auto", "--effort", "quick", "--dims", 3)[2]
    )


@pytest.mark.parametrize("shape", [(20, 2), (40, 3), (300, 2)])
def test_auto_copes_with_small_and_degenerate_tables(shape):
    rng = np.random.default_rng(0)
    for values in (
        rng.random(shape),
        rng.integers(0, 2, shape),
        np.exp(rng.random((shape[0], 1)) * np.arange(1, shape[1] + 1)),
    ):
        result = search(values, effort="quick", columns=list(named(values)))
        assert result.complete
        assert all(selected(named(values), box.cuts).sum() == box.n_in for box in result.findings)


@pytest.mark.parametrize(
    "stage", ["Ranking unusual rows", "Widening the findings", "Simulating the correlations"]
)
def test_auto_stopped_between_scans_keeps_its_findings(stage):
    monitor = Monitor(lambda progress: progress.stage == stage and monitor.cancel())
    result = run_search(as_table(correlated(0, 500)), Options(effort="quick", threads=1), monitor)
    assert result.findings
    assert not result.complete


def test_a_small_cluster_far_from_the_bulk_comes_before_a_broad_curved_correlation():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3000, 24))
    values[:, 1] = values[:, 0] ** 2 + rng.normal(size=3000)
    values[:40, 4:] += 6
    result = search(values, effort="quick")
    rows = result.rows_in(result.findings[0])
    assert 30 <= (rows < 40).sum() <= len(rows) <= 45
    assert any(
        [cut.column for cut in box.cuts][:2] == list(result.space.names[:2]) for box in result.findings
    )
