"""Peaks in the rows of a finding. Each column is scanned without the finding's cut on it, and so has sidebands."""

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.methods.base import MOST_ANSWERS
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.scan import find_peaks
from ranbox_gui.questions.peaks.smooth import Smooth
from ranbox_gui.questions.peaks.windows import best_window


def _overlap(first: Cut, second: Cut) -> bool:
    lows, highs = zip(first.numbers, second.numbers, strict=True)
    low = max((each for each in lows if each is not None), default=-np.inf)
    return low <= min((each for each in highs if each is not None), default=np.inf)


def _windows(background: Smooth, own: Cut, others: Cuts) -> list[Cut]:
    """The peaks of the chosen rows' own spectrum, and of their share of all the rows, that reach into `own`."""
    name = own.column
    peaks = find_peaks(background.spectrum(name, others), 4 * MOST_ANSWERS)
    windows = [Cut.between(name, peak.low, peak.high, name in background.space.dates) for peak in peaks]
    if others:
        lineup = background.lineup(name)
        members, (start, stop) = lineup.passing(others, np.arange(lineup.size)), lineup.span(*own.numbers)
        if best := best_window(lineup.bounds, members, start, stop):
            windows.insert(0, lineup.window(best[0]))
    return [window for window in windows if _overlap(window, own)][:MOST_ANSWERS]


def peaks_within(scorer: Scorer, objective: Objective, cuts: Cuts, monitor: Monitor) -> list[Box]:
    """The clearest come first. Each has its window, and then the cuts on the other columns."""
    found: list[Box] = []
    for number, name in enumerate(scorer.space.names):
        monitor.checkpoint("Searching", number / len(scorer.space.names))
        own = next((cut for cut in cuts if cut.column == name), Cut.open(name))
        others = tuple(cut for cut in cuts if cut is not own)
        # A cut that takes only blanks leaves nothing to scan.
        windows = _windows(scorer.fit(Smooth), own, others) if own.values is None else []
        apart: list[Box] = []
        for box in sorted((scorer.measure([w, *others], objective) for w in windows), key=lambda b: -b.score):
            if box.score > 0 and not any(_overlap(box.cuts[0], each.cuts[0]) for each in apart):
                apart.append(box)
        found += apart
    return sorted(found, key=lambda box: -box.score)
