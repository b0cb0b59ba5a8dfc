"""The paper's set-ups, as values for `Options`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import suggestion
from ranbox_gui.searches.options import Options, checked_null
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
    refuse_unknown(values, Options)
    if preset is not None and preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}. {suggestion(preset, PRESETS)}")
    values = (PRESETS[preset].values if preset else {}) | values
    if has_reference:
        values.setdefault("background", "reference")
    if any(name in values and not spec.applies(Options()) for name, spec in settings_of(Options).items()):
        values.setdefault("method", "ranbox")
    if values.get("method") == "grow":
        values.setdefault("background", "volume")
    return Options(**values)


def options_and_null(
    preset: str | None, has_reference: bool, null: str | None, holdout: object, values: Mapping[str, Any]
) -> tuple[Options, str]:
    """A reference table is the background unless it is given to be the null."""
    options = make_options(preset, has_reference and null != "reference", **values)
    null = checked_null(null or options.usual_null)
    return replace(options, holdout=null if holdout else None), null
