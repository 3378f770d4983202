"""`parse --scheduler`: the same batches on Dask. Each worker gets the store once."""

import asyncio
import errno
import gzip
import io
import logging
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from distributed import Client, Future, KilledWorker, Worker, WorkerPlugin, get_worker
from distributed.client import ClosedClientError

from hdstore.batch.sentences import Pause
from hdstore.batch.stream import Batch, OnceEach, in_order, parse_batch
from hdstore.errors import HdstoreError
from hdstore.models.cache import ModelCache
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult
from hdstore.progress import Reporter
from hdstore.store.database import Database

CONNECT_SECONDS = 5
# Enough batches ahead that workers which join later find some to do.
_FEWEST_WORKERS_FED = 8

_Reply = tuple[list[ParseResult] | HdstoreError, list[str]]


class _Snapshot(WorkerPlugin, Reporter):
    """The store on a worker. The scheduler hands it to each one, late and restarted ones too."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        self.notices: list[str] = []

    def notice(self, message: str) -> None:
        self.notices.append(message)

    async def setup(self, worker: Worker) -> None:
        self._folder = TemporaryDirectory(prefix="hdstore-", dir=worker.local_directory)
        await asyncio.to_thread(self._unpack, Path(self._folder.name) / "snapshot.db")

    def _unpack(self, path: Path) -> None:
        with gzip.open(io.BytesIO(self._packed)) as source, path.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        self._packed = b""
        self._database = Database.open(path, read_only=True)
        self.models = ModelCache(self._database, self)

    def teardown(self, worker: Worker) -> None:
        with self._folder, self._database:
            self.models.close()


def _parse_on_worker(plugin: str, batch: Batch, choice: ModelChoice, k: int | None) -> _Reply:
    snapshot = cast(_Snapshot, get_worker().plugins[plugin])
    try:
        with snapshot.models.session() as session:
            return parse_batch(session, choice, batch, k), snapshot.notices
    except HdstoreError as error:
        return error, snapshot.notices


@dataclass(frozen=True)
class _Task:
    done: Callable[[], bool]
    result: Callable[[], list[ParseResult]]


class _Run:
    """One stream's use of a cluster."""

    def __init__(self, client: Client, address: str, reporter: Reporter) -> None:
        self._client = client
        self._address = address
        self._reporter = OnceEach(reporter)
        self._plugin = f"hdstore-{uuid.uuid4().hex}"
        self._is_lost = False

    def begin(self, packed: bytes) -> int:
        """Sends the store, and returns how many batches the workers can take at once."""
        with self._explained():
            threads = sum(self._client.nthreads().values())
            if not threads:
                self._reporter.notice(f"Waiting for a worker: run `dask worker {self._address}`")
            self._client.register_plugin(_Snapshot(packed), name=self._plugin)
        return int(threads)

    def submit(self, batch: Batch, choice: ModelChoice, k: int | None) -> _Task:
        plugin = self._plugin
        with self._explained():
            # Inside a closure the batch is opaque to Dask, which would otherwise search it.
            future = self._client.submit(
                lambda: _parse_on_worker(plugin, batch, choice, k), pure=False
            )
        return _Task(future.done, lambda: self._results(future))

    def end(self) -> None:
        if not self._is_lost:
            with suppress(OSError, ValueError, KeyError):
                self._client.unregister_worker_plugin(self._plugin)

    def _results(self, future: Future[_Reply]) -> list[ParseResult]:
        with self._explained():
            results, notices = future.result()
        for notice in notices:
            self._reporter.notice(notice)
        if isinstance(results, HdstoreError):
            raise results
        return results

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise HdstoreError(
                "one batch of sentences has killed several workers; give them more memory"
            ) from error
        except ModuleNotFoundError as error:
            raise HdstoreError(
                f"a worker lacks {error.name}; install the same hdstore[dask] on every worker"
            ) from error
        except (CancelledError, ClosedClientError, OSError) as error:
            if isinstance(error, OSError) and error.errno == errno.ENOSPC:
                raise HdstoreError("a worker's disk has no room for the store") from error
            self._is_lost = True
            raise HdstoreError(
                f"lost the Dask scheduler at {self._address}; the output so far is whole"
            ) from error


def parse_on_cluster(
    database: Database,
    work: Iterable[Batch | Pause],
    choice: ModelChoice,
    k: int | None,
    address: str,
    reporter: Reporter,
) -> Iterator[ParseResult]:
    """Dask runs a lost worker's batches again, and each batch's result is taken once."""
    with _quiet_client(), _connect(address) as client:
        run = _Run(client, address, reporter)
        try:
            workers = max(run.begin(_pack(database)), _FEWEST_WORKERS_FED)
            yield from in_order(work, lambda batch: run.submit(batch, choice, k), workers)
        finally:
            run.end()


def _pack(database: Database) -> bytes:
    packed = io.BytesIO()
    with TemporaryDirectory(prefix="hdstore-") as folder:
        path = Path(folder) / "snapshot.db"
        database.snapshot(path)
        with path.open("rb") as source, gzip.open(packed, "wb", compresslevel=1) as sink:
            shutil.copyfileobj(source, sink)
    return packed.getvalue()


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise HdstoreError(
            f"cannot reach a Dask scheduler at {address}; start one with `dask scheduler`, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786"
        ) from error


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Dask would log tracebacks for failures that are raised here as plain errors."""
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        log.setLevel(level)
