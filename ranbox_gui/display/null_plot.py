"""The plot of pseudo-experiments, as arrays. The window and exported figures share it."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.display import wording
from ranbox_gui.inference.p_values import NullDistribution
from ranbox_gui.searches.result import Record

TITLE, FIT = "The best score of each pseudo-experiment", "Gamma fit (beyond them, an extrapolation)"


@dataclass(frozen=True, eq=False)
class NullPlot:
    edges: np.ndarray
    counts: np.ndarray
    fit: tuple[np.ndarray, np.ndarray] | None
    ends: tuple[float, float]
    data_at: float
    """Where the data is marked: at a fixed share of the way between the ends, so it holds still as toys arrive."""
    data_label: str
    axis_title: str


def null_plot(record: Record) -> NullPlot | None:
    if record.toys is None or not record.toys.best_scores:
        return None
    null = NullDistribution(record.toys.best_scores, record.best_scores)
    if not len(values := null.values[np.isfinite(null.values)]):
        return None
    size = max(abs(values[0]), 1)
    pad = 0.5 * size if np.ptp(values) < 1e-6 * size else 0.0
    bins = int(np.clip(2 * np.sqrt(len(values)), 5, 40))
    counts, edges = np.histogram(values, bins, (values.min() - pad, values.max() + pad))
    width, observed = edges[-1] - edges[0], null.observed
    # A score far beyond them all would squeeze the distribution into a line.
    shown = float(np.clip(observed, edges[0] - width, edges[-1] + 1.5 * width))
    reach = 1.05 * max(shown - edges[0], 2 * (edges[-1] - shown))
    ends = shown - reach, shown + reach / 2
    x = np.linspace(*ends, 300)
    fit = None if null.gamma is None else (x, null.gamma.pdf(x) * len(values) * (edges[1] - edges[0]))
    label = "your data" if null.is_standardised else f"your data: {observed:.3g}"
    if shown != observed:
        label += " (off the scale)"
    symbol = record.options.kind.raw_score_title or (
        wording.symbol(record.boxes[0]) if record.boxes else "score"
    )
    title = "best score of all the scans, standardised" if null.is_standardised else f"best {symbol}"
    return NullPlot(edges, counts, fit, ends, shown, label, title)
