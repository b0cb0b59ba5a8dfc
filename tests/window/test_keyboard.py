import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QLineEdit,
    QMenu,
    QWidget,
)

from tests.window.driver import clustered_frame

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def searched(app):
    app.open(clustered_frame())
    app.search()
    app.window.activateWindow()
    app.until(app.window.isActiveWindow)
    return app


def tab_stops(app):
    app.workspace.data.columns.setFocus()
    stops = []
    while QApplication.focusWidget() not in stops:
        stops.append(QApplication.focusWidget())
        app.key(stops[-1], Qt.Key.Key_Tab)
    return stops


def test_tab_reaches_every_control_of_every_view(searched):
    kinds, tabs = (QAbstractButton, QAbstractItemView, QComboBox, QLineEdit), searched.workspace.tabs
    for place in filter(tabs.isTabVisible, range(tabs.count())):
        view, stops = searched.show(tabs.widget(place)), tab_stops(searched)
        for widget in view.findChildren(QWidget):
            takes_tab = widget.focusPolicy() & Qt.FocusPolicy.TabFocus
            if isinstance(widget, kinds) and widget.isVisible() and widget.isEnabled() and takes_tab:
                assert (widget.focusProxy() or widget) in stops, widget.accessibleName()
        assert searched.workspace.search.run_button in stops


def test_tab_goes_down_the_search_settings(searched):
    search, stops = searched.workspace.search, tab_stops(searched)
    heights = [
        widget.mapTo(search, widget.rect().center()).y()
        for widget in stops
        if search.form.isAncestorOf(widget)
    ]
    assert len(heights) > 5
    assert heights == sorted(heights)


def test_no_menu_has_two_entries_on_one_letter(app):
    menus = app.window.menuBar().findChildren(QMenu)
    assert len(menus) > 4
    for menu in menus:
        letters = [a.text().split("&")[1][0].lower() for a in menu.actions() if "&" in a.text()]
        assert len(letters) == len(set(letters)), menu.title()


def test_a_box_can_be_starred_while_it_is_being_named(searched):
    name = searched.workspace.box.name
    searched.trigger("Name the box")
    searched.qtbot.keyClicks(name, "ring")
    searched.key(name, Qt.Key.Key_D, CONTROL)
    mark = searched.state.run.mark(searched.state.box)
    assert (mark.name, mark.starred) == ("ring", True)


def test_a_new_edited_copy_is_scrolled_into_view(searched):
    tree = searched.workspace.boxes.tree
    searched.window.editor.drop_cut(searched.state.box.cuts[0].column)
    searched.settle()
    assert tree.currentItem().box.copy
    assert tree.verticalScrollBar().value() > 0
    assert tree.viewport().rect().intersects(tree.visualItemRect(tree.currentItem()))


def test_long_identifiers_are_shown_whole(app):
    app.open(clustered_frame().assign(source_id=lambda frame: 598694977656708224 + frame.index))
    app.search()
    view = app.show(app.workspace.rows).view
    place = app.state.table.names.index("source_id")
    assert view.columnWidth(place) >= view.sizeHintForColumn(place)
