"""Keeps the best distinct boxes of a scan as its batches arrive, and puts them in original units."""

from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.searches.boxes import Box, Yardstick
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.scanning import Batch
from ranbox_gui.space.space import Span


@dataclass(eq=False)
class _Entry:
    standing: tuple[float, int]
    """Minus the score, then the trial: an order that does not depend on how trials were batched."""
    subspace: list[int]
    box: Box | None = None


class Ranking:
    def __init__(self, gauge: Gauge, yardstick: Yardstick, search: str, most: int) -> None:
        self._gauge, self._yardstick, self._search, self._most = gauge, yardstick, search, most
        self._entries: dict[tuple[Span, ...], _Entry] = {}
        self._bar = -np.inf

    def add(self, batch: Batch) -> None:
        space, taken = self._gauge.space, set()
        hopeful = np.flatnonzero((batch.scores > self._bar) & (batch.measures[:, layout.N_IN] > 0))
        for place in hopeful[np.argsort(-batch.scores[hopeful], kind="stable")].tolist():
            used = batch.columns[place] != layout.UNUSED
            columns = batch.columns[place][used]
            positions = space.index.position[columns[:, None], batch.edges[place][used]].tolist()
            spans = (
                (column, start, end) for column, (start, end) in zip(columns.tolist(), positions, strict=True)
            )
            key = tuple(sorted(span for span in spans if span[2] - span[1] < space.size))
            standing = -float(batch.scores[place]), batch.first_trial + place
            if key not in self._entries or standing < self._entries[key].standing:
                self._entries[key] = _Entry(standing, sorted(columns.tolist()))
            taken.add(key)
            if len(taken) == self._most:
                break
        if taken:
            best = sorted(self._entries.items(), key=lambda item: item[1].standing)[: self._most]
            self._entries = dict(best)
            if len(best) == self._most:
                self._bar = -best[-1][1].standing[0]

    def boxes(self, most: int | None = None) -> list[Box]:
        """Each is measured afresh from its cuts. Against a sample, that can differ a little from the grid."""
        gauge, boxes = self._gauge, []
        for spans, entry in list(self._entries.items())[:most]:
            if entry.box is None:
                subspace = [gauge.space.names[column] for column in entry.subspace]
                box = gauge.measure(gauge.cuts(spans), self._yardstick, self._search, subspace)
                entry.box = replace(box, trial=entry.standing[1], raw_score=-entry.standing[0])
            boxes.append(entry.box)
        return best_first(boxes)


def best_first(boxes: list[Box]) -> list[Box]:
    return sorted(boxes, key=lambda box: -box.score)
