"""Nothing on screen cites a flag of the command line."""

import ast
import re
from pathlib import Path

import pandas as pd

import ranbox_gui
from ranbox_gui.searches.options import Options
from ranbox_gui.settings import not_used, settings_of
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.window.model.control_names import on_screen

SOURCE, FLAG = Path(ranbox_gui.__file__).parent, re.compile(r"(?<![\w-])--[a-z]")
FOR_A_TERMINAL = ("cli/", "window/launch.py", "window/system_libraries.py", "window/model/control_names.py")


def sentences(path):
    """The strings of more than one word in a file, without its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    texts = (node.value for node in nodes if isinstance(node, ast.Constant) and id(node) not in docstrings)
    return [text for text in texts if isinstance(text, str) and " " in text]


def test_every_flag_that_a_message_cites_has_the_name_of_a_control():
    citing = {
        (name, text)
        for path in SOURCE.rglob("*.py")
        if not (name := path.relative_to(SOURCE).as_posix()).startswith(FOR_A_TERMINAL)
        and FLAG.search(path.read_text(encoding="utf-8"))
        for text in sentences(path)
        if FLAG.search(text)
    }
    assert len(citing) > 20
    assert [each for each in citing if each[0].startswith("window/") or FLAG.search(on_screen(each[1]))] == []
    assert not FLAG.search(on_screen(*not_used("This search", list(settings_of(Options))[:40])))


def test_tooltips_and_the_guide_cite_no_flag():
    helps = [spec.help for each in (Options, ReadOptions) for spec in settings_of(each).values()]
    assert not FLAG.search("\n".join([*helps, (SOURCE / "window" / "guide.md").read_text(encoding="utf-8")]))


def test_a_notice_names_the_control_and_leaves_the_users_own_text(app):
    app.open(pd.DataFrame({"--kind": ["yes", "no"] * 20, "a": range(40), "b": [0.5, 1.5, 7.0, 2.5] * 10}))
    assert any("(--kind)" in notice for notice in app.state.table.notices)
    app.click(app.window.notices.more)
    assert (
        "--kind. To keep the words, set the kind to text (Import… > Read as)."
        in app.window.notices.text.text()
    )
