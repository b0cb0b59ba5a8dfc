"""Any histogram or pair of the open table, binned afresh at every zoom. A rectangle drawn there becomes a box."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPointF, QRectF, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.explore.picture import BOX, COLOURS, REFERENCE, Picture
from ranbox_gui.display.explore.plotting import picture_of
from ranbox_gui.display.explore.sources import Marked, Sources, reference_condition
from ranbox_gui.display.explore.span import Span
from ranbox_gui.display.explore.usual import runs_downwards, usual_views
from ranbox_gui.display.explore.view import FREE, View
from ranbox_gui.errors import InputError
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.widgets import (
    ElidedLabel,
    button,
    column,
    em,
    holding,
    row,
    scrolling,
    set_font,
    tooltip,
)
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.explore_controls import ExploreControls
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots.canvas import Canvas

_HINT = "Drag to draw a box. Turn the wheel, or drag with Shift, to zoom. Drag with the right button to move."
_ABOUT_THE_REFERENCE = (
    "In a histogram, the reference is scaled to the same total. In a pair, its lines enclose half and nine tenths "
    "of its rows in view."
)


def _has_same_values(first: Table, second: Table) -> bool:
    return len(first.columns) == len(second.columns) and all(
        a.data is b.data and a.is_code == b.is_code
        for a, b in zip(first.columns, second.columns, strict=True)
    )


def _within(cut: Cut, outer: Cut) -> Cut:
    """The cut that passes what two cuts on one column both pass."""
    missing = cut.missing and outer.missing
    if cut.values is not None:
        passing = tuple(itertools.compress(cut.values, outer.takes(cut.values)))
        return Cut(cut.column, values=passing, missing=missing)
    if outer.values is not None:
        return replace(outer, missing=missing)
    lows, highs = (
        [e for e in pair if e is not None] for pair in ((cut.low, outer.low), (cut.high, outer.high))
    )
    return Cut(cut.column, max(lows, default=None), min(highs, default=None), missing=missing)


class ExploreView(LazyView):
    export_wanted = Signal()

    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state)
        self._editor = editor
        self.view: View | None = None
        self.sources: Sources | None = None
        self._is_waiting = False
        """Whether the view has moved on since the picture that is being made."""
        self.canvas, self.controls = Canvas(), ExploreControls()
        self.across, self.up, self.units = self.controls.across, self.controls.up, self.controls.units
        self.bins, self.logarithmic = self.controls.bins, self.controls.logarithmic
        self.box, self.reference = (
            self._layer_switch("In the box", BOX),
            self._layer_switch("Reference", REFERENCE),
        )
        self.reference.setToolTip(tooltip(_ABOUT_THE_REFERENCE))
        self.only_box = QCheckBox("Only the box's rows")
        self.usual = QPushButton("Usual plots")
        self.usual.setMenu(QMenu(self.usual))
        self.reset = button(
            "Zoom out", self._zoom_out, "Back to the bulk of the rows. Press again for all of them."
        )
        self.export = button("Figure…", self.export_wanted.emit, "Export this plot as a figure.")
        self.note, self.hint = ElidedLabel(), ElidedLabel(_HINT)
        self._arrange()
        self.controls.changed.connect(self._change)
        self.controls.typed.connect(self._take_end)
        self._switches = {"shows_box": self.box, "shows_reference": self.reference, "only_box": self.only_box}
        for name, switch in self._switches.items():
            switch.toggled.connect(partial(self._switch, name))
        self.canvas.zoomed.connect(self._zoom)
        self.canvas.panned.connect(self._pan)
        self.canvas.framed.connect(self._zoom_to)
        self.canvas.brushed.connect(self._draw_box)
        self.canvas.reset.connect(self._zoom_out)
        self.canvas.resized.connect(self._redraw)
        self.canvas.pointed.connect(self._say_where)
        for changed in (state.table_changed, state.reference_changed, state.result_changed):
            changed.connect(self._follow_tables)
        state.box_changed.connect(self._follow_box)
        state.selection_changed.connect(self._redraw)

    def _layer_switch(self, text: str, layer: str) -> QCheckBox:
        switch, swatch = QCheckBox(text), QPixmap(em(self, 0.6), em(self, 0.6))
        swatch.fill(QColor(COLOURS[layer]))
        switch.setIcon(QIcon(swatch))
        return switch

    def _arrange(self) -> None:
        layers = (self.box, self.only_box, self.reference)
        side = column(self.usual, self.controls, *layers, row(self.reset, self.export))
        side.setSpacing(em(self, 0.25))
        scroll = scrolling(holding(side))
        scroll.setFixedWidth(em(self, 13.5))
        for part in filter(None, (scroll.viewport(), scroll.widget())):
            part.setAutoFillBackground(False)
        set_font(self.hint, scale=0.88)
        layout = column(row(scroll, self.canvas), self.note, self.hint, margin=em(self, 0.3))
        layout.setSpacing(em(self, 0.2))
        self.setLayout(layout)
        self.setFocusProxy(self.across)
        order = (*self.controls.in_tab_order, *layers, self.usual, self.reset, self.export, self.canvas)
        for before, after in itertools.pairwise(order):
            self.setTabOrder(before, after)

    def _follow_tables(self) -> None:
        state, known = self._state, self.sources
        if (table := state.table) is None:
            return
        where = reference_condition(state.result) if state.result else None
        is_same = known is not None and _has_same_values(known.table, table)
        if known and is_same and known.reference is state.reference and known.reference_where == where:
            return
        self.sources = Sources(table, state.reference, where)
        if not is_same:
            view = self.view if self.view and self.view.across in table.names else None
            view = view or View((table.searched or table.columns)[0].name)
            gone = {name: None for name in ("up", "colour") if getattr(view, name) not in table.names}
            if known is None or known.table.columns[0].data is not table.columns[0].data:
                view = replace(view.with_ends(), only_box=False)
                self.canvas.show_picture(None)
            self.view = replace(view, **gone)  # type: ignore[arg-type]
            self.controls.show_view(self.view, table)
        self._follow_box()

    def _follow_box(self) -> None:
        state = self._state
        if self.view is None or self.sources is None or state.dragging:
            return
        menu, views = self.usual.menu(), usual_views(self.sources.table, state.box.cuts if state.box else ())
        menu.clear()
        for title, view in views.items():
            menu.addAction(title, partial(self._show_usual, view))
        self.usual.setVisible(bool(views))
        self.show_view(self.view)

    def _show_usual(self, usual: View) -> None:
        assert self.view is not None
        kept = {name: getattr(self.view, name) for name in ("colour", *self._switches)}
        self.show_view(replace(usual, **kept))

    def show_view(self, view: View) -> None:
        self.view, sources, has_box = view, self.sources, self._state.box is not None
        self.controls.show_view(view)
        for name, switch in self._switches.items():
            switch.setChecked(getattr(view, name))
        self.box.setVisible(has_box)
        self.box.setEnabled(not view.only_box)
        self.only_box.setVisible(has_box)
        self.reference.setVisible(sources is not None and bool(sources.reference or sources.reference_where))
        self.invalidate()

    def show_columns(self, across: str, up: str | None = None, scale: str | None = None) -> None:
        """A column that the table lacks is passed over."""
        if self.view is not None and self.sources is not None and across in self.sources.table.names:
            up = up if up in self.sources.table.names else None
            self._change({"across": across, "up": up, "scale": scale or self.view.scale})

    def restore(self, saved: object) -> None:
        if self.sources is not None and (view := View.from_data(saved, self.sources.table)):
            self.show_view(view)

    def _switch(self, name: str, is_on: bool) -> None:
        if self.view is not None and getattr(self.view, name) != is_on:
            self._change({name: is_on})

    def _change(self, values: Mapping[str, Any]) -> None:
        """An axis with another column starts afresh, and the way round that its field draws it."""
        if (old := self.view) is None or self.sources is None:
            return
        view = replace(old, **values)
        if view.scale != old.scale:
            view = view.with_ends()
        if view.across != old.across:
            view = replace(view, across_ends=FREE, flips_across=False)
        if view.up != old.up:
            is_flipped = view.up is not None and runs_downwards(self.sources.table.column(view.up))
            view = replace(view, up_ends=FREE, flips_up=is_flipped)
        self.show_view(view)

    def marking(self) -> Callable[[], Marked]:
        """What finds the rows of the current box and selection. It may be called from a worker."""
        result, box, sets, selected = (
            self._state.result,
            self._state.box,
            self._state.sets,
            self._state.selected,
        )
        if result is None or box is None or sets is None:
            return Marked
        return lambda: Marked(box.cuts, result.space.rows[sets.in_box], result.space.rows[selected])

    def _refresh(self) -> None:
        view, sources, marking = self.view, self.sources, self.marking()
        room, is_dark, self._is_waiting = self.canvas.room, self.canvas.is_dark, False
        if view is not None and sources is not None:
            self.runner.start(
                lambda monitor, _: picture_of(view, sources, marking(), room, is_dark, monitor), self._show
            )

    def _redraw(self) -> None:
        """During a zoom the picture in hand is finished first, so that the plot follows the wheel."""
        if self.runner.busy:
            self._is_waiting = True
        else:
            self.invalidate()

    def _show(self, picture: Picture) -> None:
        self.canvas.show_picture(picture)
        self.controls.show_picture(picture)
        self.note.setText(picture.note)
        if self._is_waiting:
            self.invalidate()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()

    def _spans(self) -> list[Span]:
        """The spans as the view now has them. There are none while the plot is of other columns."""
        picture, view = self.canvas.picture, self.view
        if not (picture and view) or (picture.view.columns, picture.view.scale) != (view.columns, view.scale):
            return []
        return [span.with_ends(ends) for span, ends in zip(picture.spans, view.ends, strict=True)]

    def _by_column(self, horizontal: Any, vertical: Any) -> list[Any]:
        """Of two things that belong to the frame's sides, those of the sides with a column."""
        if (picture := self.canvas.picture) is None:
            return []
        sides = (picture.horizontal, horizontal), (picture.vertical, vertical)
        return [each for side, each in sides if side.span is not None]

    def _move_to(self, spans: list[Span]) -> None:
        if self.view is not None and spans:
            self.view = self.view.with_ends(*(span.ends for span in spans))
            self._redraw()

    def _zoom(self, about: QPointF, across: float, up: float) -> None:
        moves = self._by_column((about.x(), across), (about.y(), up))
        self._move_to([span.moved(*move) for span, move in zip(self._spans(), moves, strict=False)])

    def _pan(self, by: QPointF) -> None:
        shifts = self._by_column(by.x(), by.y())
        self._move_to([span.moved(0, 1, shift) for span, shift in zip(self._spans(), shifts, strict=False)])

    def _stretches(self, area: QRectF) -> list[tuple[Span, tuple[float, float]]]:
        stretches = self._by_column((area.left(), area.right()), (area.top(), area.bottom()))
        return list(zip(self._spans(), stretches, strict=False))

    def _zoom_to(self, area: QRectF) -> None:
        self._move_to([span.part(*stretch) for span, stretch in self._stretches(area)])

    def _zoom_out(self) -> None:
        """It goes back to the bulk of the rows, and from there to all of them."""
        if self.view is None:
            return
        if any(ends != FREE for ends in self.view.ends):
            self.show_view(self.view.with_ends())
        else:
            self._move_to([replace(span, low=span.whole[0], high=span.whole[1]) for span in self._spans()])

    def _take_end(self, axis: int, end: int, text: str) -> None:
        if self.view is None or self.sources is None or axis >= len(spans := self._spans()):
            return
        try:
            value = spans[axis].ruler.read(text) if text else None
        except InputError as error:
            self._editor.refused.emit(str(error))
            self.invalidate()
            return
        ends = [self.view.across_ends, self.view.up_ends]
        low, high = (value, ends[axis][1]) if end == 0 else (ends[axis][0], value)
        if low is not None and high is not None and low >= high:
            # The user is on the way to another range, so the end that was passed is set free.
            low, high = (low, None) if end == 0 else (None, high)
        ends[axis] = low, high
        self.show_view(self.view.with_ends(*ends))

    def _say_where(self, at: QPointF | None) -> None:
        shares = self._by_column(at.x(), at.y()) if at is not None else []
        places = [
            f"{s.ruler.title}: {s.text_at(share)}" for s, share in zip(self._spans(), shares, strict=False)
        ]
        self.hint.setText(",  ".join(places) or _HINT)

    def _draw_box(self, area: QRectF) -> None:
        """Where only a box's rows are shown, the new box is a part of that one."""
        if self.view is None or self.sources is None:
            return
        drawn = zip(self._stretches(area), self.view.ends, strict=False)
        cuts = {span.ruler.axis.name: span.cut(*stretch, ends != FREE) for (span, stretch), ends in drawn}
        if cuts and self.view.only_box and (box := self._state.box) is not None:
            if absent := [cut.column for cut in box.cuts if cut.column not in self.sources.table.names]:
                self._editor.refused.emit(
                    f"This box cuts on {absent[0]}, which is no column of the table. "
                    "Untick Only the box's rows to draw another."
                )
                return
            outer = {cut.column: cut for cut in box.cuts}
            cuts = outer | {
                name: _within(cut, outer[name]) if name in outer else cut for name, cut in cuts.items()
            }
        self._editor.draw(list(cuts.values()))
