"""The functions that `import ranbox_gui` offers, and the result that they give."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis, Mark, Run
from ranbox_gui.atomic import check_suffix, refuse_overwriting
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.dialects import DIALECTS, FORMULA
from ranbox_gui.display import rule_figures, summary
from ranbox_gui.display.control import ControlPlots
from ranbox_gui.display.control_request import compare_tables
from ranbox_gui.display.explore.request import asked_view
from ranbox_gui.display.explore.sources import Marked, Sources
from ranbox_gui.display.figure_choices import HISTOGRAMS, PAIRS, FigureChoices, as_viewed, with_given
from ranbox_gui.display.layers import IN_CONTROL_PLOTS
from ranbox_gui.errors import InputError
from ranbox_gui.export.backtest import Backtest, backtest, kept_findings
from ranbox_gui.export.case import case_of, write_case
from ranbox_gui.export.code import cuts_as_code, rules_as_code
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.writers import write_table
from ranbox_gui.inference.request import answer, make_request
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import THE_LATER_TABLE, THE_REFERENCE, printable, suggestion
from ranbox_gui.searches import result as internal
from ranbox_gui.searches.run import revive
from ranbox_gui.searches.scaling import scale_text
from ranbox_gui.settings import refuse_unknown, settings_of
from ranbox_gui.tables import samples, shaping
from ranbox_gui.tables.behaviour import asked_for, with_behaviour
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.read import read_alike, read_companion, read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.repeats import repeated_rows
from ranbox_gui.tables.table import Table


class Result(internal.Result):
    """What `search` found. docs/commands.md lists its attributes."""

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # The index is several times the size of the table, and quick to make again.
        return _unpickled, (self.without_index(),)

    @property
    def rule_set(self) -> rule_figures.SetFigures | None:
        """After `like` with many known rows: how the findings do on rows that played no part in choosing them."""
        return rule_figures.as_found(self)

    def rows_to_review(self) -> np.ndarray:
        """After `like`: the places in the table of the rows that are not known, the most alike first."""
        return np.asarray(self.space.rows[self.review_order(Monitor())])

    def repeated_rows(self) -> list[np.ndarray]:
        """The places in the table of each set of rows that repeat one another exactly, the largest set first."""
        return repeated_rows(self.table)

    def to_frame(self) -> Any:
        """The findings as a pandas data frame, numbered from 1."""
        try:
            import pandas
        except ImportError as error:
            raise InputError("A data frame needs pandas. Install it with: pip install pandas") from error
        numbers = pandas.RangeIndex(1, len(self.findings) + 1, name="finding")
        return pandas.DataFrame(summary.box_columns(self.findings, self), numbers)

    def plot(self, box: Box | None = None, *, pairs: bool = False, **style: Any) -> Any:
        """A matplotlib figure of a box, by default the first finding: its histograms, or a triangle of its `pairs`.

        The style is any of `title`, `labels`, `units`, `counts_label`, `size`, `layers`, `strip` and `logarithmic`.
        """
        from ranbox_gui.export import figures

        if box is None and not self.findings:
            raise InputError("This search found nothing to plot.")
        if not isinstance(box := self.findings[0] if box is None else box, Box):
            raise InputError(f"plot needs a box, such as result.findings[0], and not {box!r}.")
        choices = as_viewed({}, PAIRS if pairs else HISTOGRAMS)
        return figures.for_notebook(
            lambda: figures.customised_figure(self, box, "", choices, style, Monitor())
        )

    def plot_spectrum(self, box: Box | None = None, **style: Any) -> Any:
        """A matplotlib figure of a peak, by default the first finding: its spectrum, pulls and local p-value.

        The style is any of `title`, `labels`, `units`, `counts_label`, `size` and `layers`.
        """
        from ranbox_gui.export import figures
        from ranbox_gui.export.peak_figure import peak_figure

        if (peak := self._box_or_first(box, "plot_spectrum")) is None:
            raise InputError("This search found nothing to plot.")
        refuse_unknown(style, ("title", "labels", "units", "counts_label", "size", "layers"))
        choices = with_given(FigureChoices(), ("caption",), self.table.names, style)
        return figures.for_notebook(lambda: peak_figure(self, peak, "", choices, Monitor()))

    def apply(self, data: Any) -> Backtest:
        """Run all the findings on a later table (a path, a table or a data frame), to see what has become of each."""
        if len(paths := _paths(data)) > 1:
            raise InputError(
                "apply takes one file. Read several as one table with read_table, and give it that."
            )
        later = read_alike(paths[0], self.table, Monitor()) if paths else as_table(data, THE_LATER_TABLE)
        return backtest(Run(self), self, later, Monitor())

    def to_code(self, language: str, box: Box | None = None) -> str:
        """Code that selects the rows of a box, or by default those of all the findings: "sql", "pandas" and so on."""
        if language not in DIALECTS:
            raise InputError(f"There is no code in {language!r}. {suggestion(str(language), DIALECTS)}")
        if box is None:
            return rules_as_code(kept_findings(Run(self)), self, language)
        if not isinstance(box, Box):
            raise InputError(f"to_code needs a box, such as result.findings[0], and not {box!r}.")
        return cuts_as_code(box, self, language)

    def _box_or_first(self, box: object, purpose: str) -> Box | None:
        if box is not None and not isinstance(box, Box):
            raise InputError(f"{purpose} needs a box, such as result.findings[0], and not {box!r}.")
        return box or next(iter(self.findings), None)

    def explore(
        self,
        across: str,
        up: str | None = None,
        box: Box | None = None,
        *,
        only_box: bool = False,
        colour: str | None = None,
        scale: str = "original",
        ranges: Mapping[str, Sequence[Any]] | None = None,
        flip: Sequence[str] | None = None,
        bins: int = 50,
        logarithmic: bool = False,
        title: str = "",
    ) -> Any:
        """A matplotlib figure of any one or two columns, with the rows of a box: by default the first finding."""
        from ranbox_gui.export import figures
        from ranbox_gui.export.explore_figure import Lettering, explore_figure

        if (box := self._box_or_first(box, "explore")) is None and only_box:
            raise InputError("This search found nothing, so there is no box to show alone.")
        columns, counts = (
            {"across": across, "up": up, "colour": colour},
            {"bins": bins, "logarithmic": logarithmic},
        )
        view = asked_view(self.table, ranges or {}, flip, **columns, **counts, scale=scale, only_box=only_box)
        sources, marked = Sources.of(self, self.table), Marked.of(self, box)
        return figures.for_notebook(
            lambda: explore_figure(view, sources, marked, Monitor(), Lettering(str(title)))
        )

    def save_rows(
        self, path: str | os.PathLike[str], box: Box | None = None, *, all_rows: bool = False
    ) -> None:
        """Write the rows of a box, by default the first finding, in the format that the path's ending names."""
        if (box := self._box_or_first(box, "save_rows")) is None:
            raise InputError("This search found nothing, so there are no rows to save.")
        refuse_overwriting([Path(path)], Analysis.of(Run(self)).files)
        write_table(rows_table(self.table, self.rows_in(box), all_rows), Path(path), Monitor())

    def save_case(
        self, path: str | os.PathLike[str], box: Box | None = None, *, name: str = "", note: str = ""
    ) -> None:
        """Write a box, by default the first finding, as an .xlsx or .pdf with its rule, accounts, money and rows."""
        if box is None and not self.findings:
            raise InputError("This search found nothing to make a case of.")
        if not isinstance(box := self.findings[0] if box is None else box, Box):
            raise InputError(f"save_case needs a box, such as result.findings[0], and not {box!r}.")
        run = Run(self, marks={box.identity: Mark(name=str(name), note=str(note))})
        refuse_overwriting([Path(path)], Analysis.of(run).files)
        write_case(case_of(run, self, box), Path(path), Monitor())

    def save(self, path: str | os.PathLike[str], *, embed: bool = False) -> None:
        """Write a .ranbox file, which the window and `ranbox export` open. `embed` puts the table in it too."""
        check_suffix(Path(path), (saved.SUFFIX,))
        saved.save(Analysis.of(Run(self)), Path(path), embed, Monitor())


def _unpickled(record: internal.Record) -> Result:
    return Result(**vars(revive(record, Monitor())))


class Comparison(ControlPlots):
    """What `compare` found. docs/commands.md lists its attributes."""

    def __repr__(self) -> str:
        return printable(self.as_text())

    def plot(self, columns: Sequence[str] = (), *, logarithmic: bool = True, **style: Any) -> Any:
        """A matplotlib figure of the named columns, by default of the twelve that agree worst, styled as a box's."""
        from ranbox_gui.export import control_figure, figures

        known = {each.name: each for each in self.columns}
        for name in _names(columns):
            if name not in known:
                raise InputError(f"No column {name!r} was compared. {suggestion(name, known)}")
        chosen = [known[name] for name in _names(columns)]
        choices = with_given(FigureChoices(logarithmic=bool(logarithmic)), IN_CONTROL_PLOTS, known, style)
        return figures.for_notebook(lambda: control_figure.control_figure(self, Monitor(), chosen, choices))


def _paths(given: Any) -> list[Path]:
    """The given path or list of paths, as a list. It is empty for anything else."""
    many = given if isinstance(given, list | tuple) else [given]
    return [Path(each) for each in many] if all(isinstance(each, str | os.PathLike) for each in many) else []


def read_table(path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]], **options: Any) -> Table:
    """Read a file, several or a pattern, and propose which columns to search. Raises `InputError` if it cannot.

    The options are the flags of `ranbox inspect`, with underscores. `kinds` and `compute` are dicts by
    column name.
    """
    refuse_unknown(options, [each.name for each in fields(ReadOptions)])
    plain = {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in options.items()
    }
    if not (paths := _paths(path)):
        raise InputError(f"read_table needs the path of a file, not {path!r}.")
    return read_file(paths[0], ReadOptions(**{"more_files": paths[1:], **plain}), Monitor())


def _names(given: Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(each) for each in given]


def _with_roles(
    table: Table,
    categories: Sequence[str],
    account: Sequence[str] | None,
    mixed: bool | None,
) -> Table:
    if mixed is not None:
        chosen = shaping.chosen_in(table.origin.options, table) if table.origin else []
        table = table.with_mixed(settings_of(ReadOptions)["mixed"].checked("mixed", mixed), chosen)
    if account is not None:
        table = table.with_accounts(_names(account))
    return shaping.as_categories(table, _names(categories))


def _as_formula(box: Box, table: Table) -> str:
    conditions = []
    for cut in box.cuts:
        column = table.column(cut.column) if cut.column in table.names else None
        conditions += cut.conditions(FORMULA, FORMULA.name(cut.column), column)
    return FORMULA.all_of(conditions)


def _is_samples(given: Any) -> bool:
    """Whether it is a dict of paths and tables, and not one of columns."""
    if not isinstance(given, Mapping) or not given:
        return False
    return all(
        isinstance(each, str | os.PathLike | Table) or hasattr(each, "columns") for each in given.values()
    )


def _read_reference(given: Any, table: Table, part: str | Sequence[str] | None) -> Table:
    sources = list(given.values()) if _is_samples(given) else given
    names = [samples.checked_name(name) for name in given] if _is_samples(given) else []
    if paths := _paths(sources):
        return read_companion(paths, table, Monitor(), part, names)
    if part is not None:
        raise InputError("reference_part names a sheet, tree or dataset of a file, and there is no file.")
    if not names:
        return as_table(given, THE_REFERENCE)
    tables = [
        read_alike(Path(each), table, Monitor(), skips_terms=True) if _paths(each) else as_table(each, name)
        for name, each in zip(names, sources, strict=True)
    ]
    stacked = samples.stack_samples(tables, names, ReadOptions(), Monitor())
    samples.refuse_second_names(stacked)
    files = tuple(file for each in tables for file in each.files)
    return replace(stacked, name=THE_REFERENCE, origin=None, copied_from=files).with_mixed(True)


def _reference(given: Any, table: Table, part: str | Sequence[str] | None) -> Table | None:
    if part is not None and given is None:
        given = table.files
    return None if given is None else _read_reference(given, table, part)


def _as_settings(options: dict[str, Any]) -> dict[str, Any]:
    """The options with a dict of scale factors as the text that the setting takes."""
    return {
        name: scale_text(value) if name == "reference_scale" else value for name, value in options.items()
    }


def compare(
    data: Any,
    /,
    *,
    reference: Any = None,
    reference_part: str | Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    label: str | None = None,
    weight: str | None = None,
    account: Sequence[str] | None = None,
    mixed: bool | None = None,
    categories: Sequence[str] = (),
    **options: Any,
) -> Comparison:
    """Compare each column with a reference, without searching. The columns that agree worst come first.

    The arguments mean what they do in `search`. The options are the flags under "reference" in
    `ranbox compare --help`, with underscores.
    """
    table = read_table(data) if _paths(data) else as_table(data)
    table = _with_roles(table, categories, account, mixed).choose(
        None if columns is None else _names(columns), None if label is None else str(label), None
    )
    second = _reference(reference, table, reference_part)
    plots = compare_tables(
        table, second, _as_settings(options), None if weight is None else str(weight), Monitor()
    )
    return Comparison(**vars(plots))


def search(
    data: Any,
    /,
    *,
    columns: Sequence[str] | None = None,
    label: str | None = None,
    signal: object = None,
    weight: str | None = None,
    account: Sequence[str] | None = None,
    time: str | None = None,
    amount: str | None = None,
    behaviour: bool | None = None,
    mixed: bool | None = None,
    categories: Sequence[str] = (),
    reference: Any = None,
    reference_part: str | Sequence[str] | None = None,
    preset: str | None = None,
    check: bool = False,
    toys: int = 0,
    null: str | None = None,
    holdout: bool = False,
    **options: Any,
) -> Result:
    """Find the boxes in which rows crowd together.

    `data` is a table from `read_table`, a data frame, a dict of columns, or a 2-D array, whose columns
    are named x0, x1 and so on. `label` names a column that scores the boxes and is never searched, and
    `signal` is its value for signal rows. `weight` says what each row counts for, and rows that share an
    `account` are not independent. Text is searched as categories, and blanks as a value, unless `mixed` is
    false or the table was read so; `categories` names columns of codes to search in that way. `reference` is a
    second table, without signal, to take the expectation from, or a dict of samples by name.
    `reference_scale` is a dict of their scale factors, or one number.
    `time` and `amount` name the columns that say when a row happened and for how much, or are "" for none.
    With a time and an account, columns about each account's past are searched too, unless `behaviour` is false.
    The options are the flags of `ranbox search`, with underscores.
    Raises `InputError` for settings that cannot work.
    """
    table = read_table(data) if _paths(data) else as_table(data)
    label = None if label is None else str(label)
    table = _with_roles(table, categories, account, mixed).choose(label=label)
    table = with_behaviour(asked_for(table.with_time_and_amount(time, amount), behaviour))
    table = table.choose(None if columns is None else _names(columns), label, signal)
    if isinstance(box := options.get("within"), Box):
        options["within"] = _as_formula(box, table)
        if not options.get("resonance"):
            options.setdefault("lift_cuts", True)
    second = _reference(reference, table, reference_part)
    request = make_request(
        _as_settings(options),
        preset=preset,
        has_reference=second is not None,
        null=null,
        toys=toys,
        holdout=holdout,
        check=check,
        weight=None if weight is None else str(weight),
    )
    return Result(**vars(answer(request, table, second, Monitor())))
