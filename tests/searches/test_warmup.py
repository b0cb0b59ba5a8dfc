"""A first start compiles in child processes, and a search waits only for the kernels that it uses."""

import re
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ranbox_gui
from ranbox_gui import kernels
from ranbox_gui.errors import Cancelled
from ranbox_gui.kernels import cache
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches import run
from ranbox_gui.searches.runtime import warmup

LATER = {
    "grow_boxes": "grow",
    "climb_boxes": "climb",
    "centre_boxes": "climb",
    "seed_boxes": "seed",
    "seed_sets": "sets",
    "climb_sets": "sets",
    "grow_peak_boxes": "peaks",
}
ALWAYS = "rank_column", "grid_columns", "count_pairs", "grow_tree", "add_path_lengths"


@pytest.fixture
def children(monkeypatch, tmp_path):
    """A first start, and the children that it makes. Those for "seed" never end, and the others at once."""
    warmup.load_kernels()
    made = []

    class Child:
        def __init__(self, command, **_):
            self.part, self.is_killed = command[-1], False
            made.append(self)

        def poll(self):
            return None if self.part == "seed" and not self.is_killed else 0

        def kill(self):
            self.is_killed = True

        wait = poll

    monkeypatch.setattr(warmup, "_loaded", set())
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(warmup.subprocess, "Popen", Child)
    return made


def taken(children):
    parts = sorted(child.part for child in children)
    children.clear()
    return parts


def test_a_search_waits_for_its_own_parts_and_can_be_stopped(children):
    table, stages = np.random.default_rng(0).random((200, 3)), []
    monitor = Monitor(lambda progress: (stages.append(progress.stage), monitor.cancel()))
    with warmup.compiling(warmup.PARTS):
        with warmup.compiling(warmup.EVERYDAY):
            assert ranbox_gui.search(table, effort="quick").complete
        with pytest.raises(Cancelled):
            warmup.load_kernels(monitor, ["seed"])
        assert not any(child.is_killed for child in children)
    assert stages[0].startswith("Compiling")
    assert [child.is_killed for child in children] == [True] * len(warmup.PARTS)


def test_the_command_compiles_each_part_when_first_needed_and_never_again(children, ranbox, tmp_path):
    numbers = pd.DataFrame(np.random.default_rng(0).random((200, 3)), columns=list("abc"))
    numbers.to_csv(tmp_path / "numbers.csv", index=False)
    numbers.assign(kind=list("xyzw") * 50).to_csv(tmp_path / "mixed.csv", index=False)
    known, automatic = ("--like-rows", "1,2,3"), ("--effort", "quick")
    for name, asks, parts in (
        ("mixed", known, ["grow", "small"]),
        ("numbers", automatic, ["climb"]),
        ("mixed", automatic, ["sets"]),
        ("mixed", automatic, []),
    ):
        warmup._loaded.clear()
        assert ranbox("search", tmp_path / f"{name}.csv", "--mixed", *asks)[0] == 0
        assert taken(children) == parts


def test_a_power_study_compiles_only_its_own_parts(children, ranbox):
    sizes = "--rows", 200, "--columns", 3, "--gaussian-columns", 2, "--sets", 1, "--null-sets", 20
    status, _, notices = ranbox("power", "--method", "grow", "--trials", 2, "--values", 20, *sizes)
    assert status == 0, notices
    assert taken(children) == ["grow", "small"]


def test_a_part_that_another_thread_loaded_is_not_waited_for_behind_its_next_one(children):
    """The listener stands in for that thread, which holds the lock throughout."""
    monitor = Monitor(lambda _: warmup._loaded.add("grow"))
    waiting = threading.Thread(target=warmup.load_kernels, args=(monitor, ["grow"]))
    with warmup._importing:
        waiting.start()
        waiting.join(600)
        assert not waiting.is_alive()


def test_nothing_lowers_a_priority():
    lowering = re.compile(
        r"set_?priority|sched_set|\bnice\(|(idle|low|lowest|normal)_?priority", re.IGNORECASE
    )
    sources = Path(ranbox_gui.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if lowering.search(path.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize(
    ("options", "has_blanks", "later"),
    [
        ({"effort": "quick"}, False, {"grow", "climb"}),
        ({"effort": "quick"}, True, {"grow", "climb", "sets"}),
        ({"like_rows": "1,2,3"}, True, {"grow"}),
        ({"reference": np.random.default_rng(1).random((200, 3))}, True, {"grow"}),
        ({"method": "peaks"}, True, set()),
        ({"method": "grow"}, True, {"grow"}),
        ({"preset": "physics", "trials": 5}, True, {"grow", "climb", "sets", "seed"}),
    ],
)
def test_no_search_uses_a_kernel_that_it_did_not_wait_for(monkeypatch, options, has_blanks, later):
    table, awaited, used = np.random.default_rng(0).random((200, 3)), set(), set()
    table[:40, 0] = np.nan if has_blanks else 0.5
    warmup.load_kernels()
    loaded = {name: getattr(kernels, name) for name in (*LATER, *ALWAYS)}
    monkeypatch.setattr(run, "load_kernels", lambda _, parts: awaited.update(parts))
    for name, part in LATER.items():
        monkeypatch.setattr(kernels, name, lambda *a, k=loaded[name], p=part: used.add(p) or k(*a))
    ranbox_gui.search(table, mixed=True, **options)
    assert used <= later == awaited - set(warmup.ALWAYS)
    # A part that gave a kernel other types than a search does would leave the search to compile it again.
    assert [name for name, kernel in loaded.items() if len(kernel.signatures) != 1] == []
