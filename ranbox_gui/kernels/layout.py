"""The arrays that kernels read and work in. Importing this does not import numba.

A *position* is a place in a column's sort order. An *edge* is one of the cells + 1 grid lines.
An interval (low, high) of edges holds the positions from `position[low]` up to `position[high]`.

After its ordered cells, a column may have *extras*, which have no order. A column of numbers has one if it has
blanks. A column of categories has nothing else: one for each, one for the rare ones together, and one for blanks.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

WORD_LANES = 8
FLOAT_LANES = 16
EXPONENT_UNIT = 32
"""A kernel weight levels off at exp(-this)."""
DEPTH = 8
"""The depth of an isolation tree."""
NODES = 2 ** (DEPTH + 1) - 1

CENTRE, NEIGHBOURS, KDE, KDE_EXACT = range(4)
SETS_A_RUN = 8
MOST_GROWTH_ROUNDS = 30
"""This only bounds the time. Growth settles within a few rounds."""
UNUSED = -1
"""The column of a slot that holds no cut."""
VOLUME, SIDEBANDS, SAMPLE, SHARE = range(4)
"""What a box is compared with. SAMPLE is a second, finite set of rows. SHARE is the box's share of a
larger set that the searched rows were picked from."""

MIN_GAIN = 1e-9
"""A move must gain more than rounding error, or equal boxes would trade places for ever."""

# What a scan records for each box.
SCORE, N_IN, N_EXPECTED, BOX_VOLUME, FELL_BACK = range(5)
N_MEASURES = 5


class Index(NamedTuple):
    below: np.ndarray
    """uint64 (columns, edges, words): bitset of the rows below each edge."""
    position: np.ndarray
    """int64 (columns, edges): how many rows lie below each edge."""
    order: np.ndarray
    """int32 (columns, rows): the row at each position."""
    to_whole: np.ndarray
    """int32 (columns, rows + 1): from each position to the nearer end of its run of ties. Zeros take no memory."""
    rank: np.ndarray
    """float32 (columns, rows): mid-rank - 0.5, which is u * rows."""
    cell: np.ndarray
    """uint16 (rows, columns): the cell that each value lies in."""
    every: np.ndarray
    """uint64 (words): bitset of all the rows."""
    extra_start: np.ndarray
    """int64 (columns + 1): where each column's extras begin in the next two."""
    extra_bits: np.ndarray
    """uint64 (extras, words)"""
    extra_rows: np.ndarray
    """int64 (extras): how many rows each holds."""
    weight: np.ndarray
    """float64 (rows): what each row counts for in growth. Empty if all count as one."""


def total_weight(index: Index) -> float:
    return float(index.weight.sum() if len(index.weight) else len(index.cell))


class Boxes(NamedTuple):
    """The cuts of some trials, or without the first axis those of one."""

    columns: np.ndarray
    """int64 (trials, dims)"""
    edges: np.ndarray
    """int64 (trials, dims, 2)"""
    extras: np.ndarray
    """uint64 (trials, dims, words): which extras pass."""


class Sides(NamedTuple):
    """What a scan works on."""

    searched: Index
    reference: Index
    """The rows to compare with, or the searched rows again."""
    background: int
    usable: tuple[int, ...] | None = None
    """The columns that growth may cut, if not all."""
    blanks_are_linked: bool = False
    """Where blanks are linked, the volume cannot stand in for sidebands that a box of blanks does not have."""
    scale: float = 1.0
    """A second set of rows is scaled to this many times the searched ones."""


class Rules(NamedTuple):
    """The options of a climb, as kernels take them."""

    seeding: int
    background: int
    use_ratio: bool
    regulariser: float
    max_volume: float
    seed_volume: float
    kde_width: float
    kde_half_side: float
    first_step: float
    shrink: float
    max_jumps: int
    max_rounds: int
    most_moves: int
    """A limit on the moves, for replaying a growth up to a point. Negative for no limit."""
    is_thorough: bool
    """Whether growth tries every interval of every column before it ends, or only those of its own cuts."""
    tau: float
    """The searched rows over the rows of the second set."""
    blanks_are_linked: bool
    cut_cost: float
    """What a cut must add in growth: to the log-likelihood ratio, or as a share of a ratio."""
    total: float
    """The searched rows, or their weight."""


class Tally(NamedTuple):
    """The rows of one box, kept so that a change to any one interval is cheap to count."""

    passing: np.ndarray
    """uint64 (dims, words): the rows inside each interval."""
    others: np.ndarray
    """uint64 (dims, words): the rows inside every other interval."""
    counted: np.ndarray
    """int32 (dims, edges): how many of `others` lie below each edge; -1 until asked for."""
    width: np.ndarray
    """float64 (dims): each interval's fraction of the rows."""
    other_volume: np.ndarray
    """float64 (dims): the product of every other width."""
    blanks_in: np.ndarray
    """int64 (dims): for a climb, how many of `others` pass by being blank."""


class ClimbSpace(NamedTuple):
    box: Tally
    outer: Tally
    step: np.ndarray
    tried_step: np.ndarray
    jumps: np.ndarray
    hopeful: np.ndarray
    """The slots with moves that may gain in this round: a bit for each move, and above those the slot."""
    jump: np.ndarray
    """int64 (dims, 2): the edges of each slot's jump in this round."""
    n_jumped: np.ndarray
    """How many rows each slot's jump holds; -1 if they are not counted."""
    blank_rows: np.ndarray
    """How many of all the rows pass each cut by being blank."""
    outer_set: np.ndarray


class GrowSpace(NamedTuple):
    box: Tally
    reference: Tally
    found: np.ndarray
    """float64 (columns, cells): histograms of the searched rows."""
    against: np.ndarray
    """The same of the volume, or of the second set's rows."""
    usable: np.ndarray
    """int64, ascending: the columns that may be cut."""
    rest: np.ndarray
    """For one column's extras, the rows that the found ones are told from."""
    sets: np.ndarray
    """The sets to try, and one to work in."""
    best: np.ndarray


class SeedSpace(NamedTuple):
    rank: np.ndarray
    """float32 (dims, rows): the rows that seeding looks at, which the other arrays number from 0. Padding follows."""
    points: np.ndarray
    """float32 (blocks * (dims + 1), lanes): coordinates, plain or packed, one vector of rows after another."""
    packed: np.ndarray
    """32 bits each (pairs + 1, rows): two coordinates as 16-bit numbers, and last minus half the squared length."""
    rows: np.ndarray
    score: np.ndarray
    sample: np.ndarray
    """float32 (dims + 1, batch): the same for the rows that others are compared with."""
    sample_rows: np.ndarray
    exponents: np.ndarray
    """float32 (batch, lanes): of the weights between the sample and one vector of rows."""
    link: np.ndarray
    votes: np.ndarray
    smallest: np.ndarray


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """An array of zeros that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def empty_index(extras: Sequence[int], rows: int, cells: int, ranked: bool = True) -> Index:
    """Rows that are only counted on the grid need not be `ranked`."""
    columns, sorted_columns = len(extras), len(extras) if ranked else 0
    words = -(-rows // (64 * WORD_LANES)) * WORD_LANES
    every = aligned_zeros((words,), np.uint64)
    every.view(np.uint8)[: -(-rows // 8)] = np.packbits(np.ones(rows, bool), bitorder="little")
    return Index(
        aligned_zeros((columns, cells + 1, words), np.uint64),
        np.zeros((columns, cells + 1), np.int64),
        np.zeros((sorted_columns, rows), np.int32),
        np.zeros((sorted_columns, rows + 1), np.int32),
        np.zeros((sorted_columns, rows), np.float32),
        np.zeros((rows, columns), np.uint16),
        every,
        np.cumsum([0, *extras], dtype=np.int64),
        aligned_zeros((sum(extras), words), np.uint64),
        np.zeros(sum(extras), np.int64),
        np.zeros(0),
    )


def most_extras(index: Index) -> int:
    return int(np.diff(index.extra_start).max())


def set_words(index: Index) -> int:
    return -(-most_extras(index) // 64)


def new_boxes(index: Index, columns: np.ndarray) -> Boxes:
    """Boxes in these (trials, dims) columns, with nothing passing yet."""
    return Boxes(
        np.array(columns, np.int64, order="C"),
        np.zeros((*columns.shape, 2), np.int64),
        np.zeros((*columns.shape, set_words(index)), np.uint64),
    )


def some_boxes(boxes: Boxes, part: Any) -> Boxes:
    return Boxes(*(each[part] for each in boxes))


def new_tally(index: Index, dims: int) -> Tally:
    _, edges, words = index.below.shape
    return Tally(
        aligned_zeros((dims, words), np.uint64),
        aligned_zeros((dims, words), np.uint64),
        np.zeros((dims, edges), np.int32),
        np.zeros(dims),
        np.zeros(dims),
        np.zeros(dims, np.int64),
    )


def climb_space(index: Index, reference: Index, dims: int) -> ClimbSpace:
    """`reference` is the index itself where there is no second set of rows."""
    tried_step, jumps, hopeful, n_jumped, blank_rows = np.zeros((5, dims), np.int64)
    box, outer, outer_set = (
        new_tally(index, dims),
        new_tally(reference, dims),
        np.zeros(set_words(index), np.uint64),
    )
    step, jump = np.zeros(dims), np.zeros((dims, 2), np.int64)
    return ClimbSpace(box, outer, step, tried_step, jumps, hopeful, jump, n_jumped, blank_rows, outer_set)


def grow_space(index: Index, reference: Index, dims: int, usable: Sequence[int] | None) -> GrowSpace:
    columns, edges = index.position.shape
    found, against = np.zeros((2, columns, edges - 1 + most_extras(index)))
    # One more slot than cuts stays open, and so tallies the rows of the whole box.
    box, second = new_tally(index, dims + 1), new_tally(reference, dims + 1)
    sets, rest = np.zeros((2 * SETS_A_RUN + 2, set_words(index)), np.uint64), np.zeros(most_extras(index))
    return GrowSpace(
        box, second, found, against, np.array(usable or range(columns), np.int64), rest, sets, sets[0].copy()
    )


def seed_space(index: Index, dims: int, most_rows: int) -> SeedSpace:
    rows = min(index.rank.shape[1], most_rows)
    blocks = 2 * -(-rows // (2 * FLOAT_LANES))
    padded, batch = blocks * FLOAT_LANES, 240  # Whole vectors.
    return SeedSpace(
        rank=aligned_zeros((dims * rows + 2 * FLOAT_LANES,), np.float32)[: dims * rows].reshape(dims, rows),
        points=aligned_zeros((blocks * (dims + 1), FLOAT_LANES), np.float32),
        packed=aligned_zeros(((dims + 3) // 2, padded), np.float32),
        rows=aligned_zeros((padded,), np.float32),
        score=aligned_zeros((padded,), np.float32),
        sample=aligned_zeros((dims + 1, batch), np.float32),
        sample_rows=np.zeros(batch, np.float32),
        exponents=aligned_zeros((batch, FLOAT_LANES), np.float32),
        link=aligned_zeros((padded,), np.float32),
        votes=np.zeros(padded, np.int32),
        smallest=aligned_zeros((dims, FLOAT_LANES), np.float32),
    )
