"""Fixtures for all the tests: data folders, real stores, and the command line."""

import io
import os
import shutil
import sys
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest

from hdstore.store.database import Database
from tests import web

DATA = Path(__file__).parent / "data"
SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_stores(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("HDSTORE_DB", raising=False)
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_internet():
    sys.addaudithook(web.refuse_other_hosts)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HDSTORE_MIRROR", "none in the tests")  # stops `fetch` in a child process too
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        patch.setenv("no_proxy", "*")  # or the system's own proxy settings would apply
        yield


@pytest.fixture
def server(monkeypatch):
    """A web server on loopback. A failed download is tried again without waiting."""
    monkeypatch.setattr("hdstore.text.downloads.WAITS", (0, 0, 0))
    with web.Server() as started:
        yield started
        started.shutdown()


@pytest.fixture(scope="session")
def shared():
    """The folder of real treebanks and peers' output, which is no part of the project."""
    if not (SHARED / "treebanks").is_dir():
        pytest.skip("needs the treebanks in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def examples():
    return DATA / "examples"


@pytest.fixture(scope="session")
def inputs():
    return DATA / "inputs"


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """The file of a store with no trees. Copying it is quicker than running the migrations."""
    path = tmp_path_factory.mktemp("empty") / "empty.db"
    Database.open(path, create=True).close()
    return path


@pytest.fixture
def make_database(empty_store, tmp_path_factory):
    """Makes a new store from trees (a str), a Path, a list of paths, or nothing."""
    from tests.store.support import load

    folder, numbers, databases = tmp_path_factory.mktemp("stores"), count(1), []

    def make(text_or_paths=None, **load_options):
        own = folder / str(next(numbers))
        own.mkdir()
        database = Database.open(shutil.copy(empty_store, own / "store.db"))
        databases.append(database)
        if isinstance(text_or_paths, str):
            (own / "trees.mrg").write_text(text_or_paths, encoding="utf-8")
            text_or_paths = own / "trees.mrg"
        if text_or_paths is not None:
            load(database, text_or_paths, **load_options)
        return database

    yield make
    for database in databases:
        database.close()
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def sample_database(empty_store, tmp_path_factory):
    """The short sentences of the bundled sample, read-only."""
    from hdstore.sample import SAMPLE
    from tests.store.support import load

    path = shutil.copy(empty_store, tmp_path_factory.mktemp("sample") / "sample.db")
    with Database.open(path) as database:
        load(database, SAMPLE)
    with Database.open(path, read_only=True) as database:
        yield database


@dataclass(frozen=True)
class Result:
    exit_code: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs `hdstore ARGS` in this process. The test's working folder is `tmp_path`."""
    from hdstore.cli.main import run

    monkeypatch.chdir(tmp_path)

    def run_command(*args, input=None):
        data = input.encode() if isinstance(input, str) else input or b""
        stdin = io.TextIOWrapper(io.BufferedReader(io.BytesIO(data)), encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", stdin)
        capsys.readouterr()
        exit_code = run([str(arg) for arg in args])
        return Result(exit_code, *capsys.readouterr())

    return run_command
