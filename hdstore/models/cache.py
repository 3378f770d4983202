"""Keeps models between calls, for as long as the store stays as they read it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property

from hdstore.errors import HdstoreError, StoreError
from hdstore.models.base import Model
from hdstore.models.functions.tagger import FunctionTagger
from hdstore.models.registry import ModelChoice
from hdstore.models.tokenizer.orthography import Orthography
from hdstore.progress import Reporter
from hdstore.store.database import Database
from hdstore.store.sqlite.connections import take_snapshot
from hdstore.store.sqlite.failures import explained
from hdstore.trees.heads import HeadFinder


class Session:
    """One state of a store, with the models that have been read from it."""

    def __init__(self, database: Database, reporter: Reporter) -> None:
        self._database = database
        self._reporter = reporter
        self._models: dict[ModelChoice, Model] = {}
        self._version = database.version()
        self._open = ExitStack()
        self.connection = self._open.enter_context(database.reading_raw())

    def model(self, choice: ModelChoice) -> Model:
        if choice not in self._models:
            self._models[choice] = choice.build(self.connection, self._reporter)
        return self._models[choice]

    @cached_property
    def head_finder(self) -> HeadFinder:
        from hdstore.store.corpus import head_finder

        return head_finder(self.connection)

    @cached_property
    def orthography(self) -> Orthography:
        return Orthography(self.connection)

    @cached_property
    def function_tagger(self) -> FunctionTagger:
        return FunctionTagger(self.connection, self.head_finder)

    def is_current(self) -> bool:
        return self._database.version() == self._version

    def pause(self) -> None:
        """Gives up the snapshot, which would keep the write-ahead log from being emptied."""
        self.connection.commit()

    def resume(self) -> bool:
        """Takes a new snapshot, and says whether it is the state that the models were read from."""
        take_snapshot(self.connection)
        return self.is_current()

    def close(self) -> None:
        """Raises StoreError if a read-only store, which cannot be locked, changed meanwhile."""
        self._models.clear()
        self._open.close()


class ModelCache:
    """Lends each caller a session of its own, so that threads and unfinished batches can mix."""

    def __init__(self, database: Database, reporter: Reporter) -> None:
        self.database = database
        self.reporter = reporter
        self._idle: list[Session] = []
        self._closed = False

    @contextmanager
    def session(self) -> Iterator[Session]:
        """The store as it is now, and as it will seem to stay until the block ends."""
        with explained(self.database.path):
            session = self._take()
            try:
                yield session
            except (HdstoreError, GeneratorExit):
                self._give_back(session)
                raise
            except BaseException:
                _discard(session)  # a model may have been stopped halfway through an update
                raise
            self._give_back(session)

    def close(self) -> None:
        self._closed = True
        while self._idle:
            _discard(self._idle.pop())

    def _take(self) -> Session:
        with suppress(IndexError):
            while not (session := self._idle.pop()).resume():
                _discard(session)
            return session
        return Session(self.database, self.reporter)

    def _give_back(self, session: Session) -> None:
        if not self._closed and session.is_current():
            session.pause()
            self._idle.append(session)
        else:
            session.close()


def _discard(session: Session) -> None:
    with suppress(StoreError):
        session.close()
