"""What Explore draws of a table: its ranges, bins, ticks, colours and cuts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.explore.picture import Room
from ranbox_gui.display.explore.plotting import picture_of
from ranbox_gui.display.explore.sources import Marked, Sources
from ranbox_gui.display.explore.view import View
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.from_python import as_table


def star_field():
    """A simulated cluster of 400 stars in a field of 3,000, one of which moves very fast."""
    rng = np.random.default_rng(0)
    motions = np.r_[rng.normal((-11, -3), 0.2, (400, 2)), rng.normal(0, 6, (2999, 2)), [(4000, -900)]]
    brightness = rng.uniform(10, 20, 3400)
    columns = {"pmra": motions[:, 0], "pmdec": motions[:, 1], "phot_g_mean_mag": brightness}
    return pd.DataFrame(columns | {"bp_rp": brightness / 8 + rng.uniform(-0.2, 0.2, 3400)}).round(4)


def awkward_table(rows=3000):
    rng = np.random.default_rng(1)
    return as_table(
        {
            "skewed": rng.lognormal(0, 3, rows),
            "signed": np.where(rng.random(rows) < 0.2, np.nan, rng.standard_cauchy(rows)),
            "count": rng.poisson(2, rows),
            "huge": rng.choice([-1.7e308, 0, 1, np.inf, 1.7e308], rows),
            "id": 598694977656708224 + rng.integers(10**9, size=rows),
            "when": np.datetime64("2024-01-01", "us") + rng.integers(10**14, size=rows),
            "flag": rng.random(rows) < 0.1,
            "shop": [f"shop {n}" if n % 3 else None for n in rng.zipf(1.2, rows)],
            "constant": np.full(rows, 2.5),
            "empty": np.full(rows, np.nan),
        }
    )


def drawn(sources, view, marked=None):
    return picture_of(view, sources, marked or Marked(), Room(), False, Monitor())


def test_a_pair_opens_on_the_bulk_and_only_its_fullest_bin_has_the_last_shade():
    frame = star_field()
    sources = Sources(as_table(frame).with_units({"pmra": "mas/yr"}))
    picture = drawn(sources, View("pmra", "pmdec"))
    assert picture.horizontal.title == "pmra [mas/yr]"
    assert picture.spans[0].high < 40
    assert picture.counts.sum() == picture.shown > 3390
    assert f"{3400 - picture.shown} out of view" in picture.note
    is_last = (picture.image[..., :3] == picture.key.colours[-1]).all(axis=2)
    (up,), (across,) = np.nonzero(is_last)
    assert picture.spans[0].place((across + 0.5) / is_last.shape[1]) == pytest.approx(-11, abs=0.4)
    assert picture.spans[1].place((up + 0.5) / is_last.shape[0]) == pytest.approx(-3, abs=0.4)
    outlier = drawn(sources, View("pmra", "pmdec"), Marked((Cut("pmra", 1000),), np.array([3399])))
    assert (len(outlier.points["in_box"].x), len(outlier.outlines)) == (1, 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", ["original", "log", "copula"])
def test_every_kind_of_column_has_ticks_at_every_zoom_and_is_cut_where_it_is_drawn(scale):
    sources = Sources(table := awkward_table())
    for name, other in zip(table.names, table.names[1:] + table.names[:1], strict=True):
        (span,) = (picture := drawn(sources, View(name, scale=scale))).spans
        assert picture.bins.counts["all"].sum() == picture.shown, name
        if name in ("skewed", "signed", "when", "id"):
            inside = (span.share(span.ruler.places) >= 0.3) & (span.share(span.ruler.places) <= 0.6)
            assert np.array_equal(span.cut(0.3, 0.6, False).passes(table.column(name)), inside), name
        for factor in (3, 0.1, 1e-3, 1e-3, 1e-30):
            span = span.moved(0.4, factor)
            view = View(name, other, scale, table.names[len(name) % 10], span.ends, shows_blanks=factor < 1)
            zoomed = drawn(sources, view.checked(table))
            labels = [text for share, text in zoomed.horizontal.ticks if -1e-3 <= share <= 1.001]
            assert len(set(labels)) == len(zoomed.horizontal.ticks) >= (1 if span.ruler.cell else 2), (
                name,
                factor,
            )
            assert all(zoomed.spans[0].end_texts())


def test_many_categories_open_on_the_commonest_and_blanks_can_be_shown_and_cut():
    sources = Sources(table := awkward_table())
    picture, counts = drawn(sources, View("shop")), pd.Series(table["shop"]).value_counts(dropna=False)
    assert picture.bins.counts["all"].tolist() == counts[:20].tolist()
    assert [text for _, text in picture.vertical.ticks[:2]] == ["(blank)", "shop 1"]
    assert f"The commonest 20 of {len(counts)} categories" in picture.note
    assert picture.spans[0].cut(0.01, 0.09, False).passes(table.column("shop")).sum() == counts[:2].sum()
    blanks = table.column("signed").missing
    assert f"{blanks} with a blank" in drawn(sources, View("signed")).note
    banded = drawn(sources, View("signed", shows_blanks=True))
    assert banded.bins.counts["all"][-1] == blanks
    assert banded.spans[0].cut(0.93, 1, False) == Cut("signed", values=(), missing=True)


def test_colours_follow_a_column_and_the_reference_is_weighted_and_scaled():
    x, y = np.random.default_rng(0).normal(size=(2, 4000))
    table = as_table({"x": x, "y": y, "copy": x, "side": np.where(x > 0, "right", "left")})
    sources = Sources(table, as_table({"x": x, "y": y, "genWeight": 5.0 * (x > 0)}))
    view = View("x", "y", colour="copy", across_ends=(0, 0.5))
    picture = drawn(sources, view)
    ends = picture.points["all"].colours[np.argsort(picture.points["all"].x)[[0, -1]]]
    assert ends.tolist() == picture.key.colours[[0, -1]].tolist()
    binned = drawn(sources, View("x", "y", colour="side"))
    halves = (binned.image[:, part][binned.counts[:, part] > 0][:, :3] for part in (np.s_[:10], np.s_[-10:]))
    for name, half in zip(("left", "right"), halves, strict=True):
        assert (half == binned.key.colours[binned.key.names.index(name)]).all()
    assert binned.spans[0].place(min(line[:, 0].min() for line in binned.contours)) > -0.5
    counts = drawn(sources, View("x", across_ends=(-5, 5))).bins.counts["reference"]
    assert (counts[:25].sum(), counts[25:].sum()) == pytest.approx((0, 4000))
    assert "reference" not in drawn(sources, replace(view, shows_reference=False)).layers
    assert "lacks a column" in drawn(sources, View("copy")).note
    split = drawn(Sources(table, None, "x > 0"), View("x", across_ends=(-5, 5))).bins.counts
    assert split["all"][25:].sum() == split["reference"][:25].sum() == 0


@pytest.mark.parametrize(
    "fault",
    [{"across": "gone"}, {"up": 3}, {"scale": []}, {"bins": 1e99}, {"up_ends": [2, 1]}, {"up_ends": "x"}],
)
def test_a_saved_view_that_makes_no_sense_is_passed_over(fault):
    table, view = as_table({"a": [1, 2], "b": [2, 5]}), View("a", "b", up_ends=(None, 4.0))
    assert View.from_data(view.as_data(), table) == view
    assert View.from_data(view.as_data() | fault, table) is None
