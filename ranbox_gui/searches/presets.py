"""The paper's set-ups, as values for `Options`."""

from dataclasses import dataclass
from typing import Any

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.errors import InputError
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.phrases import suggestion
from ranbox_gui.questions.registry import USUAL_METHOD, question_for_a_reference, question_with
from ranbox_gui.searches.options import Options, offered_backgrounds
from ranbox_gui.settings import refuse_unknown, settings_of
from ranbox_gui.tables.table import Table


@dataclass(frozen=True)
class Preset:
    title: str
    values: dict[str, Any]


_FLAT = {"seeding": "centre", "statistic": "zpl", "background": "volume"}
_REAL = {"seeding": "kde", "statistic": "ratio", "background": "sidebands"}
_RANBOX = {"method": "ranbox", "trials": 10_000}
_ITER = {"method": "iter", "keep": 50}

PRESETS = {
    "synthetic": Preset("Synthetic, RanBox", _FLAT | _RANBOX | {"dims": 6, "trials": 1000}),
    "synthetic-iter": Preset("Synthetic, RanBoxIter", _FLAT | _ITER | {"dims": 12, "keep": 20}),
    "physics": Preset("Physics, RanBox", _REAL | _RANBOX | {"dims": 12}),
    "physics-iter": Preset("Physics, RanBoxIter", _REAL | _ITER | {"dims": 12}),
    "miniboone-cvr": Preset("MiniBooNE with CVR", _REAL | _ITER | {"dims": 12, "cvr": 10}),
    "large-iter": Preset(
        "HEPMASS, 100,000 rows", _REAL | _ITER | {"dims": 12, "keep": 20, "seeding": "centre"}
    ),
    "fraud": Preset("Card fraud, RanBox", _REAL | _RANBOX | {"dims": 6}),
    "fraud-iter": Preset("Card fraud, RanBoxIter", _REAL | _ITER | {"dims": 6}),
}


def searchable_columns(table: Table, cvr: int = 0, pca: int | None = None) -> int:
    return pca or len(table.searched) - cvr


def fitted_preset(preset: str, columns: int) -> dict[str, Any]:
    """The values that a table with so few columns needs lowered."""
    values = PRESETS[preset].values
    cvr = min(values.get("cvr", 0), max(columns - values["dims"], 0))
    lowered = {"dims": min(values["dims"], max(columns, 2)), "cvr": cvr}
    return {name: value for name, value in lowered.items() if value != values.get(name, value)}


def default_null(options: Options, is_preset: bool) -> str:
    """A preset keeps the paper's null, unless it was given a background that has another."""
    return options.used_background.null if is_preset else options.usual_null


def has_preset_values(options: Options, table: Table) -> bool:
    """Whether a search is set up as a preset sets it up for this table. The seed and the like do not count."""
    free = ("seed", "threads", "scheduler", "max_boxes", "rich_gain")
    own = options.effective().changed(holdout=None)
    kept, columns = {name: own.values[name] for name in free}, searchable_columns(table)
    return any(
        own == make_options(name).changed(**kept, **fitted_preset(name, columns)).effective()
        for name in PRESETS
    )


def _method_for(values: dict[str, Any], has_reference: bool, null: str | None) -> str:
    """The method that was named, or else the one that the other options ask for."""
    named = values.get("method")
    if named not in (None, USUAL_METHOD):
        return str(settings_of(Options)["method"].checked("method", named))
    if asked := next(filter(None, map(question_with, values)), None):
        return asked.name
    is_tuned = bool(Options(**values).unused)
    comparing = question_for_a_reference() if has_reference and null in (None, Reference.null) else None
    if comparing and (named or not is_tuned):
        return comparing.name
    if not named and (is_tuned or has_reference):
        return RanBox.name
    return USUAL_METHOD


def make_options(
    preset: str | None = None, has_reference: bool = False, null: str | None = None, **values: Any
) -> Options:
    """The defaults, overridden by a preset, overridden by the given values.

    Without a method, an option of one of the questions asks that question, and so does a reference. Any other
    option that the automatic search lacks asks for RanBox, with a reference as its background, and so does a
    reference with another `null`. A second table that is itself named as the null serves only the checks.
    """
    specs = settings_of(Options)
    refuse_unknown(values, specs)
    if preset is not None and preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}. {suggestion(preset, PRESETS)}")
    from_preset = PRESETS[preset].values if preset else {}
    # An option of a question that is left at its default does not ask that question.
    filled = {
        n: v for n, v in (from_preset | values).items() if v is not specs[n].default or not question_with(n)
    }
    has_reference = (has_reference and null != Reference.null) or bool(filled.get("reference_where"))
    method = filled["method"] = _method_for(filled, has_reference, null)
    filled.setdefault(
        "background", Reference.name if has_reference else next(iter(offered_backgrounds(method)))
    )

    def is_worth_a_notice(name: str) -> bool:
        """An unused value is, if the user gave it, or if a preset gave it and it would have made a difference."""
        return name in values or (name in from_preset and filled[name] != specs[name].default)

    unused = Options(**filled).unused
    return Options(**{n: v for n, v in filled.items() if n not in unused or is_worth_a_notice(n)})
