"""Tables with far more columns than rows, which take shorter ways through the linear algebra."""

import numpy as np
import pytest

from ranbox_gui import search
from ranbox_gui.backgrounds.gaussian_copula import GaussianCopula
from ranbox_gui.backgrounds.relations import find_dependences
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.sample import Sample
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.preprocessing import Preprocessing, build_space
from ranbox_gui.space.selection import Selection
from tests.benchmarks.cases import f1


def correlated(rows, columns):
    rng = np.random.default_rng(0)
    return rng.normal(size=(columns, rows)) + 0.5 * rng.normal(size=(3, rows))[np.arange(columns) % 3]


def space_of(values):
    data = Selection(
        columns={f"x{n}": each for n, each in enumerate(values)}, rows=np.arange(values.shape[1])
    )
    return build_space(data, Preprocessing(cells=20), Monitor())


def test_a_group_apart_and_a_peak_are_found():
    values = correlated(140, 300)
    values[:20, :12] += 5
    values[217, 50:110] = 0.3 + 0.003 * values[217, 50:110]
    result = search(values.T, effort="quick")
    assert f1(result.rows_in(result.findings[0]), np.arange(140) < 12) > 0.9
    assert any(notice.startswith("There is a peak in x217,") for notice in result.notices)


def test_the_copula_has_the_correlations_and_draws_them():
    values = correlated(100, 300)
    values[-1] = np.arange(100) % 3
    copula = GaussianCopula(build_index(list(values), 100, Monitor(), extras=[0] * 299 + [4]), Monitor())
    assert np.abs(copula.correlation[:-1, :-1] - np.corrcoef(values[:-1])).mean() < 0.015
    assert copula.correlation[-1].tolist() == [0] * 299 + [1]
    drawn = np.array(list(copula.draw_normal(10_000, np.random.default_rng(0))))
    assert np.abs(np.cov(drawn) - copula.correlation).max() < 0.06


def test_the_mahalanobis_distance_by_rows_is_that_by_columns():
    space, group = space_of(correlated(60, 90)), np.arange(5, 17)
    sample = Sample(space, space.names, np.arange(60.0), np.random.default_rng(0), Monitor())
    shift = sample.scores[group].mean(axis=0) / 0.8
    squared = shift @ np.linalg.solve(sample.covariance + 1e-3 * np.eye(90), shift)
    assert sample.mahalanobis(group) == pytest.approx(np.sqrt(squared / (1 - 0.16 * squared)))


def test_a_few_steps_find_a_relation_and_make_up_none(monkeypatch):
    monkeypatch.setattr("ranbox_gui.backgrounds.relations._MOST_STEPS", 8 * 300**2)
    values = correlated(300, 300)
    values[250] = np.exp(values[3])
    assert list(map(str, find_dependences(space_of(values), 0, Monitor()).relations)) == [
        "x250 follows from x3"
    ]
