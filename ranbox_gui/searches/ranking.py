"""Keeps the best distinct boxes of a search as its batches arrive, and puts them in original units."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Box, Cut
from ranbox_gui.searches.scanning import Batch
from ranbox_gui.space.space import Interval, Space

SAME_FINDING = 0.5


@dataclass(eq=False)
class _Entry:
    standing: tuple[float, int]
    """Minus the score, then the trial: an order that does not depend on how trials were batched."""
    subspace: list[int]
    intervals: list[Interval]
    measures: np.ndarray
    box: Box | None = None


def _count(bitset: np.ndarray) -> int:
    return int(np.bitwise_count(bitset).sum())


class Ranking:
    def __init__(self, space: Space, options: Options, signal: np.ndarray | None) -> None:
        self._space, self._options, self._signal = (
            space,
            options,
            signal if signal is None else space.pack(signal),
        )
        self._entries: dict[tuple[tuple[int, int, int], ...], _Entry] = {}
        self._bar = -np.inf

    def add(self, batch: Batch) -> None:
        most, taken = self._options.max_boxes, set()
        hopeful = np.flatnonzero((batch.scores > self._bar) & (batch.measures[:, layout.N_IN] > 0))
        for place in hopeful[np.argsort(-batch.scores[hopeful], kind="stable")].tolist():
            subspace, edges = batch.columns[place], batch.edges[place]
            spans = self._space.index.position[subspace[:, None], edges].tolist()
            cutting = [slot for slot, (start, end) in enumerate(spans) if end - start < self._space.size]
            columns = subspace.tolist()
            key = tuple((columns[slot], *spans[slot]) for slot in cutting)
            standing = -float(batch.scores[place]), batch.first_trial + place
            if key not in self._entries or standing < self._entries[key].standing:
                intervals = [(columns[slot], *edges[slot].tolist()) for slot in cutting]
                self._entries[key] = _Entry(standing, columns, intervals, batch.measures[place].copy())
            taken.add(key)
            if len(taken) == most:
                break
        if taken:
            best = sorted(self._entries.items(), key=lambda item: item[1].standing)[:most]
            self._entries = dict(best)
            if len(best) == most:
                self._bar = -best[-1][1].standing[0]

    def boxes(self) -> tuple[Box, ...]:
        return tuple(self._box(entry) for entry in self._entries.values())

    def findings(self) -> tuple[Box, ...]:
        """The boxes that share under half of the smaller one's rows with every better finding."""
        kept: list[tuple[Box, np.ndarray]] = []
        for entry in self._entries.values():
            box, rows = self._box(entry), self._space.bitset(entry.intervals)
            if all(_count(rows & its) < SAME_FINDING * min(box.n_in, other.n_in) for other, its in kept):
                kept.append((box, rows))
        return tuple(box for box, _ in kept)

    def _box(self, entry: _Entry) -> Box:
        if entry.box is None:
            space, measures = self._space, entry.measures
            n_in, n_signal, efficiency, gain = int(measures[layout.N_IN]), None, None, None
            if self._signal is not None:
                n_signal = _count(space.bitset(entry.intervals) & self._signal)
                if all_signal := _count(self._signal):
                    efficiency = n_signal / all_signal
                    gain = efficiency * space.size / n_in
            entry.box = Box(
                cuts=tuple(
                    Cut.between(space, space.names[each[0]], *space.bounds(*each)) for each in entry.intervals
                ),
                score=float(measures[layout.SCORE]),
                n_in=n_in,
                n_expected=float(measures[layout.N_EXPECTED]),
                volume=float(measures[layout.BOX_VOLUME]),
                background="volume" if measures[layout.FELL_BACK] else self._options.background,
                subspace=tuple(space.names[column] for column in entry.subspace),
                n_signal=n_signal,
                efficiency=efficiency,
                gain=gain,
            )
        return entry.box
