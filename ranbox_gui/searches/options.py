"""Every option of a search. A method declares its own; those that methods share are declared here."""

import os
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, TypeVar

from ranbox_gui.backgrounds.base import Background
from ranbox_gui.backgrounds.links.linked import Linked
from ranbox_gui.backgrounds.registry import BACKGROUNDS, background_named, null_named
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Objective
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import Method
from ranbox_gui.phrases import listed
from ranbox_gui.questions.registry import METHODS, USUAL_METHOD
from ranbox_gui.settings import Setting, Settings, refuse_unknown, seed_setting, setting, settings_of

S = TypeVar("S", bound=Settings)
OF_THE_REFERENCE = ("reference_weight", "reference_scale", "reference_filter")
"""The options that matter wherever a reference is used, also if only by a check."""
_METHOD_HELP = (
    "Automatic asks what stands out; new, like and peaks are the other questions. RanBox climbs in random "
    "sets of columns, and RanBoxIter adds one column at a time: these are the paper's. Grow picks its own "
    "columns, and is quick. Outliers describes the oddest rows as boxes."
)


@dataclass(frozen=True, kw_only=True)
class _Shared:
    """A method names those that it heeds."""

    statistic: str = setting(
        "ratio",
        "Score (statistic)",
        "The ratio N_in / (N_exp + N_reg) favours small, very dense boxes, and suits real data. Z_PL "
        "favours large excesses, and suits nearly independent columns. Both only rank boxes.",
        choices={"ratio": "Density ratio (R_reg)", "zpl": "Likelihood ratio (Z_PL)"},
    )
    background: str = setting(
        "sidebands",
        "Expect from",
        "Where the expected count comes from. The box's surroundings allow for correlations between "
        "columns. Its volume assumes that there are none, and is less noisy. The correlations are a "
        "Gaussian copula fitted to the table. A reference is a second table without signal.",
    )
    cvr: int = setting(
        0,
        "Drop correlated (CVR)",
        "Removes this many columns, chosen to leave the smallest largest correlation. Use it when columns "
        "repeat one another, since they draw every box to themselves.",
        limits=(0, 5000),
    )
    pca: int | None = setting(
        None,
        "Components (PCA)",
        "Searches this many principal components in place of the columns. It can discard what makes a "
        "small signal different, so try CVR first.",
        limits=(2, 5000),
        unset="off",
    )
    polish: bool = setting(
        False,
        "Polish by growing",
        "Lets each of the best boxes refit its cuts and take up other columns. Try it for faint signals.",
        plain=bool,
        advanced=True,
    )
    widen: bool = setting(
        False,
        "Widen the findings",
        "Extends each finding from a cluster's core while the excess lasts. Use it to catch more of a signal.",
        plain=bool,
        advanced=True,
    )
    regulariser: float = setting(
        1.0,
        "Regulariser (N_reg)",
        "Added to the expected count in the ratio. Raise it to favour larger boxes.",
        limits=(0.001, 1_000_000.0),
        advanced=True,
        applies=lambda options: options.statistic == "ratio",
    )
    epsilon: float = setting(
        0.01,
        "Grid step (ε)",
        "Box edges lie on a grid this fine, as a fraction of the rows; it is rounded to a whole number of "
        "cells. Lower it for very narrow peaks, at a cost in memory.",
        limits=(0.001, 0.25),
        advanced=True,
    )


@dataclass(frozen=True, kw_only=True)
class _General:
    reference_where: str | None = setting(
        None,
        "Reference rows",
        "A condition, such as month < 6, in place of a second table. The rows that meet it are the reference, and "
        "its columns are not searched.",
        plain=str,
        unset="a condition",
    )
    reference_weight: str | None = setting(
        None,
        "Reference weights",
        "The reference's column that says what each row counts for, as a simulation has. An empty name means none.",
        plain=str,
        unset="as proposed",
    )
    reference_scale: str | None = setting(
        None,
        "Scale factors",
        "Multiplies the reference's weights: a factor for each sample, as in top=1.15, diboson=0.9, or one "
        "number for all. A factor of 0 leaves a sample out.",
        plain=str,
        unset="none",
        advanced=True,
    )
    reference_filter: str | None = setting(
        None,
        "Reference filter",
        "Keeps only the reference's rows that meet this condition, such as truth_matched == 1. The searched "
        "rows stay as they are.",
        plain=str,
        unset="all its rows",
        advanced=True,
    )
    seed: int = seed_setting("The same seed gives the same boxes. Change it to see how stable they are.")
    max_boxes: int = setting(
        50,
        "Boxes to list",
        "Raise it to look further down the ranking. Shifts from a reference are listed besides.",
        limits=(1, 2000),
        advanced=True,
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
    rich_gain: float = setting(
        6.0,
        "Signal-rich gain",
        "With a label, SR(1:10) counts the first ten boxes whose gain is above this. It changes no box.",
        limits=(0.0, 1_000_000.0),
        advanced=True,
    )


def _of_methods(name: str, spec: Setting) -> Setting:
    """The setting, made to apply only where the chosen method has it."""

    def applies(options: Any) -> bool:
        method = METHODS[options.method]
        return (name in method.shared_options or name in settings_of(method)) and spec.applies(options)

    return replace(spec, applies=applies)


def offered_backgrounds(method: str | None = None) -> dict[str, type[Background]]:
    offered = {name: each for name, each in BACKGROUNDS.items() if each.title}
    return {name: each for name, each in offered.items() if method is None or METHODS[method].accepts(each)}


class Options:
    """What the user asked for. Any option that was not given reads as its default."""

    def __init__(self, *, holdout: str | None = None, **given: Any) -> None:
        """`holdout` is the null against which the boxes of one half of the rows are tested on the other."""
        specs = self.declared()
        refuse_unknown(given, specs)
        self.holdout, self.given = holdout, {name: specs[name].checked(name, v) for name, v in given.items()}
        self.values = {name: spec.default for name, spec in specs.items()} | self.given
        if holdout is not None:
            null_named(holdout)
        if self.background not in (accepted := offered_backgrounds(self.method)):
            raise InputError(
                f"{self.kind.title} cannot use {self.background}. "
                f"Choose the background {listed(accepted).replace(' and ', ' or ')}."
            )

    @staticmethod
    def declared() -> dict[str, Setting]:
        return dict(Options._declared_by(*METHODS, *BACKGROUNDS))

    @staticmethod
    @lru_cache(1)
    def _declared_by(*_: str) -> dict[str, Setting]:
        """The registries can gain entries, so it is remembered by their names."""
        titles = {name: each.title for name, each in METHODS.items()}
        own = {name: spec for each in METHODS.values() for name, spec in settings_of(each).items()}
        shared, backgrounds = settings_of(_Shared), offered_backgrounds()
        shared["background"] = replace(
            shared["background"], choices={n: str(b.title) for n, b in backgrounds.items()}
        )
        return {
            "method": Setting("Method", _METHOD_HELP, choices=titles, default=USUAL_METHOD),
            **{name: _of_methods(name, spec) for name, spec in (own | shared).items()},
            **settings_of(_General),
        }

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("values", ()):
            raise AttributeError(name)
        return self.values[name]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Options) and (self.values, self.holdout) == (other.values, other.holdout)

    def __repr__(self) -> str:
        return (
            f"Options({', '.join(f'{k}={v!r}' for k, v in {**self.given, 'holdout': self.holdout}.items())})"
        )

    def changed(self, **changes: Any) -> "Options":
        return Options(**{**self.given, "holdout": self.holdout, **changes})

    @property
    def kind(self) -> type[Method]:
        return METHODS[self.method]

    @property
    def chosen(self) -> Method:
        """The method with its settings."""
        return self.take(self.kind)

    @property
    def unused(self) -> list[str]:
        """The options that were given although this search does not use them."""
        specs = self.declared()
        return [name for name in self.given if not specs[name].applies(self)]

    def effective(self) -> "Options":
        unused = self.unused
        return Options(holdout=self.holdout, **{n: v for n, v in self.given.items() if n not in unused})

    def take(self, kind: type[S], **changes: Any) -> S:
        """One stage's own settings."""
        values = self.values | changes
        return kind(**{each.name: values[each.name] for each in fields(kind)})

    @property
    def used_background(self) -> type[Background]:
        if self.kind.background:
            # A question's settings may choose among its backgrounds.
            return background_named(self.chosen.objective(Objective(self.kind.background)).background)
        return background_named(self.effective().background)

    @property
    def objective(self) -> Objective:
        return self.chosen.objective(Objective(self.used_background.name, self.statistic, self.regulariser))

    @property
    def usual_null(self) -> str:
        """The truest that suits the search. Real columns are seldom independent, so that is never the default."""
        own = self.used_background.null
        return Linked.null if own == Volume.null else own

    @property
    def nulls(self) -> list[str]:
        """Those that this search can be checked against."""
        if self.kind.background:
            return [self.usual_null]
        return list(dict.fromkeys(each.null for each in offered_backgrounds().values()))

    def checked_null(self, name: str) -> type[Background]:
        if null_named(name).null not in self.nulls:
            raise InputError(
                f"This search can be checked against {listed(self.nulls)}, and not against {name}."
            )
        return null_named(name)

    @property
    def needs_reference(self) -> bool:
        return self.used_background.needs_reference or bool(
            self.holdout and null_named(self.holdout).needs_reference
        )

    @property
    def cells(self) -> int:
        return round(1 / float(self.epsilon))

    @property
    def thread_count(self) -> int:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return int(self.threads or usable or 1)
