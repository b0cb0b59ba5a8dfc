"""Tables for the resonance search: dijets, and simulated ones in which cuts sculpt the spectrum of `mass`."""

from functools import cache

import numpy as np

SIGNAL_MASS = 3500


@cache
def _dijets(folder):
    stored = np.load(folder / "lhco_rnd.npz")
    own = dict(zip(map(str, stored["names"]), stored["X"].T.astype(float), strict=True))
    is_first = own["mass_1"] >= own["mass_2"]
    columns = {"mjj": own["mjj"]}
    for jet, wanted in (("heavy", is_first), ("light", ~is_first)):
        mass, tau1, tau2 = (np.where(wanted, own[f"{n}_1"], own[f"{n}_2"]) for n in ("mass", "tau1", "tau2"))
        columns |= {f"m_{jet}": mass, f"tau21_{jet}": tau2 / np.maximum(tau1, 1e-9)}
    return columns, stored["y"]


def dijets(folder, rng, signal, background=None, mass=SIGNAL_MASS):
    """The columns, of which the first rows are signal, with its dijet mass scaled to this one."""
    columns, labels = _dijets(folder)
    rows = np.r_[
        tuple(rng.permutation(np.flatnonzero(labels == y))[:n] for y, n in ((1, signal), (0, background)))
    ]
    drawn = {name: values[rows] for name, values in columns.items()}
    drawn["mjj"][:signal] *= mass / SIGNAL_MASS
    return drawn


def _falling(rng, rows):
    return 1000 + rng.exponential(400, rows)


def proportional(rng, rows):
    mass = _falling(rng, rows)
    return {
        "mass": mass,
        "a": mass * rng.gamma(3, 0.03, rows),
        "b": mass * rng.lognormal(-2, 0.3, rows),
        "c": rng.beta(2 + mass / 1000, 3),
        "d": rng.random(rows),
    }


def correlated(rng, rows):
    common = rng.normal(size=(2, rows))
    others = {
        name: share * common[0] + 0.4 * common[1] + rng.normal(0, 0.6, rows)
        for name, share in zip("abcd", (0.8, 0.5, -0.4, 0), strict=True)
    }
    return {"mass": 1000 * np.exp(0.3 * common[0]), **others}


def turn_on(rng, rows):
    """A threshold on momentum ties the low masses to the angle, as a trigger does."""
    pt, angle = 500 + rng.exponential(110, rows), rng.normal(0, 0.9, rows)
    jets = pt * rng.gamma(2, 0.07, (2, rows))
    return {
        "mass": 2 * pt * np.cosh(angle / 2) * rng.lognormal(0, 0.08, rows),
        "pt": pt * rng.lognormal(0, 0.1, rows),
        "heavy": jets.max(axis=0),
        "light": jets.min(axis=0),
        "shape": rng.beta(4, 2 + 10 * jets[0] / pt),
    }


def mixture(rng, rows):
    """A second process, with a narrow peak in another column, takes over at high mass."""
    mass = _falling(rng, rows)
    is_second = rng.random(rows) < 0.4 / (1 + np.exp((1500 - mass) / 80))
    return {
        "mass": mass,
        "a": np.where(is_second, rng.normal(173, 8, rows), mass * rng.gamma(2, 0.05, rows)),
        "b": np.where(is_second, rng.beta(3, 6, rows), rng.beta(5, 3, rows)),
        "tracks": rng.poisson(mass / 300).astype(float),
        "tagged": (rng.random(rows) < np.where(is_second, 0.7, 0.1)).astype(float),
    }


def determined(rng, rows):
    """Three columns give the mass together, and none of them alone."""
    pt, first, second = 200 + rng.exponential(60, rows), *rng.normal(0, 1, (2, rows))
    return {
        "mass": 2 * pt * np.cosh((first - second) / 2),
        "pt": pt,
        "eta_1": first,
        "eta_2": second,
        "a": pt * rng.gamma(2, 0.1, rows),
    }


def twisting(rng, rows):
    """The spread of one column, and the correlation of two others, change with the mass."""
    mass, noise = _falling(rng, rows), rng.normal(size=(4, rows))
    rho = np.tanh((mass - 1400) / 500)
    return {
        "mass": mass,
        "a": noise[0],
        "b": rho * noise[0] + np.sqrt(1 - rho**2) * noise[1],
        "c": noise[2] * (mass / 1000) ** 2,
        "d": np.sqrt(mass - 1000) / 15 + noise[3],
    }


SCULPTING = (proportional, correlated, turn_on, mixture, determined, twisting)


def payments(rng, rows, burst):
    """Four weeks of payments. The first few fall within two hours, at one kind of merchant."""
    seconds = rng.uniform(0, 28 * 86_400, rows)
    seconds[:burst] = 17.5 * 86_400 + rng.uniform(0, 7200, burst)
    merchant = rng.choice(
        ["food", "fuel", "travel", "toys", "gift cards"], rows, p=[0.45, 0.25, 0.15, 0.1, 0.05]
    )
    # One kind opens halfway through, which is a step and no burst.
    merchant[(merchant == "toys") & (seconds < 14 * 86_400)] = "food"
    merchant[:burst] = "gift cards"
    return {
        "time": np.datetime64("2026-03-02", "s") + seconds.astype(int),
        "merchant": merchant,
        "amount": rng.lognormal(3.5 + seconds / 5e6, 1).round(2),
        "hour": (seconds // 3600 % 24).astype(int),
    }
