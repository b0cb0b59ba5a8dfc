"""A reference of named samples, their scale factors, and filters that fit one side only."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import InputError, read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.searches.scaling import parse_scale, samples_of
from ranbox_gui.tables.dilepton import DileptonKnobs
from ranbox_gui.tables.examples import EXAMPLES, simulate
from ranbox_gui.tables.read import read_alike, read_companion
from ranbox_gui.tables.samples import sample_column
from ranbox_gui.tables.terms import split_filter


def events(seed, rows=200, **more):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, 2)), columns=["a", "b"]).assign(**more)


DATA = events(0, trigger=np.arange(200) % 4)
Z, TOP = events(1, weight=0.5, matched=np.arange(200) % 2), events(2, 100, matched=1)


@pytest.fixture
def files(tmp_path):
    for name, frame in {"data": DATA, "mc_z": Z, "mc_top": TOP}.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    return [tmp_path / f"{name}.csv" for name in ("data", "mc_z", "mc_top")]


def totals(table, reference, **options):
    rows = select_rows(table, reference, Options(method="new", **options), True, Monitor())
    return {each.name: (each.rows, each.weight) for each in samples_of(*rows)}


def test_files_are_samples_and_one_without_weights_counts_its_rows(files):
    table = read_table(files[0], ignore=["trigger"])
    reference = read_companion(files[1:], table, Monitor())
    assert sample_column(reference, table) == "sample"
    assert totals(table, reference) == {"mc_z": (200, 100), "mc_top": (100, 100)}
    assert totals(table, reference, reference_scale="mc_top=1.5") == {
        "mc_z": (200, 100),
        "mc_top": (100, 150),
    }
    assert totals(table, reference, reference_scale="2") == {"mc_z": (200, 200), "mc_top": (100, 200)}
    assert totals(table, reference, reference_scale="mc_z=0") == {"mc_top": (100, 100)}
    with pytest.raises(InputError, match="Did you mean 'mc_top'"):
        totals(table, reference, reference_scale="mc_tpo=2")


def test_a_path_with_an_equals_sign_stays_a_path(files):
    odd = files[1].rename(files[1].with_name("m=5.csv"))
    assert set(read_companion([odd, files[2]], read_table(files[0]), Monitor())["sample"]) == {
        "m=5",
        "mc_top",
    }


@pytest.mark.parametrize("text", ["top", "top=", "top=-1", "top=nan", "top=1,5", "top=1, top=2"])
def test_bad_scale_factors_are_refused(text):
    with pytest.raises(InputError):
        parse_scale(text)


def test_a_filter_is_split_at_its_outer_ands():
    text = "(a > 0 | b > 0) && `my cut` == 'x and y' and abs(a) < pi and len(jet) > 1 # why"
    kept = "(a > 0  or  b > 0) and abs(a) < pi"
    assert split_filter(text, ["a", "b"]) == (kept, ["`my cut` == 'x and y'", "len(jet) > 1"])
    assert split_filter(text, ["a", "b", "my cut", "len(jet)"]) == (text, [])


def test_the_command_names_scales_filters_saves_and_repeats(ranbox, files, tmp_path):
    analysis = tmp_path / "a.ranbox"
    _, out, notices = ranbox(
        *(
            "search",
            files[0],
            "--reference",
            f"Z={files[1]}",
            f"top={files[2]}",
            "--json",
            "--save",
            analysis,
        ),
        *("--where", "a > -1 and trigger > 0 and matched == 1", "--reference-scale", "top=1.5"),
    )
    assert "matched == 1 is skipped for data.csv" in notices
    assert "trigger > 0 is skipped for mc_z.csv" in notices
    assert f"Z ({len(Z.query('a > -1 and matched == 1'))} rows" in notices
    record = saved.load(analysis, {}, Monitor()).analysis.runs[0].record
    assert record.table.rows == len(DATA.query("a > -1 and trigger > 0"))
    assert set(record.reference["sample"]) == {"Z", "top"}
    command = shlex.split(ranbox("export", analysis, "--code", "command")[1])
    _, again, said = ranbox(*command[1:], "--json")
    assert json.loads(again)["findings"] == json.loads(out)["findings"]
    assert next(line for line in notices.splitlines() if "samples:" in line) in said


def test_a_term_that_fits_no_side_is_an_error(ranbox, files):
    code, _, said = ranbox("search", files[0], "--reference", files[1], "--where", "a > 0 and matchd == 1")
    assert code and "Did you mean 'matched'" in said
    assert ranbox("search", files[0], "--where", "a > 0 and matched == 1")[0]
    with pytest.raises(InputError, match="no column 'trigger'"):
        read_alike(files[1], read_table(files[0], where="trigger > 0"), Monitor())


def test_a_column_that_only_filters_the_table_is_not_searched(files):
    table = read_table(files[0], where="trigger > 0")
    result = search(table, reference=files[1], reference_filter="matched == 1")
    assert result.space.names == ("a", "b")
    assert "trigger > 0 is skipped for the reference" in " ".join(result.notices)
    assert "keeps 100 of the reference's 200 rows" in " ".join(result.notices)


def test_sheets_of_one_file_are_samples(ranbox, tmp_path):
    path, analysis = tmp_path / "t.xlsx", tmp_path / "a.ranbox"
    with pd.ExcelWriter(path) as book:
        for name, frame in {"data": DATA[["a", "b"]], "z": Z, "top": TOP}.items():
            frame.to_excel(book, sheet_name=name, index=False)
    assert (
        "z (200 rows, total weight 100)"
        in ranbox("search", path, "--reference-part", "z,top", "--save", analysis)[2]
    )
    assert f"--reference={path} --reference-part=z,top" in ranbox("export", analysis, "--code", "command")[1]


def test_python_takes_dicts_of_samples_and_factors(files):
    result = search(DATA[["a", "b"]], reference={"Z": files[1], "top": TOP}, reference_scale={"top": 1.5})
    assert "top (100 rows, scaled by 1.5, total weight 150)" in " ".join(result.notices)
    with pytest.raises(InputError, match="already"):
        search(DATA, reference={"Z": Z.assign(sample="x"), "top": TOP.assign(sample="y")})


def test_the_example_has_three_samples_and_its_signal_comes_first():
    table, asks = simulate("simulation", DileptonKnobs()), EXAMPLES["simulation"].asks
    assert set(totals(table, None, reference_where="not missing(weight)")) == {"Z", "top", "diboson"}
    assert np.nanmin(table["weight"]) < 0
    assert search(table, **asks).findings[0].efficiency > 0.5
