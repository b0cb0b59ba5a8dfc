import itertools
import math

import numpy as np
import pytest
from scipy.stats import chi2_contingency

from ranbox_gui import search
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels.layout import SETS_A_RUN
from ranbox_gui.kernels.sets import propose_sets
from tests.kernels.compiled import compiled
from tests.samples import mixed_frame

proposing = compiled(lambda found, rest, sets: propose_sets(found, rest, sets))


def proposed(found, rest):
    sets = np.zeros((2 * SETS_A_RUN + 2, -(-len(found) // 64)), np.uint64)
    count = proposing(found.astype(float), rest.astype(float), sets)
    bits = np.unpackbits(sets[:count].view(np.uint8), axis=1, bitorder="little")
    return [set(np.flatnonzero(each).tolist()) for each in bits]


def net_evidence(found, rest, chosen):
    inside = np.isin(range(len(found)), list(chosen))
    table = [[side[inside].sum(), side[~inside].sum()] for side in (found, rest)]
    statistic = chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
    return statistic / 2 - math.log(
        math.comb(np.count_nonzero(found + rest), np.count_nonzero((found + rest)[inside]))
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_proposed_sets_pay_for_themselves_and_include_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    rest = np.r_[rng.integers(200, 900, 7), 0, 300]
    found = rng.poisson(rest * np.where(rng.random(9) < 0.4, 0.4, 0.05))
    everything, *others = proposed(found, rest)
    assert everything == set(range(9))
    assert all(net_evidence(found, rest, each) > 0 for each in others)
    cells = [0, 1, 2, 3, 4, 5, 6, 8]
    subsets = (each for size in range(1, 8) for each in itertools.combinations(cells, size))
    best = max(net_evidence(found, rest, each) for each in subsets)
    assert max([net_evidence(found, rest, each) for each in others], default=0) == pytest.approx(max(best, 0))


def test_noise_among_many_categories_earns_little_and_one_real_one_is_taken_first():
    rng = np.random.default_rng(0)
    found, rest = rng.poisson(0.5, (40, 1000)), rng.poisson(5, (40, 1000))
    assert (
        max(min(len(s), 1000 - len(s)) for f, r in zip(found, rest, strict=True) for s in proposed(f, r)) <= 2
    )
    found[0, 123] = 25
    assert proposed(found[0], rest[0])[1] == {123}


@pytest.mark.parametrize("statistic", ["ratio", "zpl"])
@pytest.mark.parametrize(
    ("method", "background"),
    [("ranbox", "volume"), ("ranbox", "sidebands"), ("iter", "sidebands"), ("grow", "volume")],
)
def test_a_kernels_score_is_what_the_cuts_measure(method, background, statistic):
    # With blanks in one column, the expectation is a plain product.
    frame = mixed_frame(1).drop(columns="sparse").dropna(subset="kind")
    options = {"method": method, "background": background, "statistic": statistic, "dims": 4, "trials": 60}
    boxes = search(frame, mixed=True, categories=["code"], **options).boxes
    assert {cut.column for box in boxes for cut in box.cuts} >= {"gappy", "kind", "shop", "code"}
    assert [box.raw_score for box in boxes] == pytest.approx([box.score for box in boxes])


@pytest.mark.parametrize("method", ["ranbox", "grow"])
def test_no_change_to_the_blanks_improves_a_box(method):
    frame = mixed_frame(2)[["x", "gappy", "code"]]
    result = search(frame, mixed=True, method=method, background="volume", statistic="zpl", trials=30)
    for box in result.boxes:
        others = [cut for cut in box.cuts if cut.column != "gappy"]
        own = next((cut for cut in box.cuts if cut.column == "gappy"), Cut("gappy"))
        changes = [Cut("gappy", own.low, own.high, missing=each) for each in (False, True)]
        for cut in (*changes, Cut("gappy", values=(), missing=True)):
            changed = result.scorer.recut(box, [*others, cut])
            assert changed.volume > 0.5 or changed.score <= box.score + 1e-6
