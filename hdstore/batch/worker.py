"""One process of `parse --jobs`. It reads pickled requests on stdin and replies on stdout.

A request is `Open` or a batch. A reply is a list of results or an error, after any notices.
"""

import os
import pickle
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NoReturn

from hdstore.batch.stream import parse_batch
from hdstore.errors import HdstoreError
from hdstore.models.cache import Session
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult
from hdstore.progress import Reporter
from hdstore.store.database import Database
from hdstore.store.sqlite.failures import explained
from hdstore.tuning import tune_process


@dataclass(frozen=True)
class Open:
    """Take a snapshot of the store, and parse every later batch with it."""

    path: Path
    choice: ModelChoice
    k: int | None


def send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


class _Relay(Reporter):
    def __init__(self, replies: IO[bytes]) -> None:
        self._replies = replies

    def notice(self, message: str) -> None:
        send(message, self._replies)


def serve(requests: IO[bytes], replies: IO[bytes]) -> NoReturn:
    while True:
        request = pickle.load(requests)
        reply: list[ParseResult] | HdstoreError = []
        try:
            if isinstance(request, Open):
                job = request
                session = Session(Database.open(job.path, read_only=True), _Relay(replies))
            else:
                with explained(job.path):
                    reply = parse_batch(session, job.choice, request, job.k)
        except HdstoreError as error:
            reply = error
        send(reply, replies)


def main() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not spoil a reply
    tune_process()
    with suppress(EOFError, BrokenPipeError):  # the parent has gone
        serve(sys.stdin.buffer, replies)
    os._exit(0)
