"""Keeps the best distinct boxes of a scan as its batches arrive, and puts them in original units."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.methods.proposals import Proposals


@dataclass(eq=False)
class _Entry:
    standing: tuple[float, int]
    """Minus the score, then the trial: an order that does not depend on how trials were batched."""
    batch: Proposals
    place: int
    box: Box | None = None


class BestBoxes:
    def __init__(self, scorer: Scorer, objective: Objective, search: str, most: int) -> None:
        self._scorer, self._objective, self._search, self._most = scorer, objective, search, most
        self._entries: dict[object, _Entry] = {}
        self._bar = -np.inf

    def add(self, batch: Proposals) -> None:
        scores, taken = batch.scores, set()
        hopeful = np.flatnonzero((scores > self._bar) & (batch.sizes > 0))
        for place in hopeful[np.argsort(-scores[hopeful], kind="stable")].tolist():
            key = batch.key(self._scorer.space, place)
            standing = -float(scores[place]), batch.first_trial + place
            if key not in self._entries or standing < self._entries[key].standing:
                self._entries[key] = _Entry(standing, batch, place)
            taken.add(key)
            if len(taken) == self._most:
                break
        if taken:
            best = sorted(self._entries.items(), key=lambda item: item[1].standing)[: self._most]
            self._entries = dict(best)
            if len(best) == self._most:
                self._bar = -best[-1][1].standing[0]

    def boxes(self, most: int | None = None) -> list[Box]:
        """The best boxes, in the order of their raw scores."""
        boxes = []
        for entry in list(self._entries.values())[:most]:
            if entry.box is None:
                box = entry.batch.box(self._scorer, self._objective, entry.place)
                entry.box = replace(
                    box, search=self._search, trial=entry.standing[1], raw_score=-entry.standing[0]
                )
            boxes.append(entry.box)
        return boxes


def best_first(boxes: Iterable[Box]) -> list[Box]:
    return sorted(boxes, key=lambda box: -box.score)


def best_of(scorer: Scorer, like: Box, batches: Iterable[Proposals]) -> Box | None:
    """The batches' best box, measured as `like` was."""
    best = BestBoxes(scorer, like.objective, like.search, 1)
    for batch in batches:
        best.add(batch)
    return next((replace(box, trial=None, raw_score=None) for box in best.boxes()), None)
