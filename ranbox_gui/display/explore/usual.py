"""The plots that a table's field expects, known by the names of their columns."""

import re
from collections.abc import Sequence

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.explore.view import View
from ranbox_gui.tables.column import Column, Kind
from ranbox_gui.tables.table import Table

_BAND = "(?:BP|RP|[UBVRIJHKG]|Ks|W[1-4]|[ugrizy])"
_MAGNITUDE = rf"phot_\w+_mag|{_BAND}mag|(?i:(?:psf|model|petro)mag)_{_BAND}|[jhk]_m"
_COLOUR = rf"bp_rp|bp_g|g_rp|{_BAND}-{_BAND}"
_PAIRS = {
    "Colour–magnitude diagram": (_COLOUR, _MAGNITUDE),
    "Proper motions": ("(?i:pm_?ra(_cosdec)?)", "(?i:pm_?dec?)"),
    "Positions on the sky": ("(?i:_?ra(_?icrs|j2000|deg)?)", "(?i:_?dec?(_?icrs|j2000|deg)?)"),
}
_EAST_IS_LEFT = "Positions on the sky"


def runs_downwards(column: Column) -> bool:
    """Whether it is a star's magnitude, which is smaller for a brighter star and is drawn with that at the top."""
    is_named = re.fullmatch(_MAGNITUDE, column.name) is not None
    is_stated = column.unit == "mag" and re.fullmatch(r"(?i)(?!e_|.*err).*mag.*", column.name) is not None
    return is_named or is_stated


def usual_views(table: Table, cuts: Sequence[Cut]) -> dict[str, View]:
    """The plots to offer, by title. `cuts` are those of the current box."""
    numbers, views = [column.name for column in table.columns if column.kind is Kind.NUMBER], {}
    for title, patterns in _PAIRS.items():
        across, up = (next((name for name in numbers if re.fullmatch(each, name)), None) for each in patterns)
        if across and up:
            views[title] = View(
                across, up, flips_across=title == _EAST_IS_LEFT, flips_up=runs_downwards(table.column(up))
            )
    if names := [cut.column for cut in cuts if not cut.is_open and cut.column in table.names][:2]:
        is_flipped = len(names) > 1 and runs_downwards(table.column(names[1]))
        views["The box's first cuts"] = View(
            names[0], names[1] if len(names) > 1 else None, flips_up=is_flipped
        )
    return views
