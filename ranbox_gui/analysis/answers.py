"""What the user has said of single rows."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.tables.identifiers import MARKS, row_numbers
from ranbox_gui.tables.table import Table

YES, NO, SKIPPED = 1, -1, 0
WORDS = {YES: "yes", NO: "no", SKIPPED: "skipped"}
FEWEST_FOR_A_RULE = 3
"""A rule for fewer yeses would only describe those rows."""


@dataclass(frozen=True)
class Answer:
    number: int
    """The row's number in the source, from 1."""
    mark: int
    note: str = ""

    def __post_init__(self) -> None:
        if self.mark not in WORDS:
            raise ValueError(f"{self.mark!r} is no mark")


Answers = tuple[Answer, ...]
"""In the order in which they were given, with one for a row at most."""


def with_answers(earlier: Answers, later: Iterable[Answer]) -> Answers:
    """A row's new answer takes the place of its old one, and comes last."""
    new = {each.number: each for each in later}
    return (*(each for each in earlier if each.number not in new), *new.values())


def answers_in(options: object) -> Answers:
    """The marks that a search's options list. Text that is no list of numbers, as an old view may hold, has none."""
    found: list[Answer] = []
    for name, mark in MARKS.items():
        if isinstance(options, Mapping) and isinstance(text := options.get(name), str):
            with suppress(InputError):
                found += [Answer(number, mark) for number in row_numbers(text, name)]
    return with_answers((), found)


def as_options(answers: Answers) -> dict[str, str | None]:
    """The options that give these answers to a search for rows like them."""
    numbers = {
        name: sorted(each.number for each in answers if each.mark == mark) for name, mark in MARKS.items()
    }
    return {name: ", ".join(map(str, own)) or None for name, own in numbers.items()}


def places_of(answers: Sequence[Answer], table: Table) -> np.ndarray:
    """Their rows' places in the table."""
    places = np.array([each.number - 1 for each in answers], np.intp)
    if table.taken_from is None:
        return places
    found = np.flatnonzero(np.isin(table.taken_from, places))
    by_source = dict(zip(table.taken_from[found].tolist(), found.tolist(), strict=True))
    return np.array([by_source.get(each, table.rows) for each in places.tolist()], np.intp)


def marks_of(answers: Answers, table: Table) -> dict[int, int]:
    """The marks by place in the table."""
    return dict(zip(places_of(answers, table).tolist(), (each.mark for each in answers), strict=True))


def yeses_so_far(answers: Answers) -> np.ndarray:
    """How many yeses there were after no rows, after one, and so on."""
    return np.cumsum([0, *(each.mark == YES for each in answers)])
