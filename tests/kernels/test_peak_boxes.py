"""The growth of boxes against two sidebands, against plain masks and the definition in `excess.py`."""

import itertools

import numpy as np
import pytest
from scipy.special import xlogy

from ranbox_gui import kernels
from ranbox_gui.kernels.layout import UNUSED
from ranbox_gui.kernels.peak_layout import PeakTerms, peak_grid, peak_space
from ranbox_gui.questions.peaks.excess import ALLOWANCE, DISAGREEMENT, UNSEEN, excess, sizes_of

ROWS, ORDERED, SINGLES = 1000, [6, 6, 0], [1, 0, 3]
TERMS = PeakTerms(1.0, 0.5, np.array([1.2, 1.3, 1.4]), DISAGREEMENT, ALLOWANCE, UNSEEN)


def plain_score(cells, bands, box):
    passes, price = np.ones(ROWS, bool), 0.0
    for column, (low, high) in box.items():
        passes &= (cells[column] >= low) & (cells[column] < high)
        edges = int(low > 0) + int(high < ORDERED[column])
        is_single = low >= ORDERED[column]
        price += TERMS.single_prices[column] if is_single else TERMS.interval_price + TERMS.edge_price * edges
    return excess(np.array([passes[start:stop].sum() for start, stop in bands]), sizes_of(bands)).gain - price


def neighbours(box):
    for column, (ordered, singles) in enumerate(zip(ORDERED, SINGLES, strict=True)):
        single = [(cell, cell + 1) for cell in range(ordered, ordered + singles)]
        for cut in [*itertools.combinations(range(ordered + 1), 2), *single]:
            yield box | {column: cut}
        if column in box and len(box) > 1:
            yield {other: cut for other, cut in box.items() if other != column}


@pytest.mark.parametrize(
    ("seed", "crowded"), [(0, (420, 470)), (1, (420, 421)), (2, (330, 480)), (3, (450, 640))]
)
def test_each_box_has_its_plain_score_and_no_single_change_improves_it(seed, crowded):
    rng = np.random.default_rng(seed)
    cells = [
        rng.integers(0, ordered + singles + 1, ROWS)
        for ordered, singles in zip(ORDERED, SINGLES, strict=True)
    ]
    for values, cell in zip(cells, (2, 5, 1), strict=True):
        values[slice(*crowded)] = cell
    counts = np.arange(ROWS + 2.0 * UNSEEN + 1)
    grid, bands = (
        peak_grid(cells, ORDERED, SINGLES, xlogy(counts, counts)),
        np.array([[3, 384], [401, 530], [577, ROWS]]),
    )
    boxes, scores = np.full((1, 3, 3, 3), UNUSED), np.zeros((1, 3))
    kernels.grow_peak_boxes(grid, TERMS, peak_space(grid, 3), bands[None], boxes, scores)
    assert np.isfinite(scores).all()
    for slots, score in zip(boxes[0].tolist(), scores[0], strict=True):
        box = {column: (low, high) for column, low, high in slots if column != UNUSED}
        assert score == pytest.approx(plain_score(cells, bands, box))
        assert max(plain_score(cells, bands, each) for each in neighbours(box)) < max(score, 0) + 1e-6


@pytest.mark.parametrize("sizes", [(4000, 1000, 4000), (4000, 1000, 200), (300, 1000, 4000)])
@pytest.mark.parametrize("shares", [(0, 0.2, 0.2), (0.2, 0.2, 0.05), (0.05, 0.15, 0.2), (0.1, 0.1, 0.1)])
def test_a_step_or_a_slope_is_no_excess(sizes, shares):
    assert excess(np.multiply(sizes, shares).round(), np.array(sizes)).gain == 0
    assert excess(np.multiply(sizes, (0.02, 0.2, 0.03)).round(), np.array(sizes)).gain > 15
