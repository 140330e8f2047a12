import os
import socket
import threading
import time
from functools import partial

import pandas as pd
import pytest

from core.errors import InputError
from core.study.sample_study import sample_files, sample_study
from core.topics.analysis import Analysis
from core.work import parallel_map, workers


def tables():
    """Windows of a series model, walk-forward refits and resamples: every kind of independent work."""
    models = [{"kind": "merton_iterative"}, {"kind": "hazard", "covariates": ["tl_ta", "ni_ta"]}]
    study = sample_study().edit({"models": models, "methods": ["lending"], "verdict": None})
    return Analysis(sample_files(), study).tables()


@pytest.fixture(scope="module")
def serial():
    with workers():
        return tables()


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name, table in expected.items():
        pd.testing.assert_frame_equal(found[name], table, check_exact=True)


def test_two_local_cores_give_the_same_tables_as_one(serial):
    with workers(jobs=2):
        assert threading.get_ident() not in parallel_map(lambda _: threading.get_ident(), range(4), "Asking")
        assert_same(tables(), serial)


def test_a_users_code_runs_in_other_processes():
    with workers(jobs=2):
        assert os.getpid() not in parallel_map(lambda _: os.getpid(), range(4), "Asking", isolated=True)


def test_a_cluster_gives_the_same_tables(serial, cluster):
    with workers(scheduler=cluster.scheduler_address):
        assert os.getpid() not in parallel_map(lambda _: os.getpid(), range(4), "Asking")
        assert_same(tables(), serial)


def test_a_worker_lost_halfway_changes_no_result(serial, cluster, tmp_path, monkeypatch):
    import core.work

    mark, apply = tmp_path / "lost", core.work._apply

    def dies_once(function, middle, numbered):
        if numbered[0] == middle > 2 and not mark.exists():
            mark.touch()
            os._exit(1)
        return function(numbered[1])

    def apply_with_a_death(function, items, isolated):
        return apply(partial(dies_once, function, len(items) // 2), list(enumerate(items)), isolated)

    monkeypatch.setattr(core.work, "_apply", apply_with_a_death)
    with workers(scheduler=cluster.scheduler_address):
        assert_same(tables(), serial)
    assert mark.exists()


@pytest.mark.parametrize(("name", "value"), [("VERSION", "0.0.0"), ("__package__", "not_installed")])
def test_a_cluster_without_this_version_is_refused(cluster, monkeypatch, name, value):
    monkeypatch.setattr(f"core.work.{name}", value)
    with pytest.raises(InputError, match="does not have this defaultlab"), workers(scheduler=cluster.scheduler_address):
        pass


def test_a_cluster_without_workers_is_refused(monkeypatch):
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        monkeypatch.setattr("core.work._WORKER_SECONDS", 0.5)
        with pytest.raises(InputError, match="no free worker"), workers(scheduler=empty.scheduler_address):
            pass


@pytest.fixture
def lone_worker(monkeypatch):
    """A cluster with one worker, which is not restarted if it dies."""
    import dask
    from distributed import LocalCluster

    monkeypatch.setattr("core.work._POLL_SECONDS", 0.1)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False, "protocol": "tcp://"}
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, **options)
    yield cluster
    # Closing would otherwise wait half a minute for a scheduler that the test has stopped.
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        cluster.close()


def when_a_task_has_started(mark, action):
    """Run `action` in a thread, as soon as a task has made the file `mark`."""

    def wait_and_act():
        while not mark.exists():
            time.sleep(0.01)
        action()

    threading.Thread(target=wait_and_act, daemon=True).start()


@pytest.mark.parametrize(("lost", "message"), [("worker", "lost its last worker"), ("scheduler", "was lost")])
def test_a_run_ends_with_a_message_when_its_cluster_goes_away(lone_worker, tmp_path, monkeypatch, lost, message):
    mark = tmp_path / "started"
    losses = {
        "worker": lambda: lone_worker.scale(0),
        "scheduler": lambda: lone_worker.sync(lone_worker.scheduler.close),
    }
    when_a_task_has_started(mark, losses[lost])
    with workers(scheduler=lone_worker.scheduler_address):
        monkeypatch.setattr("core.work._WORKER_SECONDS", 0.5)
        with pytest.raises(InputError, match=message):
            parallel_map(lambda _: (mark.touch(), time.sleep(0.2)), range(200), "Sleeping")


def test_a_run_goes_on_if_a_new_worker_joins_after_the_last_has_gone(lone_worker):
    with workers(scheduler=lone_worker.scheduler_address):
        lone_worker.scale(0)
        while lone_worker.scheduler.workers:
            time.sleep(0.01)
        threading.Timer(0.5, lone_worker.scale, [1]).start()
        assert parallel_map(sum, [(1, 2), [3, 4]], "Adding") == [3, 7]


def test_an_error_in_a_task_reaches_the_caller_as_itself(lone_worker):
    with workers(scheduler=lone_worker.scheduler_address), pytest.raises(ZeroDivisionError):
        parallel_map(lambda number: 1 / number, [1, 0], "Dividing")


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("core.work._CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler"), workers(scheduler=address):
            pass
