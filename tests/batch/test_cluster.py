"""A real Dask scheduler and two workers, as processes on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import hdstore
from hdstore.batch.conllu_input import conllu_sentences

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(tmp_path):
    address_file = tmp_path / "scheduler.json"

    def start(*arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", address_file],
            stderr=subprocess.DEVNULL,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
        )
        running.enter_context(process)
        running.callback(process.kill)
        return process

    with ExitStack() as running:
        scheduler = start("scheduler", "--port", "0")
        folders = [tmp_path / name for name in "ab"]
        workers = [
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", folder)
            for folder in folders
        ]
        while not (address_file.exists() and address_file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(address_file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(
            address=address, scheduler=scheduler, workers=workers, folders=folders
        )


def snapshots(folder):
    return list(folder.rglob("snapshot.db"))


def test_a_run_survives_a_killed_worker_but_not_its_scheduler(
    cluster, make_database, examples, monkeypatch
):
    monkeypatch.setattr("hdstore.batch.run.BATCH_SENTENCES", 3)  # far more than are sent ahead
    database = make_database(examples / "arrow.mrg", heads=examples / "textbook.heads")
    sentences = [f"time flies like an w{number}" for number in range(200)]
    options = {"model": "pcfg", "scheduler": cluster.address}
    with hdstore.open(database.path) as store:
        expected = list(store.parse_many(sentences, model="pcfg"))
        results = store.parse_many(sentences, **options)
        received = [next(results)]
        assert [len(snapshots(folder)) for folder in cluster.folders] == [1, 1]
        store.load(examples / "asked.mrg")  # the workers must not notice
        cluster.workers[0].kill()
        assert [*received, *results] == expected
        assert snapshots(cluster.folders[1]) == []

        (read,) = conllu_sentences(["# sent_id = s", "1\ttime flies" + "\t_" * 8], "in.conllu")
        assert next(store.parse_many([read], **options)).source == read.source

        with pytest.raises(hdstore.HdstoreError, match="nonesuch"):
            list(store.parse_many(["a"], grammar="nonesuch", scheduler=cluster.address))

        results = store.parse_many(sentences, **options)
        assert next(results) == store.parse(sentences[0], model="pcfg")
        cluster.scheduler.kill()
        with pytest.raises(hdstore.HdstoreError, match="lost the Dask scheduler"):
            list(results)


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("hdstore.batch.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = cli("parse", "she left", "--scheduler", address)
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr
