"""The Python API."""

from __future__ import annotations

from pathlib import Path

from hdstore.progress import SILENT, Reporter
from hdstore.store.database import Database


class Store:
    def __init__(self, database: Database, reporter: Reporter = SILENT) -> None:
        self.database = database
        self.reporter = reporter

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open(path: str | Path, *, create: bool = False, reporter: Reporter = SILENT) -> Store:
    return Store(Database.open(Path(path), create=create, reporter=reporter), reporter)


def open_sample(*, reporter: Reporter = SILENT) -> Store:
    from hdstore.store import sample

    return Store(sample.open_sample(reporter), reporter)
