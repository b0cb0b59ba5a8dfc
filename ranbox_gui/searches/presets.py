"""The paper's set-ups, as values for `Options`."""

from dataclasses import dataclass
from typing import Any

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.errors import InputError
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.phrases import suggestion
from ranbox_gui.searches.options import Options, offered_backgrounds
from ranbox_gui.settings import refuse_unknown, settings_of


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


def make_options(preset: str | None = None, has_reference: bool = False, **values: Any) -> Options:
    """The defaults, overridden by a preset, overridden by the given values.

    Without a method, any option that the automatic search lacks asks for RanBox. A reference table is
    the background, unless another is named.
    """
    specs = settings_of(Options)
    refuse_unknown(values, specs)
    if preset is not None and preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}. {suggestion(preset, PRESETS)}")
    filled = (PRESETS[preset].values if preset else {}) | values
    if has_reference:
        filled.setdefault("background", Reference.name)
    if any(not specs[name].applies(Options()) for name in filled):
        filled.setdefault("method", RanBox.name)
    if "method" in filled:
        usual = next(iter(offered_backgrounds(specs["method"].checked("method", filled["method"]))))
        filled.setdefault("background", usual)
    options = Options(**filled)
    # What was filled in here is worth a notice only if it came from a preset, and would have made a difference.
    idle = {n for n in options.unused if n not in values and (not preset or filled[n] == specs[n].default)}
    return Options(**{name: value for name, value in filled.items() if name not in idle})
