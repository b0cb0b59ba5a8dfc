"""An option works, or the user is told that it does not."""

import re

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import read_table, search
from ranbox_gui.errors import InputError
from ranbox_gui.questions.registry import METHODS
from ranbox_gui.searches.options import Options
from ranbox_gui.settings import flag, settings_of
from tests.samples import named, tied_values

SMALL = {
    "auto": {"effort": "quick"},
    "ranbox": {"trials": 25, "dims": 4},
    "iter": {"keep": 3, "dims": 3},
    "grow": {"trials": 25, "dims": 4},
    "outliers": {"trials": 25, "dims": 4},
}
OTHER_VALUES = {
    "effort": "normal",
    "dims": 2,
    "max_volume": 0.004,
    "seeding": "centre",
    "seed_volume": 0.01,
    "kde_width": 0.05,
    "kde_half_side": 0.05,
    "first_step": 0.1,
    "shrink": 0.5,
    "max_jumps": 0,
    "max_rounds": 2,
    "trials": 3,
    "keep": 1,
    "statistic": "zpl",
    "background": "correlated",
    "cvr": 1,
    "pca": 4,
    "polish": True,
    "widen": True,
    "regulariser": 9.0,
    "epsilon": 0.1,
    "seed": 7,
    "max_boxes": 1,
    "rich_gain": 0.0,
    "null": "correlated",
    "reference": tied_values(np.random.default_rng(9), 300, 6),
    "reference_where": "x5 > 0",
}
# For each question: what asks it, and other values of the options that it heeds.
QUESTIONS = {
    "new": (
        {"reference_where": "x5 > 0", "columns": ["x0", "x1", "x2", "x3"]},
        {"reference_weight": "w", "reference_where": "x5 < 0", "uncertainty": 0.7, "absolute": True},
    ),
    "like": (
        {"like_rows": "1"},
        {"like": "x5 > 2", "like_rows": "100", "unlike_rows": ",".join(map(str, range(2, 30)))},
    ),
    "peaks": ({}, {"within": "x5 > 0", "resonance": "x0"}),
}
OF_QUESTIONS = {name: value for _, heeded in QUESTIONS.values() for name, value in heeded.items()}
GENERAL = {"seed", "max_boxes", "rich_gain", "null", "reference", "reference_where"}
NEVER_CHANGE_A_RESULT = {"threads", "scheduler"}
OF_SAMPLES = {"reference_scale": "2", "reference_filter": "x4 > 0"}
"""What these do to a reference is tested with its samples."""
OF_A_CONDITION = {"lift_cuts"}
"""This needs `within`, and is tested with the resonances."""


def clustered(seed, rows=300):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, 6)) + 0.7 * rng.normal(size=(rows, 1))
    values[: rows // 5, :3] = [2, -2, 2] + 0.3 * rng.normal(size=(rows // 5, 3))
    values[:, -2:] = values[:, -2:].round()
    return values


def test_the_lists_here_are_complete():
    assert {*SMALL, *QUESTIONS} == METHODS.keys()
    assert set(settings_of(Options)) - NEVER_CHANGE_A_RESULT - {"method"} <= {
        *OTHER_VALUES,
        *OF_QUESTIONS,
        *OF_SAMPLES,
        *OF_A_CONDITION,
    }


def test_a_search_without_a_reference_names_the_options_of_samples():
    notice = search(clustered(0), method="grow", trials=5, **OF_SAMPLES).notices[-1]
    assert notice == "This search does not use --reference-scale and --reference-filter."


@pytest.mark.parametrize("method", SMALL)
def test_every_option_changes_the_result_or_gets_a_notice(method):
    def outcome(**more):
        result = search(clustered(0), method=method, **SMALL[method] | more)
        return (result.boxes, result.findings, result.subspaces), " ".join(result.notices)

    usual, notices = outcome()
    assert "--" not in notices
    own = {*settings_of(METHODS[method]), *METHODS[method].shared_options, *GENERAL}
    foreign = {name: value for name, value in OTHER_VALUES.items() if name not in own}
    found, notices = outcome(**foreign)
    assert (found, set(re.findall(r"--[\w-]+", notices))) == (usual, set(map(flag, foreign)))
    for name in sorted(OTHER_VALUES.keys() & own):
        # Sidebands leave little to widen into.
        base = {"background": "volume"} if name == "widen" else {}
        found, notices = outcome(**base, **{name: OTHER_VALUES[name]})
        assert (found != (outcome(**base)[0] if base else usual)) != (flag(name) in notices), name


@pytest.mark.parametrize("method", [*QUESTIONS, "grow"])
def test_a_question_heeds_its_own_options_and_names_the_others(method):
    frame = named(clustered(0)) | {"w": np.linspace(1, 3, 300)}
    asking, heeded = QUESTIONS.get(method, ({"trials": 5}, {}))

    def outcome(**more):
        result = search(frame, method=method, **asking | more)
        return result.findings, result.notices[-1:]

    usual = outcome()[0]
    for name, value in heeded.items():
        assert outcome(**{name: value})[0] != usual, name
    general = {"seed", "max_boxes", "rich_gain", "null", "reference"}
    others = (OTHER_VALUES if heeded else {}) | OF_QUESTIONS
    idle = {name: value for name, value in others.items() if name not in {*heeded, *general}}
    if not heeded:
        del idle["reference_where"]
    found, (notice,) = outcome(**idle)
    assert found == usual
    assert set(re.findall(r"--[\w-]+", notice)) == set(map(flag, idle))
    assert outcome(max_boxes=1)[0] == (usual[0], *(box for box in usual[1:] if box.shelf == "shift"))


def test_an_idle_option_is_named_even_at_its_default_or_from_a_preset():
    assert search(clustered(0), method="grow", trials=5, keep=50).notices == (
        "This search does not use --keep.",
    )
    assert "--trials" in search(clustered(0), preset="synthetic", method="iter", keep=1).notices[-1]
    assert not search(clustered(0), preset="fraud", method="iter", keep=1).notices


def test_idle_flags_of_the_other_commands(ranbox, tmp_path):
    path, analysis = tmp_path / "t.parquet", tmp_path / "t.ranbox"
    pd.DataFrame(named(clustered(0))).to_parquet(path)
    assert read_table(path, delimiter="tab", sample_seed=3).notices == (
        "Reading this file does not use --delimiter and --sample-seed.",
    )
    assert "--embed has no effect" in ranbox("search", path, "--trials", 3, "--embed")[2]
    assert "--" not in ranbox("search", path, "--trials", 3, "--save", analysis)[2]
    notices = ranbox("export", analysis, "--code", "sql", "--pairs", "--all-rows", "--locate", analysis)[2]
    assert "does not use --all-rows and --pairs" in notices
    assert "was not needed" in notices
    study = "--rows", 100, "--columns", 6, "--trials", 1, "--sets", 1, "--null-sets", 20, "--values", 5
    assert (
        "does not use --keep, --widen and --signal-rows"
        in ranbox("power", *study, "--keep", 3, "--widen", "--signal-rows", 9)[2]
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("method", ["ranbox", "iter", "grow", "outliers"])
def test_findings_keep_within_the_columns_and_the_volume(method, seed):
    dims, max_volume = [(2, 0.5), (3, 0.02), (4, 1e-3), (6, 1e-5)][seed]
    more = {"ranbox": {"polish": True}, "iter": {"seeding": "centre"}}.get(method, {})
    options = SMALL[method] | more | {"dims": dims, "max_volume": max_volume, "widen": True}
    result = search(clustered(seed, 900), method=method, **options)
    assert result.findings
    for box in result.boxes + result.findings:
        assert len(box.cuts) <= dims
        assert box.volume <= max_volume + 1e-9


def test_a_volume_that_no_box_can_have_is_named():
    result = search(clustered(0), method="ranbox", dims=2, trials=9, max_volume=1e-6)
    assert (result.boxes, "No box fits" in result.notices[-1]) == ((), True)


@pytest.mark.parametrize(
    ("method", "seed"),
    # The automatic and the outlier search heed none of the options that come with the later seeds.
    [(method, seed) for method in SMALL for seed in range(3 if METHODS[method].shows_scores else 1)],
)
def test_listing_more_boxes_only_adds_to_the_findings(method, seed):
    more = [{}, {"background": "correlated", "widen": True}, {"polish": True}][seed]
    options = SMALL[method] | more | {"trials": 120}
    few, some, many = (
        [box.cuts for box in search(clustered(seed), method=method, max_boxes=most, **options).findings]
        for most in (1, 4, 100)
    )
    assert (len(few), few, some) == (1, many[:1], many[: len(some)])


def test_a_preset_adapts_to_a_narrow_table_and_says_so():
    result = search(clustered(0), preset="miniboone-cvr", keep=2)
    assert (result.options.dims, result.options.cvr) == (6, 0)
    assert "With 6 columns to search, the preset uses --dims 6 and --cvr 0." in result.notices


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"holdout": "correlated"}, "half, and the table has 30"),
        ({"reference": np.eye(3)}, "^The reference has 3 complete rows"),
    ],
)
def test_a_table_from_no_file_is_named_as_the_sentence_needs(options, message):
    with pytest.raises(InputError, match=message):
        search(np.random.default_rng(0).random((30, 3)), **options)
