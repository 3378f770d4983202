"""An open store: snapshots for readers, and one transaction at a time for writers."""

from __future__ import annotations

import os
import sqlite3
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hdstore.errors import StoreError
from hdstore.progress import SILENT, Reporter
from hdstore.store.sqlite.connections import (
    Mode,
    beside,
    connect,
    connect_with_cache,
    copy_store,
    driver,
    engine_for,
    is_writable,
    take_snapshot,
    traceless_mode,
)
from hdstore.store.sqlite.failures import explained
from hdstore.store.sqlite.locking import write_lock
from hdstore.store.versions.clashes import free_names
from hdstore.store.versions.formats import file_format, is_unused, known_formats, stored_format
from hdstore.store.versions.views import install_views, new_views, views_are_current

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

__all__ = ["Database", "driver"]


class Database:
    """Make one with `Database.open`. It may be shared between threads, but not processes."""

    def __init__(self, path: Path, reporter: Reporter, read_only: bool) -> None:
        self.path = path
        self.read_only = read_only or (path.exists() and not is_writable(path))
        self._reporter = reporter
        self._writing_thread: int | None = None
        self._version_when_created: Hashable = None
        self._has_failed = False
        self._is_stuck_in_old_format = False
        self._copy: tuple[object, Path] | None = None  # the version that was copied, and the file
        self._readers: dict[Path, Engine] = {}
        # The watcher sees every commit, and as the last to close it folds the log into the file.
        self._watcher = connect(path, traceless_mode(path) if self.read_only else "rwc")
        self._close_watcher = weakref.finalize(self, self._watcher.close)

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        create: bool = False,
        reporter: Reporter = SILENT,
        read_only: bool = False,
    ) -> Self:
        """Opens a store, and upgrades it if it is older. Refuses any other file, untouched."""
        path = Path(os.path.realpath(Path(path).expanduser()))
        with explained(path):
            existed = _exists(path)
            revision = file_format(path) if existed else None
            if revision is None and not create:
                raise StoreError(f"{path}: there is no store here. `hdstore load` creates one")
            if not path.parent.is_dir():
                raise StoreError(f"{path}: the folder {path.parent} does not exist. Create it")
            database = cls(path, reporter, read_only)
            try:
                database._bring_up_to_date(revision)
            except BaseException:
                database.close()
                raise
            version = database.version()  # reading also attaches the watcher to the log
            if not existed:
                database._version_when_created = version
        return database

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot of the store, whatever is written meanwhile."""
        self._require_open()
        with self.guarding(), explained(self.path), self._reader().begin() as connection:
            take_snapshot(driver(connection))
            yield connection

    @contextmanager
    def reading_raw(self) -> Iterator[sqlite3.Connection]:
        """The same through sqlite3 alone."""
        self._require_open()
        with (
            self.guarding(),
            explained(self.path),
            closing(connect_with_cache(*self._source())) as connection,
        ):
            take_snapshot(connection)
            yield connection

    @contextmanager
    def guarding(self) -> Iterator[Callable[[], None]]:
        """Fails if the file changes under a reader that can take no lock, and so has no snapshot.

        It looks as the block ends, and whenever the function that it gives is called.
        """
        unlocked = self.read_only and traceless_mode(self.path) == "immutable"
        before = self._file_state()

        def require_unchanged() -> None:
            if unlocked and self._file_state() != before:
                raise StoreError(f"{self.path}: the store changed while it was read. Try again")

        try:
            yield require_unchanged
        except Exception:
            require_unchanged()  # a mixture of two states can cause any error
            raise
        require_unchanged()

    @contextmanager
    def writing(self, task: str) -> Iterator[Connection]:
        """One transaction: all of the block or none. A waiting writer is told of `task`."""
        self._require_open()
        if self.read_only:
            raise StoreError(
                f"{self.path}: the store is read-only, so `{task}` cannot change it. "
                "Make the file and its folder writable, or work on a copy"
            )
        if self._writing_thread == threading.get_ident():
            raise StoreError(f"{self.path}: `{task}` cannot start inside another write")
        with (
            self.attempting(),
            explained(self.path),
            self._writers.begin() as connection,
            write_lock(driver(connection), self.path, task, self._reporter),
        ):
            self._writing_thread = threading.get_ident()
            try:
                yield connection
            finally:
                self._writing_thread = None

    @contextmanager
    def attempting(self, undoes_its_writes: bool = False) -> Iterator[None]:
        """If the block fails and the store is new and still unused, `close` removes it."""
        was_new = undoes_its_writes and self.version() == self._version_when_created
        try:
            yield
        except BaseException:
            self._has_failed = True
            if was_new:
                self._version_when_created = self.version()
            raise

    def connect(self) -> sqlite3.Connection:
        """A plain read-only connection, with no transaction begun. The caller closes it."""
        self._require_open()
        with explained(self.path):
            return connect(*self._source())

    def version(self) -> Hashable:
        """A token that changes when anyone changes the store."""
        self._require_open()
        if self.read_only:
            return self._file_state(), self._file_state("-wal")
        with explained(self.path):
            return int(self._watcher.execute("PRAGMA data_version").fetchall()[0][0])

    def snapshot(self, path: str | os.PathLike[str]) -> None:
        """Writes a consistent copy of the store to `path`."""
        self._require_open()
        if Path(path).resolve() == self.path:
            raise StoreError(f"{path}: a store cannot be copied onto itself. Name another file")
        with explained(Path(path)):
            copy_store(self._source()[0], Path(path))

    def close(self) -> None:
        """Also removes a store that was created for a write that then failed."""
        if self._close_watcher.alive and self._has_failed:
            with suppress(sqlite3.Error, OSError, StoreError):
                if self.version() == self._version_when_created:
                    self._remove_if_unused()
        self._close_watcher()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._has_failed |= error_type is not None
        self.close()

    def _bring_up_to_date(self, revision: str | None) -> None:
        newest = known_formats()[-1]
        if revision not in (None, newest) and self.read_only:
            self._is_stuck_in_old_format = True
            self._source()
        elif revision != newest:
            from hdstore.store.versions.upgrade import upgrade

            task = "create" if revision is None else f"upgrade from format {revision}"
            with self.writing(task) as connection:
                # Another process may have done it while this one waited.
                if stored_format(driver(connection), self.path) != newest:
                    upgrade(connection, self.path, self._reporter)
        elif not self.read_only and not views_are_current(self._watcher):
            with self.writing("update the views") as connection:
                free_names(driver(connection), new_views(driver(connection)), self._reporter)
                install_views(connection)

    def _remove_if_unused(self) -> None:
        watcher = self._watcher
        # Leaving WAL mode fails while anyone else has the store open.
        watcher.execute("PRAGMA busy_timeout = 0")
        if watcher.execute("PRAGMA journal_mode = DELETE").fetchall() != [("delete",)]:
            return
        watcher.execute("BEGIN EXCLUSIVE")
        # Another process may have found it missing at the same time, and filled it.
        if is_unused(watcher):
            if os.name != "posix":
                self._close_watcher()  # Windows cannot remove an open file
            self.path.unlink()

    # SQLAlchemy is slow to import, and a command that reads through sqlite3 never needs it.
    def _reader(self) -> Engine:
        file, _ = self._source()
        if file not in self._readers:
            self._readers[file] = engine_for(file, lambda: self._reading_mode(file))
        return self._readers[file]

    @cached_property
    def _writers(self) -> Engine:
        return engine_for(self.path, lambda: "rw")

    def _source(self) -> tuple[Path, Mode]:
        """The file to read, and how."""
        file = self._upgraded_copy() if self._is_stuck_in_old_format else self.path
        return file, self._reading_mode(file)

    def _upgraded_copy(self) -> Path:
        """It is made again whenever the store's owner changes the store."""
        from hdstore.store.versions.cached import upgraded_copy

        # Opening a store makes an empty log, which changes nothing.
        version = [state for state in map(self._file_state, ("", "-wal")) if state and state[1]]
        if self._copy is None or self._copy[0] != version or not self._copy[1].exists():
            if file_format(self.path) == known_formats()[-1]:
                self._is_stuck_in_old_format = False
                return self.path
            self._copy = version, upgraded_copy(self.path, version, self._reporter)
        return self._copy[1]

    def _reading_mode(self, file: Path) -> Mode:
        return traceless_mode(file) if self.read_only else "ro"

    def _file_state(self, suffix: str = "") -> tuple[int, int] | None:
        with suppress(FileNotFoundError):
            status = beside(self.path, suffix).stat()
            return status.st_mtime_ns, status.st_size
        return None

    def _require_open(self) -> None:
        if not self._close_watcher.alive:
            raise StoreError(f"{self.path}: the store has been closed. Open it again")


def _exists(path: Path) -> bool:
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not a regular file"
            raise StoreError(f"{path}: this is {kind}. Name a store's file with --db")
        return path.exists()
    except OSError as error:
        raise StoreError(f"{path}: {error.strerror}. Check the path given to --db") from error
