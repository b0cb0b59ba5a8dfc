"""The settings that several methods share with the kernels."""

from dataclasses import dataclass
from typing import Any

from ranbox_gui.settings import Settings, setting

USUAL_DIMS, MOST_CUTS = 6, 8
"""A box usually has the paper's six columns. Where no limit is set it may have eight: a longer rule is not read."""
PROPOSING_ROWS = 12_000
"""In a longer table, the questions propose boxes from a sample of so many rows, so that the cost stops growing."""
FULL_EFFORT_ROWS = 50_000
"""More rows make a cluster plain in fewer tries, and making fewer keeps the time bounded."""


def trials_for(usual: float, rows: int, fewest: int = 20) -> int:
    return max(round(usual * min(1.0, FULL_EFFORT_ROWS / rows)), fewest)


def trials_setting() -> Any:
    return setting(
        10_000,
        "Subspaces to try",
        "How many sets of columns are searched, or boxes grown. More take longer and miss less.",
        limits=(1, 2_000_000),
    )


@dataclass(frozen=True, kw_only=True)
class Limits(Settings):
    dims: int | None = setting(
        None,
        "Columns per box (D′)",
        "How many columns a box may cut on. Raise it when the signal differs a little in many columns; "
        "12 is about the most that 5,000 rows support.",
        limits=(2, 40),
        unset=f"{USUAL_DIMS}, or all if fewer",
    )
    max_volume: float = setting(
        0.5,
        "Largest box volume",
        "Lower it to keep broad correlations from winning.",
        limits=(0.000001, 0.5),
        advanced=True,
    )

    def dims_among(self, columns: int) -> int:
        return min(self.dims or USUAL_DIMS, columns)


@dataclass(frozen=True, kw_only=True)
class Climb(Limits):
    seeding: str = setting(
        "kde",
        "Start (seeding)",
        "Where each climb starts. The densest point (Algorithm 2) suits most data, and the centre "
        "(Algorithm 0) is quickest. Neighbours is Algorithm 1. The exact forms compare all pairs of rows, "
        "and are slow.",
        choices={
            "kde": "Densest point",
            "kde-exact": "Densest point, exact",
            "neighbours": "Neighbours",
            "neighbours-exact": "Neighbours, exact",
            "centre": "Centre",
        },
    )
    seed_volume: float = setting(
        0.1,
        "Start volume (V_box)",
        "The volume of the central starting box. Lower it for signals near the middle of every column.",
        limits=(0.000001, 0.5),
        advanced=True,
        applies=lambda options: options.seeding == "centre",
    )
    kde_width: float = setting(
        0.2,
        "Kernel width (k)",
        "The smoothing of the density, as a fraction of the rows. Lower it for tight clusters in many rows.",
        limits=(0.01, 2.0),
        advanced=True,
        applies=lambda options: options.seeding.startswith("kde"),
    )
    kde_half_side: float = setting(
        0.2,
        "Start half-side (δ₂)",
        "How far the starting box reaches from the densest point. Lower it for tight clusters.",
        limits=(0.005, 0.5),
        advanced=True,
        applies=lambda options: options.seeding.startswith("kde"),
    )
    first_step: float = setting(
        0.5,
        "First step (λ)",
        "How far an edge moves at first. Lower it to stay near the starting box.",
        limits=(0.001, 1.0),
        advanced=True,
    )
    shrink: float = setting(
        0.9,
        "Step factor (f)",
        "Steps shrink by this factor each round. Nearer 1 climbs longer and more carefully.",
        limits=(0.1, 0.999),
        advanced=True,
    )
    max_jumps: int = setting(
        10,
        "Jumps per column",
        "How many random intervals a climb may accept in each column. Set 0 for a climb without chance.",
        limits=(0, 10_000),
        advanced=True,
    )
    max_rounds: int = setting(
        100,
        "Most rounds (N_GD)",
        "A climb ends after this many rounds. Raise it along with the step factor.",
        limits=(1, 100_000),
        advanced=True,
    )
