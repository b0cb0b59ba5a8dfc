"""Every option of a search, with its default, range and help: written once, here."""

import os
from dataclasses import dataclass, replace

from ranbox_gui.errors import InputError
from ranbox_gui.settings import Settings, seed_setting, setting, settings_of

USUAL_DIMS = 6
NULLS = {
    "independent": "independent columns",
    "correlated": "the fitted correlations",
    "reference": "the reference table",
}


def checked_null(name: object) -> str:
    if not isinstance(name, str) or name not in NULLS:
        raise InputError(f"null must be one of {', '.join(NULLS)}, not {name!r}.")
    return name


def _is_manual(options: "Options") -> bool:
    return options.method != "auto"


def _climbs(options: "Options") -> bool:
    return options.method in ("ranbox", "iter")


def _is_scored(options: "Options") -> bool:
    return options.method in ("ranbox", "iter", "grow")


def _seeds_by_density(options: "Options") -> bool:
    return _climbs(options) and options.seeding.startswith("kde")


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    method: str = setting(
        "auto",
        "Method",
        "Automatic runs several complementary searches. RanBox climbs in random sets of columns, and "
        "RanBoxIter adds one column at a time: these are the paper's. Grow picks its own columns, and is "
        "quick. Outliers describes the oddest rows as boxes.",
        choices={
            "auto": "Automatic",
            "ranbox": "RanBox",
            "iter": "RanBoxIter",
            "grow": "Grow",
            "outliers": "Outliers",
        },
    )
    effort: str = setting(
        "normal",
        "Effort",
        "Each step makes four times as many tries. Raise it when findings change with the seed.",
        choices={"quick": "Quick", "normal": "Normal", "thorough": "Thorough"},
        applies=lambda options: options.method == "auto",
    )
    dims: int | None = setting(
        None,
        "Columns per box (D′)",
        "How many columns a box may cut on. Raise it when the signal differs a little in many columns; "
        "12 is about the most that 5,000 rows support.",
        limits=(2, 40),
        unset=f"{USUAL_DIMS}, or all if fewer",
        applies=_is_manual,
    )
    trials: int = setting(
        10_000,
        "Subspaces to try",
        "How many sets of columns are searched, or boxes grown. More take longer and miss less.",
        limits=(1, 2_000_000),
        applies=lambda options: options.method in ("ranbox", "grow", "outliers"),
    )
    keep: int = setting(
        50,
        "Sets kept (N_best)",
        "How many sets of columns RanBoxIter extends at each size. More take longer and miss less.",
        limits=(1, 2000),
        applies=lambda options: options.method == "iter",
    )
    seeding: str = setting(
        "kde",
        "Start from",
        "Where each climb starts. The densest point (Algorithm 2) suits most data, and the centre "
        "(Algorithm 0) is quickest. Neighbours is Algorithm 1. The exact forms compare all pairs of rows, "
        "and are slow.",
        choices={
            "kde": "Densest point (fast KDE)",
            "kde-exact": "Densest point (exact KDE)",
            "neighbours": "Neighbours (fast)",
            "neighbours-exact": "Neighbours (exact)",
            "centre": "Centre",
        },
        applies=_climbs,
    )
    statistic: str = setting(
        "ratio",
        "Score",
        "The ratio N_in / (N_exp + N_reg) favours small, very dense boxes, and suits real data. Z_PL "
        "favours large excesses, and suits nearly independent columns. Both only rank boxes.",
        choices={"ratio": "Density ratio (R_reg)", "zpl": "Likelihood ratio (Z_PL)"},
        applies=_is_scored,
    )
    background: str = setting(
        "sidebands",
        "Expect from",
        "Where the expected count comes from. The box's surroundings allow for correlations between "
        "columns. Its volume assumes that there are none, and is less noisy. The correlations are a "
        "Gaussian copula fitted to the table. A reference is a second table without signal.",
        choices={
            "sidebands": "Sidebands around it",
            "volume": "Its volume",
            "correlated": "The correlations",
            "reference": "A reference table",
        },
        applies=_is_scored,
    )
    cvr: int = setting(
        0,
        "Drop correlated (CVR)",
        "Removes this many columns, chosen to leave the smallest largest correlation. Use it when columns "
        "repeat one another, since they draw every box to themselves.",
        limits=(0, 5000),
        applies=_is_manual,
    )
    pca: int | None = setting(
        None,
        "Components (PCA)",
        "Searches this many principal components in place of the columns. It can discard what makes a "
        "small signal different, so try CVR first.",
        limits=(2, 5000),
        unset="off",
        applies=_is_manual,
    )
    seed: int = seed_setting("The same seed gives the same boxes. Change it to see how stable they are.")
    max_boxes: int = setting(
        50,
        "Boxes to list",
        "Raise it to look further down the ranking.",
        limits=(1, 2000),
        advanced=True,
    )
    polish: bool = setting(
        False,
        "Polish by growing",
        "Lets each of the best boxes refit its cuts and take up other columns. Try it for faint signals.",
        plain=bool,
        advanced=True,
        applies=_climbs,
    )
    widen: bool = setting(
        False,
        "Widen the findings",
        "Extends each finding from a cluster's core while the excess lasts. Use it to catch more of a signal.",
        plain=bool,
        advanced=True,
        applies=_is_scored,
    )
    threads: int | None = setting(
        None,
        "Threads",
        "Lower it to leave cores for other work. It never changes the boxes.",
        limits=(1, 1024),
        unset="all cores",
        advanced=True,
    )
    scheduler: str | None = setting(
        None,
        "Dask scheduler",
        "Runs searches, pseudo-experiments and power studies on a cluster: tcp://host:8786. Use only one that "
        "you trust. It never changes the results.",
        plain=str,
        unset="this computer",
        advanced=True,
    )
    regulariser: float = setting(
        1.0,
        "Regulariser (N_reg)",
        "Added to the expected count in the ratio. Raise it to favour larger boxes.",
        limits=(0.001, 1_000_000.0),
        advanced=True,
        applies=lambda options: _is_scored(options) and options.statistic == "ratio",
    )
    max_volume: float = setting(
        0.5,
        "Largest box volume",
        "Lower it to keep broad correlations from winning.",
        limits=(0.000001, 0.5),
        advanced=True,
        applies=_is_manual,
    )
    seed_volume: float = setting(
        0.1,
        "Start volume (V_box)",
        "The volume of the central starting box. Lower it for signals near the middle of every column.",
        limits=(0.000001, 0.5),
        advanced=True,
        applies=lambda options: _climbs(options) and options.seeding == "centre",
    )
    kde_width: float = setting(
        0.2,
        "Kernel width (k)",
        "The smoothing of the density, as a fraction of the rows. Lower it for tight clusters in many rows.",
        limits=(0.01, 2.0),
        advanced=True,
        applies=_seeds_by_density,
    )
    kde_half_side: float = setting(
        0.2,
        "Start half-side (δ₂)",
        "How far the starting box reaches from the densest point. Lower it for tight clusters.",
        limits=(0.005, 0.5),
        advanced=True,
        applies=_seeds_by_density,
    )
    first_step: float = setting(
        0.5,
        "First step (λ)",
        "How far an edge moves at first. Lower it to stay near the starting box.",
        limits=(0.001, 1.0),
        advanced=True,
        applies=_climbs,
    )
    shrink: float = setting(
        0.9,
        "Step factor (f)",
        "Steps shrink by this factor each round. Nearer 1 climbs longer and more carefully.",
        limits=(0.1, 0.999),
        advanced=True,
        applies=_climbs,
    )
    epsilon: float = setting(
        0.01,
        "Grid step (ε)",
        "Box edges lie on a grid this fine, as a fraction of the rows; it is rounded to a whole number of "
        "cells. Lower it for very narrow peaks, at a cost in memory.",
        limits=(0.001, 0.25),
        advanced=True,
        applies=_is_manual,
    )
    max_jumps: int = setting(
        10,
        "Jumps per column",
        "How many random intervals a climb may accept in each column. Set 0 for a climb without chance.",
        limits=(0, 10_000),
        advanced=True,
        applies=_climbs,
    )
    max_rounds: int = setting(
        100,
        "Most rounds (N_GD)",
        "A climb ends after this many rounds. Raise it along with the step factor.",
        limits=(1, 100_000),
        advanced=True,
        applies=_climbs,
    )
    rich_gain: float = setting(
        6.0,
        "Signal-rich gain",
        "With a label, SR(1:10) counts the first ten boxes whose gain is above this. It changes no box.",
        limits=(0.0, 1_000_000.0),
        advanced=True,
    )

    holdout: str | None = None
    """Search half of the rows, and test the boxes on the other half against this one of `NULLS`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.holdout is not None:
            checked_null(self.holdout)
        if self.method == "grow" and self.background == "sidebands":
            raise InputError(
                "Grow cannot use sidebands. Choose the background volume, correlated or reference."
            )

    @property
    def unused(self) -> list[str]:
        """The options that were changed although this search does not use them."""
        specs = settings_of(self).items()
        return [n for n, spec in specs if not spec.applies(self) and getattr(self, n) != getattr(Options, n)]

    def effective(self) -> "Options":
        return replace(self, **{name: getattr(Options, name) for name in self.unused})

    @property
    def usual_null(self) -> str:
        background = self.effective().background
        return background if background in NULLS else "independent"

    @property
    def cells(self) -> int:
        return round(1 / self.epsilon)

    @property
    def thread_count(self) -> int:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or usable or 1

    def dims_for(self, columns: int) -> int:
        """The box size for a table with this many usable columns, or an `InputError` if none fits."""
        left = columns - self.cvr
        if left < 2:
            raise InputError(
                f"CVR cannot drop {self.cvr} of {columns} columns: 2 must remain. Drop at most {columns - 2}."
            )
        if self.pca is not None and self.pca > left:
            raise InputError(
                f"PCA cannot make {self.pca} components from {left} columns. Keep at most {left}."
            )
        available = self.pca or left
        if self.dims is not None and self.dims > available:
            source = (
                "keep more components" if self.pca else "drop fewer" if self.cvr else "search more columns"
            )
            raise InputError(
                f"A box cannot cut on {self.dims} columns when {available} are searched. "
                f"Lower the columns per box (dims) to {available}, or {source}."
            )
        return self.dims or min(USUAL_DIMS, available)
