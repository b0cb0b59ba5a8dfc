"""Rows of one account count as one case, among known rows and in a peak."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ranbox_gui import search
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.known import Known
from ranbox_gui.questions.peaks.question import Peaks
from ranbox_gui.questions.peaks.scan import best_z, chance_z
from ranbox_gui.questions.peaks.smooth import Smooth
from ranbox_gui.questions.peaks.spectrum import Spectrum
from tests.question_tables import f1, plain, with_cluster


def search_in_tens(frame, **options):
    """Every ten rows in turn are one account."""
    return search(frame.assign(customer=frame.index // 10), account="customer", **options)


def ten_rows_each(customers):
    frame = customers.loc[customers.index.repeat(10)].reset_index(drop=True)
    return frame + np.random.default_rng(0).normal(0, 0.03, frame.shape)


def incomes(seed):
    rng = np.random.default_rng(seed)
    income, amount = rng.lognormal(10, 0.5, 200).round().repeat(10), rng.lognormal(3, 1, 2000).round(2)
    return pd.DataFrame({"income": income, "amount": amount})


@pytest.mark.parametrize("seed", range(3))
def test_one_income_for_each_customer_is_no_peak(seed):
    frame = incomes(seed)
    result = search_in_tens(frame, method="peaks")
    data, spectrum = result.space.sample, Spectrum(frame.income.to_numpy())
    assert result.findings[0].score < chance_z(spectrum, 2) < best_z(spectrum)
    assert result.scorer.fit(Smooth).test(result.findings[0].cuts).p > 1e-4
    assert not Peaks.hints(data, Monitor())
    assert Peaks.hints(replace(data, accounts=None), Monitor())


@pytest.mark.parametrize(("rows", "is_peak"), [(slice(0, 300, 10), True), (slice(0, 30), False)])
def test_a_spike_is_a_peak_if_many_accounts_make_it(rows, is_peak):
    frame = incomes(0)
    frame.iloc[rows, 1] = 31.41
    result = search_in_tens(frame, method="peaks", columns="amount")
    assert (result.findings[0].score > 6) == is_peak


def test_smooth_pseudo_data_keep_each_account_together():
    data = search_in_tens(incomes(0), method="peaks").space.sample
    drawn, _ = Smooth.pseudo_data(data, None, Objective(""), Monitor())(np.random.default_rng(0))
    each = pd.DataFrame(drawn.columns).groupby(drawn.accounts).nunique()
    assert (each.income.max(), each.amount.median()) == (1, 10)
    assert np.median(drawn.columns["income"]) == pytest.approx(np.median(data.columns["income"]), rel=0.15)
    assert abs(np.corrcoef(drawn.columns["income"], data.columns["income"])[0, 1]) < 0.25


def test_all_the_rows_of_arbitrary_accounts_have_nothing_in_common():
    frame = ten_rows_each(plain(0, 80))
    result = search_in_tens(frame.assign(known=frame.index < 40), like="known")
    assert result.notices[0].startswith("The known rows have nothing in common")
    known = result.scorer.fit(Known)
    for unseen, _ in known.kinds(Monitor())[0].likeness.folds:
        assert (len(unseen), len(set(unseen // 10))) == (10, 1)
    # A box around one of four known accounts, and about a tenth of the rest, is no surprise.
    middle = frame.a[:10].mean()
    test = known.test([Cut.between("a", middle - 0.15, middle + 0.15, False)])
    assert test.n_in >= 10 and test.p > 0.01


def test_accounts_that_are_alike_are_recovered():
    frame = ten_rows_each(with_cluster(plain(1, 120), range(12), a=2.5, b=-2.5))
    result = search_in_tens(frame.assign(known=frame.index < 60), like="known")
    assert not result.remarks.facts.is_chance
    assert f1(result, result.findings[0], range(120)) > 0.8


def test_a_single_known_account_cannot_be_left_out():
    result = search_in_tens(ten_rows_each(plain(0, 40)), like_rows="1,2,3")
    assert (result.remarks.facts, "all of one account" in result.notices[0]) == (None, True)


def test_known_rows_at_random_are_whole_accounts_of_like_size():
    accounts = np.repeat(np.arange(100), [3, 12] * 50)
    data = search(plain(0, len(accounts)), like_rows="1").space.sample
    marks = np.isin(accounts, [0, 1, 3]).astype(np.int8) - (accounts == 2)
    draw = Known.pseudo_data(replace(data, accounts=accounts, known=marks), None, Objective(""), Monitor())
    rng, chosen = np.random.default_rng(0), set()
    for _ in range(20):
        known = draw(rng)[0].known
        assert (pd.Series(known).groupby(accounts).nunique() == 1).all()
        assert (len(set(accounts[known > 0])), len(set(accounts[known < 0]))) == (3, 1)
        assert 18 <= (known > 0).sum() <= 36
        chosen |= set(accounts[known > 0])
    assert len(chosen) > 30
