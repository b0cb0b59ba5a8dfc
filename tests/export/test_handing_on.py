"""A cluster's rows and plots, from Python and the command."""

from dataclasses import replace

import pytest

import ranbox_gui
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.display.explore.view import View
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.from_python import as_table
from tests.display.test_explore import star_field


@pytest.fixture(scope="module")
def result():
    table = as_table(star_field()[:800]).with_units({"pmra": "mas/yr"})
    return ranbox_gui.search(table, method="ranbox", dims=2, trials=5)


def test_python_saves_rows_and_draws_any_columns(result, tmp_path):
    result.save_rows(tmp_path / "members.fits")
    members = ranbox_gui.read_table(tmp_path / "members.fits")
    assert (members.rows, members.column("pmra").unit) == (result.findings[0].n_in, "mas/yr")
    (axes,) = result.explore("pmra", "phot_g_mean_mag", only_box=True, ranges={"pmra": (-99, 99)}).axes
    assert (axes.get_xlabel(), axes.yaxis_inverted()) == ("pmra [mas/yr]", True)
    assert len(axes.collections[0].get_offsets()) == members.rows
    for fault in ({"colour": "pmdec"}, {"flip": ["pmdec"]}, {"ranges": {"pmra": (2, 1)}}, {"scale": "ln"}):
        with pytest.raises(ranbox_gui.InputError):
            result.explore("pmra", **fault)


@pytest.mark.parametrize("has_run", [False, True])
def test_the_command_draws_the_saved_plot_with_the_embedded_units(result, ranbox, tmp_path, has_run):
    analysis = Analysis(result.table, (Run(result),) if has_run else ())
    path, figure = tmp_path / "a.ranbox", tmp_path / "plot.svg"
    saved.save(analysis, path, True, Monitor())
    assert "no plot under Explore" in ranbox("export", path, "--explore", figure)[2]
    saved.save(replace(analysis, view={"explore": View("pmra").as_data()}), path, True, Monitor())
    assert ranbox("export", path, "--explore", figure, "--title", "A cluster")[0] == 0
    text = figure.read_text()
    assert ("pmra [mas/yr]" in text, "A cluster" in text, "In the box" in text) == (True, True, has_run)
