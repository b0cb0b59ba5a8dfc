"""The paper's synthetic data: a correlated Gaussian cluster in a flat background."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.settings import Settings, seed_setting, setting

_SHRINK = 0.95


def _is_fixed(knobs: "GaussianKnobs") -> bool:
    return knobs.shape == "fixed"


@dataclass(frozen=True)
class Knobs(Settings):
    """What every simulated example can be given."""

    rows: int = setting(5000, "Rows", "Signal and background together.", limits=(20, 10_000_000))
    seed: int = seed_setting("The same seed gives the same table.")


def _signal_rows(default: int) -> Any:
    help = "How many of the rows are signal. Fewer are harder to find."
    return setting(default, "Signal rows", help, limits=(0, 10_000_000))


@dataclass(frozen=True)
class MixtureKnobs(Knobs):
    signal_rows: int = _signal_rows(125)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.signal_rows > self.rows:
            raise InputError(
                f"{self.signal_rows:,} signal rows do not fit in {self.rows:,} rows. Ask for fewer."
            )


@dataclass(frozen=True)
class GaussianKnobs(MixtureKnobs):
    signal_rows: int = _signal_rows(50)
    columns: int = setting(20, "Columns (D)", "More columns hide the signal better.", limits=(2, 1000))
    gaussian_columns: int | None = setting(
        None,
        "Gaussian columns (N_g)",
        "The signal is concentrated in the first this many columns, and flat in the rest.",
        limits=(0, 1000),
        unset="15, or all if fewer",
    )
    shape: str = setting(
        "fixed",
        "Signal shape",
        "Fixed is the form used for power studies. Random draws each width from 0.01 to 0.1 and each "
        "correlation from -1 to 1.",
        choices={"fixed": "Fixed widths", "random": "Random widths and correlations"},
    )
    sigma: float = setting(
        0.05, "Width (σ)", "A wider signal is harder to find.", limits=(0.001, 0.16), applies=_is_fixed
    )
    correlation: float = setting(
        0.2,
        "Correlation (r)",
        "Each pair of Gaussian columns is correlated by minus this, zero, or this.",
        limits=(0.0, 0.99),
        applies=_is_fixed,
    )
    mean_spread: float | None = setting(
        None,
        "Spread of the means (Δμ)",
        "The means are drawn from a range this wide around 0.5. Set 1 to let the signal touch the edges.",
        limits=(0.0, 1.0),
        unset="3σ clear of the edges",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.gaussian_columns or 0) > self.columns:
            raise InputError(
                f"{self.gaussian_columns} Gaussian columns do not fit in {self.columns}. Ask for fewer."
            )


def correlation_factor(size: int, knobs: GaussianKnobs, rng: np.random.Generator) -> np.ndarray:
    """The Cholesky factor of a random correlation matrix."""
    strength = 1.0
    while True:
        if _is_fixed(knobs):
            drawn = knobs.correlation * rng.integers(-1, 2, (size, size))
        else:
            drawn = rng.uniform(-1, 1, (size, size))
        upper = strength * np.triu(drawn, 1)
        try:
            return np.linalg.cholesky(np.eye(size) + upper + upper.T)
        except np.linalg.LinAlgError:
            # In many dimensions, redrawing alone might never give a positive definite matrix.
            strength *= _SHRINK


def gaussian_signal(knobs: GaussianKnobs, rng: np.random.Generator) -> np.ndarray:
    """(signal rows, Gaussian columns), within the unit cube."""
    size = min(15, knobs.columns) if knobs.gaussian_columns is None else knobs.gaussian_columns
    sigma = np.full(size, knobs.sigma) if _is_fixed(knobs) else rng.uniform(0.01, 0.1, size)
    margin = 3 * sigma if knobs.mean_spread is None else np.full(size, (1 - knobs.mean_spread) / 2)
    mean = rng.uniform(margin, 1 - margin)
    factor = sigma[:, None] * correlation_factor(size, knobs, rng)
    normal = np.zeros((knobs.signal_rows, size))
    signal = np.zeros_like(normal)
    for column in range(size):
        pending = np.arange(knobs.signal_rows)
        centre = mean[column] + normal[:, :column] @ factor[column, :column]
        # A centre dragged far outside by earlier columns would never be resampled into range.
        centre = np.clip(centre, -factor[column, column], 1 + factor[column, column])
        while len(pending):
            normal[pending, column] = rng.standard_normal(len(pending))
            signal[pending, column] = centre[pending] + factor[column, column] * normal[pending, column]
            pending = pending[np.abs(signal[pending, column] - 0.5) > 0.5]
    return signal


def gaussian_columns(knobs: GaussianKnobs, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """The signal rows come first."""
    values = rng.random((knobs.columns, knobs.rows))
    signal = gaussian_signal(knobs, rng)
    values[: signal.shape[1], : knobs.signal_rows] = signal.T
    return {f"x{number}": column for number, column in enumerate(values)}
