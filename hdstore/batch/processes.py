"""`parse --jobs`: the same batches in several processes, all reading one state of the store.

The workers are plain subprocesses. SQLite connections must not cross a fork, and
multiprocessing's spawn would run the caller's script again in each.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue

from hdstore.batch.sentences import Pause
from hdstore.batch.stream import Batch, OnceEach, in_order
from hdstore.batch.worker import Open, send
from hdstore.errors import HdstoreError, StoreError
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult
from hdstore.progress import Reporter
from hdstore.store.database import Database

_ATTEMPTS = 20


class _Worker:
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from hdstore.batch.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0 if os.name == "posix" else None,  # Ctrl-C is for the parent alone
        )

    def ask(self, request: Open | Batch) -> list[ParseResult]:
        assert self._process.stdin
        assert self._process.stdout
        try:
            send(request, self._process.stdin)
            while isinstance(reply := pickle.load(self._process.stdout), str):
                self._reporter.notice(reply)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise HdstoreError(
                f"a worker process ended with status {self._process.wait()}; "
                "if memory ran out, try fewer --jobs"
            ) from None
        if isinstance(reply, HdstoreError):
            raise reply
        return list(reply)

    def close(self) -> None:
        self._process.kill()
        with suppress(BrokenPipeError), self._process:
            pass  # waits for it, and closes the pipes


def parse_in_processes(
    database: Database,
    work: Iterable[Batch | Pause],
    choice: ModelChoice,
    k: int | None,
    jobs: int,
    reporter: Reporter,
) -> Iterator[ParseResult]:
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def parse(batch: Batch) -> list[ParseResult]:
        worker = idle.get()
        try:
            return worker.ask(batch)
        finally:
            idle.put(worker)

    once = OnceEach(reporter)
    with ThreadPoolExecutor(jobs) as threads, ExitStack() as running:
        workers = [running.enter_context(closing(_Worker(once))) for _ in range(jobs)]
        running.callback(threads.shutdown, wait=False, cancel_futures=True)
        _open_one_state(database, workers, Open(database.path, choice, k))
        for worker in workers:
            idle.put(worker)
        yield from in_order(work, lambda batch: threads.submit(parse, batch), jobs)


def _open_one_state(database: Database, workers: list[_Worker], job: Open) -> None:
    """If nothing was committed while the workers took their snapshots, all took the same one."""
    for _ in range(_ATTEMPTS):
        before = database.version()
        for worker in workers:
            worker.ask(job)
        if database.version() == before:
            return
    raise StoreError(f"{database.path}: the store keeps changing; try again, or without --jobs")
