"""The paper's set-ups, as values for `Options`."""

from dataclasses import dataclass
from typing import Any

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.errors import InputError
from ranbox_gui.methods.auto import Auto
from ranbox_gui.methods.new import New
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.registry import METHODS
from ranbox_gui.phrases import suggestion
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


def make_options(
    preset: str | None = None, has_reference: bool = False, is_null: bool = False, **values: Any
) -> Options:
    """The defaults, overridden by a preset, overridden by the given values.

    Without a method, an option of one of the questions asks that question, and so does a reference. Any other
    option that the automatic search lacks asks for RanBox, with a reference as its background. A second table
    that `is_null` serves only the checks.
    """
    specs = settings_of(Options)
    refuse_unknown(values, specs)
    if preset is not None and preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}. {suggestion(preset, PRESETS)}")
    from_preset = PRESETS[preset].values if preset else {}
    questions = {name: settings_of(each).keys() for name, each in METHODS.items() if each.background}
    unset = {name for own in questions.values() for name in own if values.get(name) is None}
    filled = {name: value for name, value in (from_preset | values).items() if name not in unset}
    has_reference = (has_reference and not is_null) or bool(filled.get("reference_where"))
    is_tuned = any(not specs[name].applies(Options()) for name in filled)
    asked = [name for name, own in questions.items() if own & filled.keys()]
    if filled.get("method", Auto.name) == Auto.name and (
        asked or (has_reference and (not is_tuned or "method" in filled))
    ):
        filled["method"] = asked[0] if asked else New.name
    elif is_tuned:
        filled.setdefault("method", RanBox.name)
    if has_reference:
        filled.setdefault("background", Reference.name)
    if "method" in filled:
        usual = next(iter(offered_backgrounds(specs["method"].checked("method", filled["method"]))))
        filled.setdefault("background", usual)
    options = Options(**filled)
    # What was filled in here is worth a notice only if it came from a preset, and would have made a difference.
    idle = {
        n
        for n in options.unused
        if n not in values and (n not in from_preset or filled[n] == specs[n].default)
    }
    return Options(**{name: value for name, value in filled.items() if name not in idle})
