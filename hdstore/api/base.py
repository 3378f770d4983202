"""What every part of `Store` stands on: an open database, a reporter, and the models in use."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hdstore.progress import SILENT, Reporter
from hdstore.store.database import Database

if TYPE_CHECKING:
    from hdstore.models.cache import ModelCache

PathLike = str | os.PathLike[str]


class OpenStore:
    def __init__(self, database: Database, reporter: Reporter = SILENT) -> None:
        self.database = database
        self.reporter = reporter

    @property
    def path(self) -> Path:
        return self.database.path

    def close(self) -> None:
        self.__exit__(None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if "_models" in vars(self):
            self._models.close()
        self.database.__exit__(error_type)

    def __repr__(self) -> str:
        return f"<Store {self.path}>"

    @cached_property
    def _models(self) -> ModelCache:
        from hdstore.models.cache import ModelCache

        return ModelCache(self.database, self.reporter)
