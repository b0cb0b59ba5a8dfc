"""Collisions with two leptons, beside a weighted simulation of them that is a little wrong."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.settings import setting
from ranbox_gui.tables.gaussian_signal import MixtureKnobs

Columns = dict[str, np.ndarray]
_SHARES = {"Z": 0.62, "top": 0.28, "diboson": 0.10}
"""Each process's share of the data's background."""
_SIMULATED_SHARES = (0.5, 0.3, 0.2)
"""Each one's share of the simulated rows. Rare processes are simulated more generously."""
_NEGATIVE_SHARES = (0.08, 0.02, 0.0)
"""A generator at next-to-leading order gives some of its events a negative weight."""
_TOP_SIMULATED, _MET_SCALE = 0.85, 1.05
"""The simulation's flaws: it has this much of the true top, and the data's met is this much higher."""
_ROWS_PER_DATA_ROW = 4


@dataclass(frozen=True)
class DileptonKnobs(MixtureKnobs):
    rows: int = setting(20_000, "Rows", "Data and simulation together.", limits=(200, 10_000_000))
    signal_rows: int = setting(
        25,
        "Signal rows",
        "How many of the data's rows are signal. Fewer are harder to find.",
        limits=(0, 10_000_000),
    )


def _events(process: str, rows: int, rng: np.random.Generator) -> Columns:
    jets = rng.poisson({"Z": 0.7, "top": 2.4, "diboson": 0.9, "signal": 3.0}[process], rows)
    ht = rng.gamma(2 * jets + 1, 28)
    on_peak = (91.2 + 2.5 * rng.standard_t(3, rows)).clip(20)
    continuum = 20 + rng.gamma(2.4, 38, rows)
    if process == "Z":
        mass, met, pt = on_peak, rng.rayleigh(14 + 0.03 * ht), rng.gamma(1.3, 14 + 0.12 * ht)
    elif process == "top":
        mass, met, pt = continuum, rng.gamma(3.2, 21, rows), rng.gamma(3, 22, rows)
    elif process == "diboson":
        mass = np.where(rng.random(rows) < 0.5, on_peak, continuum)
        met, pt = rng.gamma(2.4, 22, rows), rng.gamma(2.2, 26, rows)
    else:
        mass, met, pt = rng.normal(240, 8, rows), rng.normal(190, 22, rows), rng.gamma(6, 20, rows)
    return {"m_ll": mass, "pt_ll": pt, "met": met, "ht": ht, "jets": jets, "eta_ll": rng.normal(0, 1.3, rows)}


def dilepton_columns(knobs: DileptonKnobs, rng: np.random.Generator) -> Columns:
    """The signal comes first. The data have no weights, and `data` for their sample."""
    background = (knobs.rows - knobs.signal_rows) // _ROWS_PER_DATA_ROW
    counts = dict(zip(_SHARES, rng.multinomial(background, list(_SHARES.values())), strict=True))
    parts = []
    for process, rows in {"signal": knobs.signal_rows, **counts}.items():
        events = _events(process, rows, rng)
        events["met"] *= _MET_SCALE
        parts.append({"sample": np.full(rows, "data"), **events, "weight": np.full(rows, np.nan)})
    sizes = rng.multinomial(knobs.rows - knobs.signal_rows - background, _SIMULATED_SHARES)
    for (process, share), rows, negative in zip(_SHARES.items(), sizes, _NEGATIVE_SHARES, strict=True):
        total = background * share * (_TOP_SIMULATED if process == "top" else 1)
        signs = np.where(rng.random(rows) < negative, -1, 1)
        weights = signs * rng.gamma(25, 1 / 25, rows) * total / max(rows, 1) / (1 - 2 * negative)
        parts.append({"sample": np.full(rows, process), **_events(process, rows, rng), "weight": weights})
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    digits = {"m_ll": 1, "pt_ll": 1, "met": 1, "ht": 1, "eta_ll": 3, "weight": 4}
    return columns | {name: columns[name].round(count) for name, count in digits.items()}
