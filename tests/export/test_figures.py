from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import StepPatch

from ranbox_gui import InputError, compare, read_table, search
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.captions import box_caption
from ranbox_gui.display.figure_choices import HISTOGRAMS, FigureChoices, FigureStyles, as_viewed
from ranbox_gui.display.histogram import Histogram
from ranbox_gui.export.histogram_figure import error_bars


@pytest.fixture(scope="module")
def sides(tmp_path_factory):
    """A table with a cluster, whose mass has a unit, and a reference of two samples that reaches further."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("figures")
    data, *samples = (
        pd.DataFrame(rng.random((n, 2)).round(4), columns=["mass", "y"]) for n in (400, 600, 200)
    )
    data.iloc[:40] = rng.normal(0.3, 0.02, (40, 2)).round(4)
    samples[1].loc[:3] = [5.0, 0.3]
    for name, frame in zip(("data", "top", "z"), (data, *samples), strict=True):
        frame.to_csv(folder / f"{name}.csv", index=False)
    table = read_table(folder / "data.csv")
    columns = tuple(replace(each, unit="GeV" if each.name == "mass" else "") for each in table.columns)
    return replace(table, columns=columns), [folder / "top.csv", folder / "z.csv"], data, samples


@pytest.fixture(scope="module")
def result(sides):
    return search(sides[0], reference=sides[1], method="ranbox", trials=3, dims=2, toys=2)


def test_data_are_points_over_the_stacked_samples(sides, result):
    box = result.scorer.measure([Cut("mass", 0.25, 0.35), Cut("y", None, 0.5)], result.boxes[0].objective)
    upper, lower = result.plot(box, layers=["points", "samples", "band"], strip="ratio", hidden=["y"]).axes
    assert upper.containers[0].lines[0].get_ydata().sum() == (sides[2].y <= 0.5).sum()
    top, z = ((each.y <= 0.5).sum() * 400 / 800 for each in sides[3])
    tops = [each.get_data().values.sum() for each in upper.patches if isinstance(each, StepPatch)]
    assert tops[:2] == pytest.approx([top + z, z])
    # Only the reference has rows beyond the bins.
    assert lower.get_xlabel().startswith("mass [GeV]\n(")
    assert "the tail" in lower.get_xlabel()
    (control,) = compare(sides[0], reference=sides[1]).plot(["mass"], strip="none", labels={"mass": "m"}).axes
    assert control.get_xlabel().startswith("m [GeV]")


def test_counts_have_garwoods_intervals_and_weights_their_own_errors():
    counts = {"in_box": np.array([1, 10]), "failing": np.zeros(2)}
    plain = Histogram(np.arange(3.0), counts, (None, None), "x", None)
    assert error_bars(plain) == pytest.approx(np.array([[0.827, 3.109], [2.300, 4.267]]), abs=1e-3)
    assert error_bars(replace(plain, errors=np.array([2, 3]))).tolist() == [[2, 3], [2, 3]]


def test_a_p_value_comes_with_what_qualifies_it(sides, result):
    figure = result.plot(pairs=True, title="Mine")
    caption = " ".join(text.get_text().replace("\n", " ") for text in figure.texts)
    assert all(words in caption for words in ("p ≤", "2 pseudo", "global", "Background: the reference"))
    assert len(figure.axes) == 3
    held = search(sides[0], method="ranbox", trials=3, dims=2, holdout=True, null="independent")
    caption = box_caption(held.findings[0], held)
    assert all(words in caption for words in ("Held-out check", "global", "Background: independent columns"))


@pytest.mark.parametrize(
    ("style", "cause"),
    [
        ({"size": (1, 10)}, "from 5 to 60 cm"),
        ({"layers": ["dots"]}, "no layer 'dots'"),
        ({"layers": ["signal"]}, "nothing to draw as 'signal'"),
        ({"labels": {"mas": "m"}}, "mass"),
        ({"colour": "red"}, "no setting 'colour'"),
        ({"pairs": True, "strip": "ratio"}, "for histograms"),
    ],
)
def test_a_wrong_style_is_refused(result, style, cause):
    with pytest.raises(InputError, match=cause):
        result.plot(**style)


def test_saved_choices_that_make_no_sense_are_dropped():
    view = {"bins": "x", "units": [], "layers": 3, "strip": {}, "logarithmic": "yes"}
    styles = FigureStyles(
        {HISTOGRAMS: {"size": [0, None], "pairs": True, "counts_label": "Events"}, "columns": 1}
    )
    choices = styles.applied(as_viewed(view, HISTOGRAMS), HISTOGRAMS)
    assert choices == FigureChoices(layers=FigureChoices().layers_of(HISTOGRAMS), counts_label="Events")
