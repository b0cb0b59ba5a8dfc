"""Columns without a peak, each drawn as `shape(rng, rows)`."""

import numpy as np

DAY = 86_400e6


def heaped(rng, values, *steps_and_shares):
    chance, below, heaps = rng.random(len(values)), 0.0, values.copy()
    for step, share in steps_and_shares:
        chosen = (chance >= below) & (chance < below + share)
        heaps[chosen] = (np.round(values[chosen] / step) * step).round(6)
        below += share
    return heaps


def amounts(rng, rows):
    return rng.lognormal(4, 1, rows).round(2)


def prices(rng, rows):
    values = amounts(rng, rows)
    return np.where(rng.random(rows) < 0.4, np.floor(values) + 0.99, values).round(2)


def turn_on(rng, rows):
    values = rng.exponential(30, 8 * rows)
    return values[rng.random(8 * rows) < (1 + np.tanh((values - 25) / 4)) / 2][:rows]


NULL_SHAPES = {
    "uniform": lambda rng, n: rng.random(n),
    "exponential": lambda rng, n: rng.exponential(1, n),
    "Gaussian": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, 1.5, n),
    "gamma, diverging at 0": lambda rng, n: rng.gamma(0.4, 1, n),
    "Student t, 3": lambda rng, n: rng.standard_t(3, n),
    "two Gaussians": lambda rng, n: rng.normal(size=n) + 4 * (rng.random(n) < 0.4),
    "step": lambda rng, n: rng.random(n) + (rng.random(n) < 0.8),
    "turn-on": turn_on,
    "grid of 0.1": lambda rng, n: rng.normal(0, 2, n).round(1),
    "counts": lambda rng, n: rng.negative_binomial(3, 0.1, n).astype(float),
    "whole days": lambda rng, n: 1.7e15 + DAY * rng.integers(0, 700, n),
    "float32": lambda rng, n: rng.normal(1e5, 3, n).astype(np.float32).astype(float),
    "mixed precision": lambda rng, n: heaped(rng, rng.normal(50, 10, n), (1, 0.3), (0.1, 0.4)),
    "heaps at 5 and 10": lambda rng, n: heaped(rng, amounts(rng, n), (5, 0.17), (10, 0.17)),
    "prices in .99": prices,
    "ages heaped at 5": lambda rng, n: heaped(rng, rng.gamma(6, 7, n).round(), (5, 0.2)),
    "heaps at 1, 10 and 100": lambda rng, n: heaped(
        rng, amounts(rng, n) * 3, (1, 0.3), (10, 0.2), (100, 0.1)
    ),
}

HELD_OUT_SHAPES = {
    "Laplace": lambda rng, n: rng.laplace(size=n),
    "Pareto": lambda rng, n: rng.pareto(1.5, n),
    "arcsine": lambda rng, n: rng.beta(0.5, 0.5, n),
    "triangle": lambda rng, n: rng.triangular(0, 0.2, 1, n),
    "Student t, 2": lambda rng, n: rng.standard_t(2, n),
    "weights heaped at 0.5": lambda rng, n: heaped(rng, rng.normal(75, 12, n).round(1), (0.5, 0.3), (5, 0.1)),
    "three significant digits": lambda rng, n: np.array([float(f"{v:.3g}") for v in rng.lognormal(2, 2, n)]),
    "quarter hours": lambda rng, n: heaped(rng, rng.weibull(1.5, n) * 200, (15, 0.8)),
}
