"""A background and a method that the product has never heard of, from search to saved file."""

import itertools
import json
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

from ranbox_gui import InputError, search
from ranbox_gui.analysis import saved
from ranbox_gui.backgrounds.model import Model
from ranbox_gui.backgrounds.registry import BACKGROUNDS
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.histogram import Binning
from ranbox_gui.display.plain_data import result_data
from ranbox_gui.display.projection import Projector
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.methods.base import Method
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.registry import METHODS
from ranbox_gui.settings import setting


def draw_uniform(shape, rng):
    return rng.random(shape)


class UnitCube(Model):
    name, title, against = "cube", "The unit cube", "a uniform cube"
    null, null_words = "uniform", "uniform columns"

    @classmethod
    def simulator(cls, data, objective, monitor):
        return partial(draw_uniform, (len(data.columns), data.size))

    def probability(self, cuts):
        return math.prod((1 if cut.high is None else cut.high) - (cut.low or 0) for cut in cuts)


@dataclass(frozen=True, kw_only=True)
class Corners(Method):
    name, title = "corners", "Corners"
    side: float = setting(0.2, "Side", "Of the corners that are tried.", limits=(0.01, 0.5))

    def propose(self, scorer, objective, executor):
        pairs = itertools.combinations(scorer.space.names, 2)
        cuts = ([Cut(name, high=self.side) for name in pair] for pair in pairs)
        yield MeasuredBoxes([scorer.measure(each, objective) for each in cuts]), 1.0


@pytest.fixture
def values(monkeypatch):
    monkeypatch.setitem(BACKGROUNDS, UnitCube.name, UnitCube)
    monkeypatch.setitem(METHODS, Corners.name, Corners)
    values = np.random.default_rng(0).random((600, 4))
    values[:60, 1::2] *= 0.1
    return values


def test_both_run_through_search_checks_display_and_saving(values, tmp_path):
    result = search(values, method="corners", side=0.1, background="cube", toys=19, holdout=True)
    box = result.findings[0]
    assert box.cuts == (Cut("x1", high=0.1), Cut("x3", high=0.1))
    assert (box.n_in, box.n_expected) == ((values[:, 1::2] <= 0.1).all(axis=1).sum(), pytest.approx(6))
    assert (box.p_global, box.held_out.n_expected, result.notices[1:]) == (0.05, pytest.approx(3), ())
    shown = result_data(result)["findings"]
    assert (shown[0]["against"], shown[0]["verdict"]) == ("a uniform cube", "exceeds uniform columns")
    assert "x1 ≤ 0.1; x3 ≤ 0.1" in repr(result)
    histogram = Projector(result.scorer).histogram(box.cuts[0], RowSets(result.scorer, box.cuts), Binning())
    assert histogram.counts["in_box"].sum() == box.n_in
    result.save(tmp_path / "a.ranbox")
    record = saved.load(tmp_path / "a.ranbox", {}, Monitor()).analysis.runs[0].record
    assert (record.findings, record.plan, record.options) == (result.findings, result.plan, result.options)


@pytest.mark.parametrize(
    "options", [{"method": "grow", "background": "cube"}, {"method": "corners"}], ids=str
)
def test_each_works_with_what_was_there_and_gets_its_flags(values, ranbox, tmp_path, options):
    np.save(tmp_path / "t.npy", values)
    flags = [f"--{name}={value}" for name, value in options.items()]
    found = json.loads(
        ranbox("search", tmp_path / "t.npy", *flags, "--side", 0.1, "--trials", 50, "--json")[1]
    )
    assert {"x1", "x3"} <= {cut["column"] for cut in found["findings"][0]["cuts"]}
    assert found["notices"] == [f"This search does not use {'--side' if len(options) == 2 else '--trials'}."]


def test_an_unknown_background_is_an_error(values):
    with pytest.raises(InputError, match=r"no background 'sideband'. Did you mean 'sidebands'"):
        search(values, trials=1).scorer.measure([Cut("x0", 0.5)], Objective("sideband"))
