import os
import socket

import pandas as pd
import pytest
from distributed import LocalCluster

from gaitnb import InputError, foot, parallel, tuning
from gaitnb.cohort import run_batch


@pytest.fixture(scope="module")
def cluster():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=True, **loopback) as local:
        yield local


@pytest.mark.parametrize("where", ["processes", "dask"])
def test_processes_and_a_cluster_give_the_serial_results(where, table, walks, request, no_report):
    options = {"jobs": 2}
    if where == "dask":
        cluster = request.getfixturevalue("cluster")
        options = {"scheduler": cluster.scheduler_address}

    def both(name, **options):
        batch = run_batch(table, foot.Params(), table.parent / name, progress=False, **options)
        over = {"cutoff_hz": [4, 8]}
        return batch.strides, tuning.sweep(
            walks.values(), foot.Params(), over, progress=False, **options
        ).errors

    for serial, spread in zip(both("serial", jobs=1), both(where, **options), strict=True):
        assert len(serial)
        pd.testing.assert_frame_equal(serial, spread)
    if where == "dask":
        assert cluster.scheduler.n_tasks >= 12


def test_a_task_that_kills_its_process_fails_alone():
    def halve_or_die(number):
        return number / 2 if number != 1 else os._exit(1)

    outputs = dict(parallel.run_tasks(halve_or_die, [(number,) for number in range(5)], jobs=2))
    assert isinstance(outputs.pop(1), parallel.Crashed)
    assert outputs == {0: 0, 2: 1, 3: 1.5, 4: 2}


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            list(parallel.run_tasks(abs, [(1,)], scheduler=address))
