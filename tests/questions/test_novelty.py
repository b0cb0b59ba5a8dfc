"""Distances to a reference, and what its pseudo-experiments share."""

from dataclasses import replace

import numpy as np
import pytest

from ranbox_gui import search
from ranbox_gui.backgrounds.mismatch import Mismatch
from ranbox_gui.backgrounds.permutation import Permutation
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.new import candidates, excesses, novelty, question
from ranbox_gui.space.selection import select
from ranbox_gui.tables.from_python import as_table
from tests.question_tables import f1, plain, with_cluster

EXECUTOR = Executor(2, Monitor())


def sides():
    return [select(as_table(plain(seed, 150)), Monitor()) for seed in (0, 1)]


def test_the_distance_in_standard_deviations_is_to_the_nearest_other_row_of_the_reference():
    data, reference = sides()
    points = np.array(list(data.followed_by(reference).columns.values())).T
    squares = (((points[:, None] - points[150:]) / points.std(axis=0)) ** 2).sum(axis=2)
    squares[np.arange(150, 300), np.arange(150)] = np.inf
    assert novelty._to_nearest(data, reference, EXECUTOR)[2] == pytest.approx(squares.min(axis=1), abs=1e-3)


def test_a_pseudo_experiment_gets_from_remembered_neighbours_what_it_would_measure():
    deal = Permutation(*sides(), Mismatch())
    for seed in range(3):
        data, reference = deal(np.random.default_rng(seed))
        measured = novelty._to_nearest(replace(data, pool=None), reference, EXECUTOR)
        assert novelty._to_nearest_in_pool(data, reference, EXECUTOR) == pytest.approx(measured, abs=1e-3)


def test_a_table_that_counts_as_long_is_still_counted_in_full(monkeypatch):
    for module in (candidates, excesses):
        monkeypatch.setattr(module, "LONG_ROWS", 500)
    monkeypatch.setattr(novelty, "_MOST_CONTROLS", 300)
    monkeypatch.setattr(question, "_MOST_FOR_THINNING", 300)
    frame, reference = with_cluster(plain(0, 1500), range(60), a=1, b=-1), plain(1, 1500)
    result = search(frame, reference=reference)
    box = result.findings[0]
    assert f1(result, box, range(60)) > 0.75
    assert (
        box.n_reference
        == np.all([cut.admits(reference[cut.column].to_numpy()) for cut in box.cuts], axis=0).sum()
    )
