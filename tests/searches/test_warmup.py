"""A first start compiles in child processes, and a search waits only for the kernels that it uses."""

import numpy as np
import pytest

import ranbox_gui
from ranbox_gui import kernels
from ranbox_gui.errors import Cancelled
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches import run, warmup

LATER = {"seed_boxes": "seed", "seed_sets": "sets", "climb_sets": "sets"}


class Child:
    def __init__(self, command, **_):
        self.part, self.is_killed, self.pid = command[-1], False, command[-1]

    def poll(self):
        return 0 if self.part in warmup.EVERYDAY or self.is_killed else None

    def kill(self):
        self.is_killed = True

    wait = poll


def test_a_search_waits_for_its_own_parts_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(warmup, "_loaded", set())
    monkeypatch.setattr(warmup, "needs_compiling", lambda: True)
    monkeypatch.setattr(warmup.subprocess, "Popen", Child)
    niceness, idle = {}, set()
    monkeypatch.setattr(
        warmup.os, "setpriority", lambda _, part, value: niceness.update({part: value}), False
    )
    monkeypatch.setattr(warmup.os, "sched_setscheduler", lambda part, *_: idle.add(part), False)
    table, stages = np.random.default_rng(0).random((200, 3)), []
    monitor = Monitor(lambda progress: (stages.append(progress.stage), monitor.cancel()))
    with warmup.compiling():
        children = list(warmup._children.values())
        assert ranbox_gui.search(table, effort="quick").complete
        with pytest.raises(Cancelled):
            warmup.load_kernels(monitor)
    assert stages[0].startswith("Compiling")
    if hasattr(warmup.os, "PRIO_PROCESS"):
        assert 0 < niceness["climb"] == niceness["grow"] < niceness["seed"] == niceness["sets"]
    assert idle == ({"seed", "sets"} if warmup.sys.platform == "linux" else set())
    assert [child.is_killed for child in children] == [True] * len(warmup.PARTS)


@pytest.mark.parametrize("has_blanks", [False, True])
@pytest.mark.parametrize(
    "options",
    [{"effort": "quick"}, {"like_rows": "1,2,3"}, {"method": "grow"}, {"preset": "physics", "trials": 5}],
)
def test_no_search_uses_a_kernel_that_it_did_not_wait_for(monkeypatch, options, has_blanks):
    table, awaited, used = np.random.default_rng(0).random((200, 3)), set(), set()
    table[:40, 0] = np.nan if has_blanks else 0.5
    monkeypatch.setattr(run, "load_kernels", lambda _, parts: awaited.update(parts))
    for name, part in LATER.items():
        kernel = getattr(kernels, name)
        monkeypatch.setattr(kernels, name, lambda *a, k=kernel, p=part: used.add(p) or k(*a))
    ranbox_gui.search(table, mixed=True, **options)
    assert used <= awaited
    assert ("sets" in awaited, "seed" in awaited) == (has_blanks, "preset" in options)
