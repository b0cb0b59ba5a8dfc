import importlib
import socket
import sys

import psutil
import pytest
from distributed import LocalCluster

from ranbox_gui import InputError, search
from ranbox_gui.inference.power import Study, power_points
from ranbox_gui.inference.toys import add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.presets import make_options
from ranbox_gui.searches.runtime import workers
from ranbox_gui.tables.from_python import as_table
from tests.null_data import null_data
from tests.question_tables import QUESTIONS, plain

VALUES = null_data("correlated", 0, 500)[0]
LOCAL = {
    "host": "127.0.0.1",
    "scheduler_port": 0,
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **LOCAL) as started:
        yield started


@pytest.mark.parametrize("options", [{"method": "iter", "keep": 3, "dims": 4}, {"effort": "quick"}], ids=str)
def test_a_scan_equals_the_local_one(cluster, options):
    local, remote = search(VALUES, **options), search(VALUES, scheduler=cluster.scheduler_address, **options)
    assert (remote.boxes, remote.findings, remote.options) == (local.boxes, local.findings, local.options)


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_question_and_its_pseudo_experiments_equal_the_local_ones(cluster, question):
    make, options = QUESTIONS[question]
    local, remote = (
        search(make(), toys=2, scheduler=address, **options) for address in (None, cluster.scheduler_address)
    )
    assert (remote.findings, remote.remarks, remote.toys) == (local.findings, local.remarks, local.toys)


def test_a_power_study_equals_the_local_one(cluster):
    study = Study(rows=300, columns=6, values="15", sets=6, null_sets=20)
    options = (
        make_options("synthetic", trials=5, scheduler=address)
        for address in (None, cluster.scheduler_address)
    )
    local, remote = (list(power_points(study, each, Monitor())) for each in options)
    assert local == remote


@pytest.mark.parametrize("asked", [{"method": "new"}, {"method": "like"}, {"resonance": "c"}], ids=str)
def test_a_question_s_power_in_a_table_equals_the_local_one(cluster, asked):
    study, tables = (
        Study(values="60", sets=2, gaussian_columns=3),
        [as_table(plain(seed, 900)) for seed in (0, 1)],
    )
    local, remote = (
        list(power_points(study, make_options(scheduler=address, **asked), Monitor(), *tables))
        for address in (None, cluster.scheduler_address)
    )
    assert local == remote
    assert local[0][0].successes >= 1


def test_pseudo_experiments_survive_the_loss_of_a_worker(cluster):
    result, killed = search(VALUES, preset="synthetic", trials=100), []

    def kill_one(progress):
        if (progress.fraction or 0) > 0.2 and not killed:
            killed.append(psutil.Process(next(iter(cluster.workers.values())).pid))
            killed[0].kill()

    remote = add_toys(result, "correlated", 60, cluster.scheduler_address, Monitor(kill_one))
    assert not killed[0].is_running()
    assert remote.toys == add_toys(result, "correlated", 60, None, Monitor()).toys


def test_an_unreachable_scheduler_and_a_missing_extra(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
            search(VALUES, scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match="pip install distributed"):
            search(VALUES, scheduler=address)


def test_finished_pseudo_experiments_outlive_the_scheduler():
    result = search(VALUES, preset="synthetic", trials=20)
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=True, **LOCAL) as lost:

        def close(progress):
            if progress.stage == "Pseudo-experiments" and progress.fraction > 0.005:
                lost.close()

        remote = add_toys(result, "independent", 1000, lost.scheduler_address, Monitor(close))
    done = len(remote.toys.best_scores)
    assert (
        f"was lost. The {done} of 1000 pseudo-experiments that had finished are kept." in remote.notices[-1]
    )
    assert remote.toys == add_toys(result, "independent", done, None, Monitor()).toys


class Unloadable:
    """As every task is to a cluster that lacks the package."""

    def __reduce__(self):
        return importlib.import_module, ("ranbox_gui_is_not_installed",)


def test_a_cluster_that_cannot_load_the_tasks(cluster):
    with (
        workers.open_workers(cluster.scheduler_address, 1, Monitor()) as remote,
        pytest.raises(InputError, match=r"Install RanBox .* for its scheduler"),
    ):
        list(remote.map(max, None, [Unloadable()], Monitor()))
