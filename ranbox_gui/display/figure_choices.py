"""What the user has chosen for exported figures. The window, the command and Python share it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from ranbox_gui.cuts.box import SHIFT, Box
from ranbox_gui.display.axis import BINS
from ranbox_gui.display.histogram import Binning
from ranbox_gui.display.layers import (
    IN_CONTROL_PLOTS,
    IN_PAIRS,
    LAYERS,
    USUAL,
    available,
    shows_whole_table,
    suits_logarithm,
)
from ranbox_gui.display.projection import Projector
from ranbox_gui.display.row_sets import RowSets
from ranbox_gui.display.scales import SCALES
from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed, suggestion

HISTOGRAMS, PAIRS, CONTROL, SIGNIFICANCE = "histograms", "pairs", "control plots", "significance"
EXPLORED = "plot"
STRIP_NAMES = {"none": "No strip", "ratio": "Ratio", "pull": "Pull"}
LEAST_CM, MOST_CM = 5.0, 60.0
"""A smaller figure has no room for its labels, and a larger one takes gigabytes as a PNG."""
FEWEST_BINS, MOST_BINS = 5, 400
_USUAL_LAYERS = {PAIRS: IN_PAIRS, CONTROL: IN_CONTROL_PLOTS}


@dataclass(frozen=True)
class FigureChoices:
    pairs: bool = False
    binning: Binning = field(default_factory=lambda: Binning(is_fitted=True))
    strip: str | None = None
    """One of `STRIP_NAMES`. With None, only a shift and the control plots have a strip, of ratios."""
    unit_area: bool = False
    logarithmic: bool | None = None
    """With None, the counts' axis is logarithmic only where a linear one would hide the box."""
    exactly_one: bool = False
    extra_columns: Sequence[str] = ()
    layers: Collection[str] | None = None
    """With None, the figure has the usual layers of its kind."""
    title: str = ""
    counts_label: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    """These take the place of the file's units, by column."""
    hidden: Collection[str] = ()
    """The columns that get no plot."""
    size: Sequence[float] | None = None
    """The width and height in centimetres. With None, they suit the number of plots."""

    def layers_of(self, kind: str) -> frozenset[str]:
        return frozenset(_USUAL_LAYERS.get(kind, USUAL) if self.layers is None else self.layers)

    def label(self, column: str) -> str:
        return self.labels.get(column) or column


def _texts(name: str, value: Any) -> list[str]:
    items = [value] if isinstance(value, str) else list(value) if isinstance(value, Iterable) else [value]
    if not all(isinstance(each, str) for each in items):
        raise InputError(f"{name} must be a list of names, and not {value!r}.")
    return items


def _size(value: Any) -> list[float]:
    lengths = list(value) if isinstance(value, Iterable) else []
    if len(lengths) != 2 or not all(
        isinstance(each, Real) and LEAST_CM <= float(each) <= MOST_CM for each in lengths
    ):
        raise InputError(
            f"A figure's size is its width and height, each from {LEAST_CM:g} to {MOST_CM:g} cm, and not {value!r}."
        )
    return [float(each) for each in lengths]


def checked(name: str, value: Any) -> Any:
    """A choice from Python, the command or a saved file, as plain data. A wrong one raises an `InputError`."""
    if name == "size":
        return _size(value)
    if name in ("layers", "hidden"):
        names = _texts(name, value)
        if name == "layers" and (unknown := [each for each in names if each not in LAYERS]):
            raise InputError(
                f"There is no layer {unknown[0]!r}. The layers are {listed(LAYERS, len(LAYERS))}."
            )
        return sorted(set(names))
    if name in ("labels", "units"):
        if isinstance(value, Mapping) and all(
            isinstance(text, str) for pair in value.items() for text in pair
        ):
            return dict(value)
        raise InputError(f"{name} must give a text for each column's name, and not {value!r}.")
    if name == "strip":
        if isinstance(value, str) and value in STRIP_NAMES:
            return value
        raise InputError(f"There is no strip {value!r}. The strips are {listed(STRIP_NAMES)}.")
    kinds = {"title": str, "counts_label": str, "logarithmic": bool}
    if name not in kinds:
        raise InputError(f"A figure has no setting {name!r}.")
    if not isinstance(value, kinds[name]):
        raise InputError(
            f"{name} must be {'text' if kinds[name] is str else 'True or False'}, and not {value!r}."
        )
    return value


def with_given(
    choices: FigureChoices, layers: Collection[str], columns: Collection[str], given: Mapping[str, Any]
) -> FigureChoices:
    """Adds choices that a caller has spelled out, for a figure that can have these layers and columns."""
    values = {name: checked(name, value) for name, value in given.items() if value is not None}
    if lacking := [each for each in values.get("layers", ()) if each not in layers]:
        offered = listed([each for each in LAYERS if each in layers], len(LAYERS))
        raise InputError(f"This figure has nothing to draw as {lacking[0]!r}. Its layers are {offered}.")
    for name in (*values.get("labels", ()), *values.get("units", ()), *values.get("hidden", ())):
        if name not in columns:
            raise InputError(f"There is no column {name!r}. {suggestion(name, columns)}")
    if choices.pairs and (
        idle := [name for name in ("strip", "logarithmic", "counts_label") if name in values]
    ):
        raise InputError(f"A figure of pairs has no setting {idle[0]!r}, which is for histograms.")
    return replace(choices, **values)


def _sound(values: Any) -> dict[str, Any]:
    """Those of a saved file's choices that make sense."""
    sound = {}
    for name, value in values.items() if isinstance(values, Mapping) else ():
        with suppress(InputError):
            sound[name] = checked(name, value)
    return sound


def saved_layers(view: Mapping[str, Any], kind: str) -> frozenset[str]:
    """The layers that the window's legend had switched on."""
    chosen = _sound({"layers": view.get("pair_layers" if kind == PAIRS else "layers")})
    return FigureChoices(**chosen).layers_of(kind)


def as_viewed(view: Mapping[str, Any], kind: str) -> FigureChoices:
    """A figure as the window's tab shows it. `view` is an analysis's, and may be empty."""
    if kind == CONTROL:
        return FigureChoices(logarithmic=bool(view.get("control_logarithmic", True)))
    if kind == SIGNIFICANCE:
        return FigureChoices()
    key, usual = ("pair_units", "copula") if kind == PAIRS else ("units", "original")
    scale, layers = str(view[key]) if str(view.get(key)) in SCALES else usual, saved_layers(view, kind)
    if kind == PAIRS:
        binning = Binning(scale=scale, is_fitted=True, zoomed=bool(view.get("pairs_zoomed")))
        return FigureChoices(True, binning, exactly_one=bool(view.get("exactly_one")), layers=layers)
    bins = view.get("bins")
    is_given = isinstance(bins, int) and FEWEST_BINS <= bins <= MOST_BINS
    binning = Binning(
        scale=scale,
        bins=view["bins"] if is_given else BINS,
        is_fitted=not is_given,
        zoomed=bool(view.get("zoomed")),
        whole=bool(view.get("whole_spectrum")),
    )
    strip = None if view.get("strip") == "none" else view.get("strip")
    switches = _sound({"strip": strip, "logarithmic": view.get("logarithmic")})
    return FigureChoices(False, binning, unit_area=view.get("scaling") == "area", layers=layers, **switches)


def settled(projector: Projector, box: Box, sets: RowSets, choices: FigureChoices) -> FigureChoices:
    """Makes the choices that were left open, as they suit this box."""
    layers = choices.layers_of(HISTOGRAMS) & available(projector, sets)
    suits = shows_whole_table(layers) or suits_logarithm(box, sets)
    return replace(
        choices,
        layers=layers,
        # A shift is seen only in the ratio.
        strip=choices.strip or ("ratio" if box.shelf == SHIFT else "none"),
        logarithmic=suits if choices.logarithmic is None else choices.logarithmic,
    )


def subject_of(box: Box) -> str:
    """A box's title belongs to its cuts, so that it never stands over another box."""
    return "; ".join(map(str, box.cuts))


def subject_of_run(number: int) -> str:
    return f"run {number}"


class FigureStyles:
    """What the user has changed in the previews. Everything else follows the window's tabs.

    Labels and units hold for all figures, the title and the hidden columns for one subject,
    and the rest for one kind of figure.
    """

    def __init__(self, saved: Any = None) -> None:
        parts = saved if isinstance(saved, Mapping) else {}
        self._parts = {str(name): _sound(values) for name, values in parts.items()}

    def as_saved(self) -> dict[str, Any]:
        return {name: dict(values) for name, values in self._parts.items() if values}

    def change(self, kind: str, subject: str, name: str, value: Any) -> None:
        """None takes a choice back."""
        own = f"{kind} of {subject}"
        places = {"labels": "columns", "units": "columns", "title": own, "hidden": own}
        part = self._parts.setdefault(places.get(name, kind), {})
        if value is None:
            part.pop(name, None)
        else:
            part[name] = checked(name, value)

    def reset(self, kind: str, subject: str) -> None:
        """Labels and units stay, since other figures have them too."""
        for name in (kind, f"{kind} of {subject}"):
            self._parts.pop(name, None)

    def applied(self, choices: FigureChoices, kind: str = "", subject: str = "") -> FigureChoices:
        """Without a kind, only the labels and units are applied."""
        for name in ("columns", kind, f"{kind} of {subject}"):
            choices = replace(choices, **self._parts.get(name, {}))
        return choices
