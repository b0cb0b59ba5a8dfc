"""Simulated tables for trying the program out, and for teaching."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.settings import setting
from ranbox_gui.tables.behaviour import with_behaviour
from ranbox_gui.tables.dilepton import DileptonKnobs, dilepton_columns
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.gaussian_signal import GaussianKnobs, Knobs, MixtureKnobs, gaussian_columns
from ranbox_gui.tables.table import Table

Columns = dict[str, np.ndarray]
_CONFIRMED = 5
_PAYMENTS_A_CARD, _RING_PAYMENTS_A_CARD = 4, 3
MOST_CELLS = 500_000_000
_COUNTRIES = {"Germany": 0.3, "France": 0.25, "Italy": 0.2, "Spain": 0.15, "Malta": 0.1}


@dataclass(frozen=True)
class NoiseKnobs(Knobs):
    columns: int = setting(
        20, "Columns (D)", "More columns give chance more places to act.", limits=(2, 1000)
    )


@dataclass(frozen=True)
class DijetKnobs(MixtureKnobs):
    signal_rows: int = setting(
        70,
        "Signal rows",
        "How many of the rows are signal. Fewer are harder to find.",
        limits=(0, 10_000_000),
    )


def _noise(knobs: NoiseKnobs, rng: np.random.Generator) -> Columns:
    return {f"x{number}": rng.random(knobs.rows) for number in range(knobs.columns)}


def _collider(knobs: MixtureKnobs, rng: np.random.Generator) -> Columns:
    rows, signal = knobs.rows, knobs.signal_rows
    m_jj = 2500 + rng.exponential(550, rows)
    m_jj[:signal] = rng.normal(3500, 90, signal)
    delta_eta = 1.3 * np.sqrt(rng.random(rows))
    delta_eta[:signal] = 1.3 * rng.random(signal)
    columns: Columns = {"m_jj": m_jj.round(1), "delta_eta": delta_eta.round(3)}
    for jet, daughter_mass in ((1, 500), (2, 100)):
        mass = rng.gamma(2.2, 0.026 * m_jj)
        mass[:signal] = rng.normal(daughter_mass, 0.05 * daughter_mass, signal)
        tau21 = rng.beta(5, 3.5, rows)
        tau21[:signal] = rng.beta(6, 22, signal)
        tracks = rng.poisson(rng.gamma(9, 4 + mass / 400))
        tracks[:signal] = rng.poisson(22, signal)
        columns |= {f"m_j{jet}": mass.round(1), f"tau21_j{jet}": tau21.round(3), f"tracks_j{jet}": tracks}
    return columns | {
        "missing_pt": rng.rayleigh(45, rows).round(1),
        "phi_j1": rng.uniform(-np.pi, np.pi, rows).round(3),
    }


def _cards_and_times(hour: np.ndarray, ring: int, rng: np.random.Generator) -> Columns:
    """Four weeks of payments. The first ring uses each of its cards a few times in one night."""
    rows = len(hour)
    card = rng.integers(0, max(rows // _PAYMENTS_A_CARD, 1), rows)
    day = rng.integers(0, 28, rows)
    first_use = np.arange(ring) // _RING_PAYMENTS_A_CARD * _RING_PAYMENTS_A_CARD
    card[:ring], day[:ring] = card.max() + 1 + first_use, day[first_use]
    seconds = day * 86_400 + (hour * 3600).astype(np.int64)
    numbers = rng.permutation(card.max() + 1)[card]
    return {
        "time": np.datetime64("2026-03-02", "us") + seconds * np.timedelta64(1, "s"),
        "card": np.char.add("C", (10_000 + numbers).astype(str)),
    }


def _fraud(knobs: MixtureKnobs, rng: np.random.Generator) -> Columns:
    rows, ring = knobs.rows, knobs.signal_rows
    amount = rng.lognormal(3.6, 1.1, rows)
    amount[:ring] = rng.uniform(170, 199.99, ring)
    hour = rng.normal(14.5, 4.5, rows) % 24
    hour[:ring] = rng.normal(3, 0.8, ring) % 24
    age = rng.gamma(1.6, 600, rows)
    age[:ring] = rng.uniform(30, 120, ring)
    distance = rng.lognormal(2.2, 1.4, rows)
    distance[:ring] = rng.normal(140, 25, ring).clip(0)
    checkout = rng.lognormal(4.3, 0.7, rows)
    checkout[:ring] = rng.lognormal(3.1, 0.25, ring)
    merchants = np.array(["groceries", "fuel", "clothing", "travel", "electronics", "gift cards"])
    merchant = rng.choice(merchants, rows, p=[0.36, 0.2, 0.2, 0.1, 0.1, 0.04])
    merchant[:ring] = rng.choice(merchants[-2:], ring, p=[0.2, 0.8])
    # A second ring is ordinary in every number, and shows only in its categories and its blanks.
    second = slice(ring, 2 * ring)
    shop = rng.integers(100, 220, rows).astype(str)
    country = rng.choice(list(_COUNTRIES), rows, p=list(_COUNTRIES.values()))
    customer_age = np.where(rng.random(rows) < 0.08, np.nan, rng.triangular(18, 35, 85, rows).round())
    shop[second] = rng.choice(["117", "203"], len(shop[second]))
    country[second] = "Malta"
    customer_age[second] = np.nan
    return {
        "signal": (np.arange(rows) < 2 * ring).astype(np.int64),
        "amount": amount.round(2),
        "hour": hour.round(2),
        "account_age_days": age.astype(np.int64),
        "km_from_home": distance.round(1),
        "checkout_seconds": checkout.round(1),
        "items": 1 + rng.poisson(0.6 * np.log1p(amount)),
        "payments_this_week": rng.poisson(rng.gamma(3, 2, rows)),
        "customer_age": customer_age,
        "merchant": merchant,
        "shop": np.char.add("S", shop),
        "country": country,
        # These have their own random numbers, so that the other columns and the rows' order do not depend on them.
        **_cards_and_times(hour, ring, rng.spawn(1)[0]),
    }


def _deliveries(knobs: MixtureKnobs, rng: np.random.Generator) -> Columns:
    rows, late = knobs.rows, knobs.signal_rows
    month, depot = rng.integers(1, 7, rows), rng.choice(["North", "South", "East", "West"], rows)
    kilograms, distance = rng.lognormal(1.0, 0.9, rows), rng.gamma(2.5, 60, rows)
    courier = rng.choice(["van", "post", "locker", "bicycle"], rows, p=[0.45, 0.35, 0.14, 0.06])
    courier[(month == 6) & (courier == "bicycle")] = "van"
    month[:late], depot[:late], courier[:late] = 6, "East", "post"
    kilograms[:late] = rng.uniform(6, 14, late)
    days = rng.gamma(6, 0.25 + distance / 900)
    days[:late] += rng.gamma(12, 0.3, late)
    return {
        "month": month,
        "depot": depot,
        "courier": courier,
        "kilograms": kilograms.round(2),
        "km": distance.round(1),
        "days": days.round(1),
        "value": (kilograms**0.5 * rng.lognormal(3.2, 0.7, rows)).round(2),
    }


def _confirmed(knobs: MixtureKnobs, rng: np.random.Generator) -> Columns:
    place, ring = np.arange(knobs.rows), knobs.signal_rows
    is_confirmed = (place < 2 * ring) & (place % max(ring, 1) < _CONFIRMED)
    identifiers = np.char.add("P", (100_000 + rng.permutation(knobs.rows)).astype(str))
    return {"payment_id": identifiers, "confirmed": is_confirmed.astype(np.int64)} | _fraud(knobs, rng)


def _spectrum(knobs: MixtureKnobs, rng: np.random.Generator) -> Columns:
    rows, signal = knobs.rows, knobs.signal_rows
    mass = 20 + rng.gamma(2, 35, rows)
    mass[:signal] = np.where(
        np.arange(signal) % 3, rng.normal(62, 0.25, signal), rng.normal(185, 0.8, signal)
    )
    return {
        "mass": mass.round(2),
        "pt": rng.gamma(2, 15, rows).round(2),
        "eta": rng.normal(0, 1.4, rows).round(3),
    }


def _dijets(knobs: DijetKnobs, rng: np.random.Generator) -> Columns:
    rows, signal = knobs.rows, knobs.signal_rows
    m_jj = 2000 + rng.gamma(2, 450, rows)
    m_jj[:signal] = rng.normal(3100, 110, signal)
    # Jet masses rise with the dijet mass, so cuts on them sculpt its spectrum.
    masses = np.sort(rng.gamma(2.5, 0.03 * m_jj, (2, rows)), axis=0)
    masses[:, :signal] = rng.normal([[170], [400]], [[14], [28]], (2, signal))
    tau21 = rng.beta(5, 3.5, (2, rows))
    tau21[:, :signal] = rng.beta(5, 10, (2, signal))
    return {
        "m_jj": m_jj.round(1),
        "m_heavy": masses[1].round(1),
        "m_light": masses[0].round(1),
        "tau21_heavy": tau21[1].round(3),
        "tau21_light": tau21[0].round(3),
        "jet_energy": (m_jj * rng.lognormal(0.1, 0.05, rows)).round(1),
    }


@dataclass(frozen=True)
class Example:
    title: str
    explanation: str
    knobs: type[Knobs]
    simulate: Callable[[Any, np.random.Generator], Columns]
    asks: Mapping[str, str] = field(default_factory=dict)
    """The options of the question that it is an example of."""


EXAMPLES = {
    "gaussian": Example(
        "Gaussian signal",
        "The paper's test: a few rows form a tight Gaussian cluster in some columns of an otherwise flat "
        "table. No single histogram gives it away.",
        GaussianKnobs,
        gaussian_columns,
    ),
    "collider": Example(
        "Collider resonance",
        "Collisions with two jets. In a few, a 3,500 GeV particle decays to two of 500 and 100 GeV, each "
        "seen as one two-pronged jet. Look for cuts around those masses.",
        MixtureKnobs,
        _collider,
    ),
    "simulation": Example(
        "Data and simulation",
        "What is new? Collisions against a weighted simulation of three processes, with too little top and "
        "its met 5% off. A few of the collisions are a signal.",
        DileptonKnobs,
        dilepton_columns,
        {"method": "new", "reference_where": "sample != 'data'"},
    ),
    "fraud": Example(
        "Fraud ring",
        "Card payments. A ring uses young accounts at night, far from home, to spend just under 200, a few "
        "times with each card. Another uses two shops, from one country, and gives no age. Each habit is common "
        "enough; only together do they stand out.",
        MixtureKnobs,
        _fraud,
    ),
    "deliveries": Example(
        "Late parcels",
        "What is new? In the last of six months, heavy parcels posted from one depot arrive late, and one courier "
        "has gone.",
        MixtureKnobs,
        _deliveries,
        {"method": "new", "reference_where": "month < 6"},
    ),
    "confirmed": Example(
        "Confirmed fraud",
        "What else is like these rows? The card payments again, with five of each ring confirmed.",
        MixtureKnobs,
        _confirmed,
        {"method": "like", "like": "confirmed == 1"},
    ),
    "spectrum": Example(
        "Mass peaks",
        "Where does a column peak? A broad mass spectrum, with narrow resonances at 62 and 185 GeV.",
        MixtureKnobs,
        _spectrum,
        {"method": "peaks"},
    ),
    "resonance": Example(
        "Hidden resonance",
        "Where does a column peak? A dijet resonance of unknown mass, which shows only after cuts.",
        DijetKnobs,
        _dijets,
        {"method": "peaks", "resonance": "m_jj"},
    ),
    "noise": Example(
        "Pure noise",
        "Independent random columns with nothing to find. The search still returns its best boxes: this "
        "is how high a score gets by chance alone.",
        NoiseKnobs,
        _noise,
    ),
}


def simulate(example: str, knobs: Knobs) -> Table:
    """Shuffled rows, with a `signal` label where the example has a signal."""
    if knobs.rows * getattr(knobs, "columns", 1) > MOST_CELLS:
        raise InputError(f"That is more than {MOST_CELLS:,} values. Ask for fewer rows or columns.")
    rng = np.random.default_rng(knobs.seed)
    columns = EXAMPLES[example].simulate(knobs, rng)
    if isinstance(knobs, MixtureKnobs):
        columns["signal"] = columns.pop(
            "signal", (np.arange(knobs.rows) < knobs.signal_rows).astype(np.int64)
        )
    order = rng.permutation(knobs.rows)
    shuffled = {name: values[order] for name, values in columns.items()}
    return with_behaviour(as_table(shuffled, f"{EXAMPLES[example].title} (simulated)"))
