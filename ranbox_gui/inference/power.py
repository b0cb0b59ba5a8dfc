"""How often a search finds a simulated cluster: in flat data, as in the paper, or in the user's own table."""

import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.inference.p_values import FEWEST_TO_FIT, NullDistribution, Scores, clopper_pearson
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.execution import best_scores
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.plan import Plan, checked_dims, make_plan
from ranbox_gui.searches.run import run_search
from ranbox_gui.searches.runtime.warmup import load_kernels, parts_needed
from ranbox_gui.searches.runtime.workers import Task, Workers, open_workers
from ranbox_gui.settings import Settings, setting, settings_of
from ranbox_gui.space.selection import Selection, select
from ranbox_gui.streams import stream
from ranbox_gui.tables.column import Column, Role, as_stored
from ranbox_gui.tables.gaussian_signal import GaussianKnobs, gaussian_columns, gaussian_signal
from ranbox_gui.tables.table import Table

ALPHAS = (0.05, 0.01, 0.001)
_FEWEST_IN_TAIL = 10
_USUAL_VALUES = {"signal-rows": (4, 6, 8, 10, 12, 15, 20), "gaussian-columns": (2, 3, 4, 5, 6, 8)}


@dataclass(frozen=True, kw_only=True)
class Study(Settings):
    vary: str = setting(
        "signal-rows",
        "Vary",
        "What the power is plotted against.",
        choices={"signal-rows": "Signal rows", "gaussian-columns": "Gaussian columns"},
    )
    values: str | None = setting(
        None, "Its values", "Whole numbers with commas.", plain=str, unset="a usual range"
    )
    signal_rows: int = setting(
        50,
        "Signal rows",
        "Where they are not varied.",
        limits=(1, 1_000_000),
        applies=lambda s: s.vary != "signal-rows",
    )
    gaussian_columns: int = setting(
        15,
        "Gaussian columns",
        "Where they are not varied; at most all the columns.",
        limits=(1, 1000),
        applies=lambda study: study.vary == "signal-rows",
    )
    sigma: float = setting(
        0.05, "Width (σ)", "Of the cluster, as a share of each column's rows.", limits=(0.001, 0.16)
    )
    sets: int = setting(50, "Sets for each value", "More give narrower intervals.", limits=(1, 100_000))
    null_sets: int = setting(
        500, "Sets without signal", "They fix the critical scores.", limits=(FEWEST_TO_FIT, 1_000_000)
    )
    rows: int = setting(5000, "Rows", "Of each simulated set.", limits=(20, 1_000_000))
    columns: int = setting(20, "Columns", "Of each simulated set.", limits=(2, 1000))

    def knobs(self, rows: int, columns: int) -> dict[int, GaussianKnobs]:
        """The simulation's knobs for each value of what is varied."""
        most = rows if self.vary == "signal-rows" else columns
        try:
            values = (
                [int(each) for each in self.values.split(",")]
                if self.values
                else [v for v in _USUAL_VALUES[self.vary] if v <= most]
            )
        except ValueError as error:
            raise InputError(f"values must be whole numbers with commas, not {self.values!r}.") from error
        by_rows = self.vary == "signal-rows"
        return {
            value: GaussianKnobs(
                rows=rows,
                columns=columns,
                sigma=self.sigma,
                signal_rows=value if by_rows else self.signal_rows,
                gaussian_columns=min(self.gaussian_columns, columns) if by_rows else value,
            )
            for value in sorted(values)
        }


SIMULATION_ONLY = ("null_sets", "rows", "columns")


def unused_in_study(given: Collection[str], study: Study, options: Options, injects: bool) -> list[str]:
    """A simulated set counts by its best score, which nothing that shapes findings can change."""
    idle = ("rich_gain", *(SIMULATION_ONLY if injects else ("widen", "max_boxes")))
    idle += tuple(name for name, spec in settings_of(study).items() if not spec.applies(study))
    return [name for name in given if name in idle or name in options.unused]


@dataclass(frozen=True)
class Point:
    value: int
    alpha: float | None
    """The test's level, or None for an injection, where success is recovering the cluster."""
    successes: int
    sets: int
    critical_score: float | None = None
    is_extrapolated: bool = False

    @property
    def power(self) -> float:
        return self.successes / self.sets

    @property
    def interval(self) -> tuple[float, float]:
        return clopper_pearson(self.successes, self.sets)


def _generator(seed: int, knobs: GaussianKnobs, number: int) -> np.random.Generator:
    return stream(seed, "power studies", knobs.signal_rows, knobs.gaussian_columns or 0, number)


def _simulated_set(knobs: GaussianKnobs, rng: np.random.Generator) -> Selection:
    columns, order = gaussian_columns(knobs, rng), rng.permutation(knobs.rows)
    return Selection(
        columns={name: values[order] for name, values in columns.items()}, rows=np.arange(knobs.rows)
    )


def _simulated_scores(plan: Plan, item: tuple[GaussianKnobs, int], monitor: Monitor) -> Scores:
    rng = _generator(plan.seed, *item)
    data = _simulated_set(item[0], rng)
    return best_scores(replace(plan, seed=int(rng.integers(2**31))), data, None, Executor(1, monitor))


def inject(
    table: Table,
    names: Sequence[str],
    knobs: GaussianKnobs,
    rng: np.random.Generator,
    first: str | None = None,
) -> Table:
    """Random rows take, in random named columns, the table's own values at the ranks of a Gaussian cluster.

    The `first` column is always among them. The last column of the new table marks those rows.
    """
    signal, columns = gaussian_signal(knobs, rng), {column.name: column for column in table.columns}
    rows = rng.choice(knobs.rows, knobs.signal_rows, replace=False)
    places = sorted(rng.permutation(knobs.columns), key=lambda place: names[place] != first)
    for place, ranks in zip(places, signal.T, strict=False):
        column = columns[names[place]]
        values = column.numbers().copy()
        values[rows] = np.quantile(values, ranks, method="nearest")
        columns[column.name] = column.with_data(as_stored(values, column.data.type))
    is_injected = pa.chunked_array([np.isin(np.arange(knobs.rows), rows)])
    return replace(
        table,
        columns=(*columns.values(), Column(max(columns, key=len) + " injected", is_injected, Role.LABEL)),
    )


def _is_recovered(
    shared: tuple[Options, Table, Sequence[str], Table | None],
    item: tuple[GaussianKnobs, int],
    monitor: Monitor,
) -> bool:
    options, table, names, reference = shared
    injected = inject(table, names, item[0], _generator(options.seed, *item), options.chosen.needed_column)
    cluster = injected.source_rows(np.flatnonzero(injected[injected.names[-1]])) + 1
    options = options.changed(**options.chosen.told_of(cluster.tolist()))
    result = run_search(injected, options, monitor, reference=reference)
    return any(
        (box.efficiency or 0) >= 0.5 and 2 * (box.n_signal or 0) >= box.n_in
        for box in result.findings[:SHORT_LIST]
    )


def _critical(null: NullDistribution, alpha: float) -> tuple[float, bool]:
    """The score that a share alpha of signal-free sets exceed, and whether the Gamma fit had to supply it."""
    if alpha * len(null.values) >= _FEWEST_IN_TAIL or null.gamma is None:
        return float(np.quantile(null.values, 1 - alpha, method="higher")), False
    return float(null.gamma.isf(alpha)), True


class _Progress:
    def __init__(self, workers: Workers, total: int, monitor: Monitor) -> None:
        self._workers, self._total, self._monitor = workers, total, monitor
        self._done, self._began = 0, time.monotonic()

    def outcomes(self, task: Task[object], shared: object, knobs: GaussianKnobs, sets: int) -> list:
        found = []
        for outcome in self._workers.map(task, shared, ((knobs, n) for n in range(sets)), self._monitor):
            found.append(outcome)
            self._done += 1
            left = (time.monotonic() - self._began) * (self._total - self._done) / self._done
            self._monitor.report("Power study", self._done / self._total, left)
            if self._monitor.cancelled:
                break
        self._monitor.checkpoint("Power study", self._done / self._total)
        return found


def power_points(
    study: Study,
    options: Options,
    monitor: Monitor,
    table: Table | None = None,
    reference: Table | None = None,
) -> Iterator[list[Point]]:
    """The points of each value in turn. With a table, the cluster is injected into it."""
    selection = None if table is None else select(table, monitor)
    shape = (study.rows, study.columns) if selection is None else (len(selection.rows), len(selection.plain))
    if shape[1] < 2:
        raise InputError("A cluster can be put only in complete columns of numbers, and needs at least 2.")
    by_value = study.knobs(*shape)
    each = options.effective().changed(threads=1, scheduler=None, holdout=None)
    if each.kind.background and (selection is None or (each.needs_reference and not reference)):
        needed = "a reference, and your own table" if each.needs_reference else "your own table"
        raise InputError(f'A power study of "{each.kind.question}" needs {needed} to put the cluster in.')
    if selection is not None and each.chosen.needed_column not in (None, *selection.plain):
        raise InputError(
            f"A cluster cannot be put in {each.chosen.needed_column!r}: it is no complete, searched column of numbers."
        )
    if selection is None and each.needs_reference:
        raise InputError("Simulated sets have no reference table. Choose another background.")
    load_kernels(monitor, parts_needed(each.kind, selection))
    with open_workers(options.scheduler, options.thread_count, monitor) as workers:
        null_sets = study.null_sets if selection is None else 0
        progress = _Progress(workers, study.sets * len(by_value) + null_sets, monitor)
        if selection is not None:
            assert table is not None
            checked_dims(each, selection)
            searched = Table("Pseudo-data", tuple(map(table.column, selection.names)), mixed=table.mixed)
            shared = each, searched.take(selection.rows, ""), selection.plain, reference
            for value, knobs in by_value.items():
                yield [
                    Point(
                        value,
                        None,
                        sum(progress.outcomes(_is_recovered, shared, knobs, study.sets)),
                        study.sets,
                    )
                ]
            return
        flat = GaussianKnobs(rows=study.rows, columns=study.columns, signal_rows=0)
        plan = make_plan(each, _simulated_set(flat, _generator(each.seed, flat, 0)), None, monitor)
        null = NullDistribution(progress.outcomes(_simulated_scores, plan, flat, study.null_sets))
        limits = {alpha: _critical(null, alpha) for alpha in ALPHAS}
        for value, knobs in by_value.items():
            found = np.array(
                [null.statistic(s) for s in progress.outcomes(_simulated_scores, plan, knobs, study.sets)]
            )
            yield [
                Point(value, alpha, int((found > limit[0]).sum()), study.sets, *limit)
                for alpha, limit in limits.items()
            ]
