"""Slow, obvious twins of the kernels: loops over every row, sharing no code with the product.

The loops are compiled, so the speed benchmark can time them as the plain event loop.
"""

import math

import numba
import numpy as np
from scipy.stats import rankdata


def mid_ranks(values):
    """(rows, columns) of u * rows."""
    return np.ascontiguousarray(rankdata(values, axis=0) - 0.5)


def cells_of(ranks, cells):
    return (2 * ranks).astype(np.int64) * cells // (2 * len(ranks))


def draw(key, counter):
    mask = 2**64 - 1
    bits = (key + (counter + 1) * 0x9E3779B97F4A7C15) & mask
    bits = ((bits ^ bits >> 30) * 0xBF58476D1CE4E5B9) & mask
    bits = ((bits ^ bits >> 27) * 0x94D049BB133111EB) & mask
    return (bits ^ bits >> 31) >> 1


def uniform(bits):
    return bits % 2**31 / 2**31


@numba.njit
def z_pl(n_in, n_out, tau):
    total = n_in + n_out
    inside = n_in * math.log((1 + tau) / tau * n_in / total) if n_in else 0.0
    outside = n_out * math.log((1 + tau) * n_out / total) if n_out else 0.0
    return math.copysign(math.sqrt(max(2 * (inside + outside), 0.0)), n_in - tau * n_out)


@numba.njit
def _rows_between(values, bounds):
    count = 0
    for row in range(len(values)):
        for column in range(len(bounds)):
            if not bounds[column, 0] <= values[row, column] < bounds[column, 1]:
                break
        else:
            count += 1
    return count


@numba.njit
def measure(ranks, cell, ascending, position, box, sample, sidebands, ratio, regulariser, max_volume):
    """(score, N_in, N_exp, volume, fell back to the volume). `sample` is a second set's cells, or empty."""
    rows, dims = ranks.shape
    volume = outer_volume = 1.0
    outer = np.empty((dims, 2))
    for column in range(dims):
        start, end = position[column, box[column, 0]], position[column, box[column, 1]]
        volume *= (end - start) / rows
        delta = int(0.5 * (end - start) * (2 ** (1 / dims) - 1) + 0.5)
        outer[column, 0], outer[column, 1] = start - delta, end + delta
        held = np.searchsorted(ascending[column], end + delta) - np.searchsorted(
            ascending[column], start - delta
        )
        outer_volume *= held / rows
    if volume <= 0 or volume > max_volume + 1e-9:
        return -np.inf, 0, 0.0, volume, False
    n_in = _rows_between(cell, box)
    n_out = _rows_between(ranks, outer) - n_in if sidebands else 0
    fell_back = sidebands and n_out == 0
    if len(sample):
        n_out, tau = _rows_between(sample, box), rows / len(sample)
        expected = tau * (n_out + 1)
    elif n_out:
        tau = volume / (outer_volume - volume)
        expected = tau * n_out
    else:
        n_out, tau, expected = rows - n_in, volume / (1 - volume), rows * volume
    score = n_in / (expected + regulariser) if ratio else z_pl(n_in, n_out, tau)
    return score, n_in, expected, volume, fell_back


@numba.njit
def _climb(ranks, cell, ascending, position, box, jumps, rules, first_step, shrink, max_jumps):
    dims, cells = len(box), position.shape[1] - 1
    steps, jumped = np.full(dims, first_step), np.zeros(dims)
    best = measure(ranks, cell, ascending, position, box, *rules)
    for round_jumps in jumps:
        changed, by_jump, best_box = -1, False, box
        for column in range(dims):
            low, high = box[column]
            step = max(int(steps[column] * cells + 0.5), 1)
            moves = [
                (max(low - step, 0), high),
                (min(low + step, high - 1), high),
                (low, max(high - step, low + 1)),
                (low, min(high + step, cells)),
                (max(low - step, 0), max(high - step, 1)),
                (min(low + step, cells - 1), min(high + step, cells)),
                (round_jumps[column].min(), round_jumps[column].max()),
            ]
            for move in range(7 if jumped[column] < max_jumps else 6):
                trial = box.copy()
                trial[column, 0], trial[column, 1] = moves[move]
                found = measure(ranks, cell, ascending, position, trial, *rules)
                if found[0] > best[0] + 1e-9:
                    best, best_box, changed, by_jump = found, trial, column, move == 6
        box = best_box
        for column in range(dims):
            if column == changed:
                jumped[column] += by_jump
            else:
                steps[column] = max(steps[column] * shrink, 1 / cells)
        if steps.max() <= 1 / cells:
            break
    return box, best


@numba.njit
def density(u, rows, sample, width):
    """The kernel sum at each of `rows` over `sample`, without the row itself."""
    total = np.zeros(len(rows))
    for place, row in enumerate(rows):
        for other in sample:
            if other != row:
                square = 0.0
                for column in range(u.shape[1]):
                    square += (u[row, column] - u[other, column]) ** 2
                total[place] += math.exp(-square / (2 * width**2))
    return total


def densest_row(u, width, key=None):
    """Exact without a key. With one, by the tournament."""
    everyone = rows = np.arange(len(u))
    score, drawn, goal = np.zeros(len(u)), 0, 16
    while key is not None and len(rows) > 16:
        sample = np.array([int(uniform(draw(key, n)) * len(u)) for n in range(drawn, goal)])
        score += density(u, rows, sample, width)
        drawn, goal = goal, 3 * goal
        wanted = 16 if 2 * goal >= len(u) else max(len(rows) // 3, 16)
        kept = np.sort(np.argsort(-score, kind="stable")[:wanted])
        rows, score = rows[kept], score[kept]
    return rows[density(u, rows, everyone, width).argmax()]


@numba.njit
def nearest_neighbours(ranks):
    rows, dims = ranks.shape
    nearest = np.zeros(rows, np.int64)
    for row in range(rows):
        least = np.inf
        for other in range(rows):
            gaps = np.sort(np.maximum(np.abs(ranks[row] - ranks[other]), 1.0))
            distance = gaps[: dims // 2].prod()
            if other != row and distance < least:
                least, nearest[row] = distance, other
    return nearest


def cluster_rows(ranks):
    nearest = nearest_neighbours(ranks)
    hub = np.bincount(nearest).argmax()
    first_order = np.flatnonzero(nearest == hub)
    second_order = np.flatnonzero(np.isin(nearest, first_order))
    return second_order if len(second_order) >= 2 else np.append(first_order, hub)


class Subspace:
    """One trial of the paper's search, on (rows, dims) original values."""

    def __init__(self, values, options, trial, seed_rows=None):
        self.seed_rows = seed_rows or (768 if options.seeding == "neighbours" else 16_384)
        self.options, self.ranks = options, mid_ranks(values)
        self.cell = cells_of(self.ranks, options.cells)
        self.ascending = np.sort(self.ranks.T.copy())
        self.position = np.array([np.searchsorted(np.sort(c), range(options.cells + 1)) for c in self.cell.T])
        key = draw(draw(options.seed, 0), trial)
        self.seed_key, climb_key, dims = draw(key, 0), draw(key, 1), values.shape[1]
        bits = [draw(climb_key, n) for n in range(options.max_rounds * dims)]
        ends = np.array([(uniform(each), uniform(each >> 31)) for each in bits])
        self.jumps = (ends * options.cells + 0.5).astype(np.int64).reshape(-1, dims, 2)

    def seed(self):
        options, cells, u = self.options, self.options.cells, self.ranks / len(self.ranks)
        dims, rows, most = u.shape[1], np.arange(len(u)), self.seed_rows
        if len(u) > most:
            ends = np.arange(most + 1) * len(u) // most
            shares = [uniform(draw(~self.seed_key, place)) for place in range(most)]
            rows = ends[:-1] + (shares * np.diff(ends)).astype(int)
        u = u[rows]
        if options.seeding == "centre":
            margin = int((1 - options.seed_volume ** (1 / dims)) / 2 * cells + 0.5)
            box = np.tile([margin, cells - margin], (dims, 1))
        elif options.seeding.startswith("neighbours"):
            members = self.cell[rows][cluster_rows(self.ranks[rows])]
            box = np.column_stack([members.min(axis=0), members.max(axis=0) + 1])
        else:
            row = densest_row(u, options.kde_width, self.seed_key if options.seeding == "kde" else None)
            side = int(2 * options.kde_half_side * cells + 0.5)
            low = np.clip(((u[row] - options.kde_half_side) * cells + 0.5).astype(int), 0, cells - side)
            box = np.column_stack([low, low + side])
        for column, interval in enumerate(box):
            while self.position[column, interval[0]] == self.position[column, interval[1]]:
                interval[:] = max(interval[0] - 1, 0), min(interval[1] + 1, cells)
        return box

    def climb(self, box, sample=None):
        o, sample = self.options, self.cell[:0] if sample is None else np.array(sample, np.int64, order="C")
        rules = sample, o.background == "sidebands", o.statistic == "ratio", o.regulariser, o.max_volume
        tables = self.ranks, self.cell, self.ascending, self.position
        return _climb(*tables, box, self.jumps, rules, o.first_step, o.shrink, o.max_jumps)


def path_lengths(sample, key, values, node=0, depth=0):
    """One isolation tree, grown on (rows, columns) of `sample`, for the rows of `values`."""
    columns = [int(uniform(draw(key, 21 * node + attempt)) * sample.shape[1]) for attempt in range(20)]
    column = next((c for c in columns if len(sample) > 1 and np.ptp(sample[:, c]) > 0), None)
    if column is None and depth < 8 and len(sample) > 1:
        return path_lengths(sample, key, values, 2 * node + 1, depth + 1)
    if column is None or depth == 8:
        n = len(sample)
        return np.full(
            len(values), 2 * (math.log(n - 1) + np.euler_gamma - (n - 1) / n) if n > 2 else max(n - 1.0, 0)
        )
    share = int(uniform(draw(key, 21 * node + 20)) * 2**30) / 2**30
    split = (1 - share) * sample[:, column].min() + share * sample[:, column].max()
    lengths = np.ones(len(values))
    for side in (False, True):
        rows = (values[:, column] > split) == side
        lengths[rows] += path_lengths(
            sample[(sample[:, column] > split) == side], key, values[rows], 2 * node + 1 + side, depth + 1
        )
    return lengths
