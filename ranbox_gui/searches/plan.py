"""A plan is plain data: a search's steps with their final settings. Options become one once, here."""

import math
from dataclasses import dataclass

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import Finishing, Search
from ranbox_gui.methods.kernel_settings import USUAL_DIMS, Climb
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.searches.options import Options
from ranbox_gui.settings import settings_of
from ranbox_gui.space.cvr import NEAR_COPY
from ranbox_gui.space.preprocessing import Preprocessing, build_space
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space
from ranbox_gui.tables.labels import signal_rows


@dataclass(frozen=True, kw_only=True)
class Plan:
    seed: int
    preprocessing: Preprocessing
    searches: tuple[Search, ...]
    finishing: Finishing
    listed: int
    """How many boxes and findings the result has, at most."""


def preprocessing_for(options: Options) -> Preprocessing:
    return Preprocessing(
        cells=options.cells,
        cvr=options.cvr,
        pca=options.pca,
        drops_copies=options.kind.is_automatic,
        fine_tails=options.kind.fine_tails,
    )


def checked_dims(options: Options, data: Selection) -> int | None:
    """The box size for these rows, where the method has one."""
    available = preprocessing_for(options).columns_left(data)
    if options.dims is not None and options.dims > available:
        source = (
            "keep more components" if options.pca else "drop fewer" if options.cvr else "search more columns"
        )
        raise InputError(
            f"A box cannot cut on {options.dims} columns when {available} are searched. "
            f"Lower the columns per box (dims) to {available}, or {source}."
        )
    return int(options.dims or min(USUAL_DIMS, available)) if "dims" in settings_of(options.kind) else None


def labelled_scorer(space: Space, seed: int, reference: Selection | None) -> Scorer:
    labelled = None if space.sample.table is None else signal_rows(space.sample.table)
    return Scorer(Inputs(space, seed, reference), None if labelled is None else labelled[space.rows])


def prepared_scorer(
    options: Options, data: Selection, reference: Selection | None, monitor: Monitor
) -> Scorer:
    space = build_space(data, preprocessing_for(options), monitor, options.thread_count)
    return labelled_scorer(space, options.seed, reference)


def plan_for(options: Options, dims: int | None, scorer: Scorer, monitor: Monitor) -> Plan:
    """Some steps depend on what preprocessing has left. `options` must be `effective`."""
    method = options.take(options.kind, dims=dims)
    chosen = Finishing(widens=options.widen, polishes=options.polish, climb=options.take(Climb, dims=dims))
    return Plan(
        seed=options.seed,
        preprocessing=preprocessing_for(options),
        searches=method.plan(scorer, options.objective, monitor),
        finishing=method.finishing(chosen),
        listed=options.max_boxes,
    )


def make_plan(options: Options, data: Selection, reference: Selection | None, monitor: Monitor) -> Plan:
    dims = checked_dims(options, data)
    return plan_for(options, dims, prepared_scorer(options, data, reference, monitor), monitor)


def plan_notices(plan: Plan, space: Space) -> list[str]:
    notices, dims, supported = [], plan.finishing.climb.dims or 0, int(math.log2(space.size))
    if plan.preprocessing.drops_copies and space.cvr:
        aside = listed(f"{each.column} (like {each.partner})" for each in space.cvr.removed)
        notices.append(f"Set aside as near copies, with a rank correlation above {NEAR_COPY}: {aside}.")
    if dims > supported:
        notices.append(
            f"Warning: {dims} columns per box are too many for {space.size:,} rows. A box over half of each "
            f"column expects under one row, so chance dominates. Use at most {supported}."
        )
    return notices
