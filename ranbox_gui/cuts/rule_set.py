"""What a run records when its findings are meant to be used together, as one set of rules."""

import base64
from dataclasses import dataclass

import numpy as np

from ranbox_gui.cuts.cut import Cut

Rules = tuple[tuple[Cut, ...], ...]
"""A row is an alert if it passes all the cuts of any one of them."""


def packed_rows(places: np.ndarray) -> str:
    """Places in a table, as text with one bit for each row."""
    return base64.b64encode(np.packbits(np.bincount(places) > 0).tobytes()).decode()


@dataclass(frozen=True)
class RuleSet:
    tested: str
    """The `packed_rows` of the table that played no part in choosing the rules."""
    tested_words: str
    """Which rows those are, such as "the latest fifth of the rows"."""
    versions: tuple[Rules, ...] = ()
    """Stricter and looser forms of the findings, from the fewest alerts to the most. One is the findings themselves."""

    def is_tested(self, places: np.ndarray) -> np.ndarray:
        """Which of these rows of the table played no part."""
        bits = np.unpackbits(np.frombuffer(base64.b64decode(self.tested), np.uint8))
        return np.isin(places, np.flatnonzero(bits))
