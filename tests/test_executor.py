"""A real Dask cluster on this machine's loopback, whose workers have no folder in common with the client."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial

import pytest
from stackups import laminate
from threadpoolctl import threadpool_info

import layoutgen
from layoutgen import cluster as cluster_module
from layoutgen import executor
from layoutgen.components.microstrip.fixtures import Bench
from layoutgen.components.microstrip.tables import Mode
from layoutgen.components.store import computed

BENCH = Bench(laminate(0.8, 4.3, 0.02), 5e9, "draft")
LINES = [partial(Bench.line, BENCH, width) for width in (0.5, 0.8, 1.1, 1.5, 2.0, 2.6)]


@contextmanager
def started(folder, *workers, **variables):
    """The scheduler's address, and its process followed by the workers'."""
    with ExitStack() as stack:

        def start(name, *arguments):
            (folder / name).mkdir(exist_ok=True)
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", folder / "scheduler.json"]
            environment = os.environ | {"LAYOUTGEN_CACHE": str(folder / name)} | variables
            process = subprocess.Popen(command, cwd=folder / name, env=environment, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        options = cluster_module.START_WORKER.partition("ADDRESS")[2].strip(" `").split()
        processes = [start("scheduler", "scheduler", "--port", "0"), *(start(w, "worker", *options) for w in workers)]
        while not _address(folder):
            assert processes[0].poll() is None
            time.sleep(0.1)
        with executor.running_on(_address(folder)):
            executor._client.get().wait_for_workers(len(workers))
        yield _address(folder), processes


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster"), "one", "two") as (address, (_, *workers)):
        yield address, workers


def _address(folder):
    try:
        return json.loads((folder / "scheduler.json").read_text())["address"]
    except (OSError, ValueError):
        return None


@pytest.mark.slow
def test_many_specs_give_the_same_files_on_a_cluster(cluster, cases, tmp_path):
    specs = [cases / "four-plus-four.toml", cases / "hairpin-filter.toml"]
    here, there = (
        layoutgen.build_many(specs, tmp_path / name, draft=True, scheduler=scheduler)
        for name, scheduler in (("here", None), ("there", cluster[0]))
    )
    assert [each.folder.name for each in there] == ["four-plus-four", "hairpin-filter"]
    for local, remote in zip(here, there, strict=True):
        assert (local.folder / ".layoutgen-files.json").read_text() == (
            remote.folder / ".layoutgen-files.json"
        ).read_text()


@pytest.mark.slow
def test_a_search_gives_the_same_design_on_a_cluster(cluster, cases, tmp_path):
    here, there = (
        layoutgen.build(cases / "monopole-triangle.toml", tmp_path, draft=True, scheduler=each)
        for each in (None, cluster[0])
    )
    assert here.report == there.report


@pytest.mark.slow
def test_a_table_survives_the_end_of_a_worker_and_is_the_same_as_a_local_one(cluster, tmp_path, monkeypatch):
    (address, workers), told = cluster, []

    def end_one_part_way(message):
        told.append(message)
        if "1 of 6" in message:
            workers[0].kill()

    monkeypatch.setenv("LAYOUTGEN_CACHE", str(tmp_path / "remote"))
    with executor.running_on(address):
        remote = computed(Mode, LINES, "lines", end_one_part_way)
    assert (workers[0].wait(), workers[1].poll(), told[-1]) == (-9, None, "Lines: 6 of 6 done")
    assert len(list((tmp_path / "remote").rglob("*.npz"))) == len(LINES)
    monkeypatch.setenv("LAYOUTGEN_CACHE", str(tmp_path / "local"))
    with executor.running_on(None):
        assert computed(Mode, LINES, "lines", print) == remote


def test_workers_with_other_code_or_none_and_then_no_worker_and_no_scheduler(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(cluster_module, "POLL_SECONDS", 0.2)
    package = tmp_path / "other" / "layoutgen"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text("raise ModuleNotFoundError(name='layoutgen')")
    with started(tmp_path, "one", PYTHONPATH=str(package.parent)) as (address, (scheduler, worker)):

        def refused(message):
            with pytest.raises(layoutgen.LayoutgenError, match=message):
                executor.results(LINES)

        with executor.running_on(address):
            refused("a worker lacks layoutgen")
            (package / "__init__.py").write_text("")
            (package / "version.py").write_text("def source_digest(): return 'other'")
            refused("another version")
            monkeypatch.setattr(cluster_module, "WORKER_SECONDS", 1)
            worker.kill()
            refused("the last worker has gone")
            scheduler.kill()
            refused("no longer answers")
    assert "Traceback" not in capfd.readouterr().err


def test_an_interrupted_run_goes_on_from_the_cache():
    def interrupt(message):
        if "2 of 3" in message:
            raise KeyboardInterrupt

    calls, told = [partial(pow, 2, k) for k in range(3)], []
    with pytest.raises(KeyboardInterrupt):
        computed(int, calls, "powers", interrupt)
    assert computed(int, calls, "powers", told.append) == [1, 2, 4]
    assert told[1:] == ["Powers: 3 of 3 done"]


def test_an_address_that_is_none_gets_a_message(cases, tmp_path):
    with pytest.raises(layoutgen.InputError, match="no Dask scheduler answers at 'nonsense://'"):
        layoutgen.build(cases / "hairpin-filter.toml", tmp_path / "out", scheduler="nonsense://")
    with pytest.raises(layoutgen.InputError, match="that of another spec"):
        layoutgen.build_many([cases / "hairpin-filter.toml"] * 2, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_limit_on_threads_reaches_numpys_own_blas():
    with executor.running_on(None):
        assert {each["num_threads"] for each in threadpool_info() if "numpy" in each["filepath"]} == {1}
