"""The same answers on either engine, in other processes, and on a Dask cluster."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from distributed import LocalCluster

from fleetrel import analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.output.plain import to_json
from tests.synthetic import workshop_database, workshop_fleet

COMMANDS = ("forecast --compare", "plan", "due", "order", "backtest --origins 2", "fit", "renewal pump")


@pytest.fixture
def shop(tmp_path):
    return workshop_database(tmp_path)


def test_both_engines_give_the_same_results(cli, shop, postgres, tmp_path):
    url = postgres()
    workshop_fleet(tmp_path / "files", url)
    for command in (*COMMANDS, "fit pump", "lives bulb", "kpi", "trend belt", "system --model Bus"):
        assert cli.json(f"--db '{url}' {command}") == cli.json(command), command


def test_any_executor_gives_the_same_results(shop):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert to_json(analysis.forecast(shop, executor=pool)) == to_json(analysis.forecast(shop))


def test_a_large_fleet_gets_threads_and_the_same_results(shop, monkeypatch):
    alone = to_json(analysis.forecast(shop, compare=True))
    assert load_fleet(shop).executor is None
    monkeypatch.setattr("fleetrel.analysis.fleet.workers.LARGE_FLEET", 1)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    assert load_fleet(shop).executor is not None
    assert to_json(analysis.forecast(shop, compare=True)) == alone


def test_a_dask_cluster_does_the_work_with_identical_results(cli, shop):
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        for command in COMMANDS:
            assert cli.json(f"{command} --scheduler {cluster.scheduler_address}") == cli.json(command), command
        assert cluster.scheduler.n_tasks >= 3 * len(COMMANDS)


def test_a_cluster_with_no_workers_is_refused(cli, shop):
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert "no workers" in cli(f"--scheduler {cluster.scheduler_address} plan", status=1).err
