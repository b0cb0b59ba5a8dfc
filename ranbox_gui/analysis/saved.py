"""The `.ranbox` file: an analysis as versioned JSON. docs/saving.md describes it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from ranbox_gui.analysis import saved_tables
from ranbox_gui.analysis.answers import Answer, Answers, answers_in, with_answers
from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.analysis.marked_rows import marked_rows_data, with_marks_followed
from ranbox_gui.analysis.migrations import FORMAT, migrate
from ranbox_gui.analysis.recounting import recounted_run
from ranbox_gui.analysis.saved_runs import read_run, run_data
from ranbox_gui.atomic import refuse_overwriting, replacing
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import mid_sentence
from ranbox_gui.tables.calendar import CYCLES, part_name
from ranbox_gui.tables.column import Kind
from ranbox_gui.version import __version__

SUFFIX = ".ranbox"
_SIGNATURE = "ranbox-analysis"


@dataclass(frozen=True, eq=False)
class Loaded:
    analysis: Analysis
    is_embedded: bool
    warning: str


def save(analysis: Analysis, path: Path, embed: bool, monitor: Monitor) -> None:
    references = [run.record.reference for run in analysis.runs]
    tables = [analysis.table, *dict.fromkeys(filter(None, references))]
    refuse_overwriting([path], analysis.files)
    data = {
        "format": _SIGNATURE,
        "version": FORMAT,
        "written_by": __version__,
        "table": saved_tables.roles_data(analysis.table),
        "view": analysis.view,
        "answers": [asdict(each) for each in analysis.answers],
        "marked_rows": marked_rows_data(analysis, monitor),
        "runs": [
            run_data(run, tables.index(ref, 1) if ref else None)
            for run, ref in zip(analysis.runs, references, strict=True)
        ],
        "tables": [
            saved_tables.table_data(table, path.absolute().parent, embed, monitor) for table in tables
        ],
    }
    with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
        json.dump(data, file, allow_nan=False, separators=(",", ":"))
        monitor.checkpoint("Saving")


def _parsed(path: Path) -> Mapping[str, Any]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device, not a saved analysis.")
        with path.open("rb") as file:
            if not file.read(64).lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{"):
                raise InputError(f"{path.name} is empty, or is not a saved RanBox analysis.")
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if data.get("format") != _SIGNATURE:
        raise InputError(f"{path.name} is not a saved RanBox analysis.")
    if int(data["version"]) > FORMAT:
        raise InputError(
            f"{path.name} was saved by a newer RanBox, in format {data['version']}, and this one reads up to "
            f"format {FORMAT}. Update RanBox to open it."
        )
    return migrate(data)


def _check_columns(run: Run) -> None:
    recipe, table = run.record.recipe, run.record.table
    made = recipe.pca.components if recipe.pca else ()
    parts = [part_name(c.name, part) for c in table.columns if c.kind is Kind.DATE for part in CYCLES]
    for name in {cut.column for box in run.every_box for cut in box.cuts} - set(made) | set(recipe.columns):
        if name not in table.names and name not in parts:
            raise InputError(
                f"The analysis uses a column {name!r}, which {mid_sentence(table.name)} does not have."
            )


def _answers(data: Mapping[str, Any], runs: Sequence[Run]) -> Answers:
    """Format 2 kept its marks only among the settings: those of the window, or else those of its search."""
    if "answers" in data:
        given = (Answer(int(each["number"]), each["mark"], str(each["note"])) for each in data["answers"])
        return with_answers((), given)
    return answers_in(data["view"].get("options", runs[-1].record.options.values if runs else None))


def load(path: Path, located: Mapping[str, Path], monitor: Monitor) -> Loaded:
    monitor.checkpoint(f"Opening {path.name}")
    try:
        data = _parsed(path)
        found = [
            saved_tables.load_table(each, path.absolute().parent, located, monitor) for each in data["tables"]
        ]
        tables = [table for table, _ in found]
        changed = [table.name for table, is_same in found if not is_same]
        runs = tuple(read_run(run, tables) for run in data["runs"])
        for run in runs:
            _check_columns(run)
        table, answers = saved_tables.with_saved_roles(tables[0], data["table"]), _answers(data, runs)
        analysis = Analysis(table, runs, dict(data["view"]), answers)
        analysis, lost = with_marks_followed(analysis, data["marked_rows"], found[0][1], monitor)
        if lost and not changed:
            changed = [analysis.table.name]
        if changed:
            analysis = replace(analysis, runs=tuple(recounted_run(run, monitor) for run in analysis.runs))
    except InputError:
        raise
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        ArithmeticError,
        RecursionError,
        OSError,
        pa.ArrowException,
    ) as error:
        raise InputError(
            f"{path.name} is damaged or cut short ({type(error).__name__}: {str(error)[:120]})."
        ) from error
    warning = f"Warning: {' and '.join(changed)} changed after this analysis was saved. Its boxes are counted afresh."
    return Loaded(analysis, "embedded" in data["tables"][0], " ".join([warning, *lost]) if changed else "")
