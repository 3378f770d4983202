"""Gathers the files of a load before it takes the write lock.

A pipe can be read only once and may be slow, yet a load must know all its files first: to show
progress, and to take out everything that it replaces before it looks for duplicates.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from hdstore.errors import StoreError
from hdstore.progress import Reporter
from hdstore.text.files import PathLike, display_name
from hdstore.text.sources import find_sources

STDIN_NAME = display_name("-")
_BYTES_KEPT_IN_MEMORY = 4 << 20


@dataclass(frozen=True)
class IncomingFile:
    name: str  # as the user gave it, for messages
    path: str  # as the store records it
    sha256: str
    size: int
    _offset: int
    _spool: IO[bytes]

    @property
    def is_piped(self) -> bool:
        """Whether its path says nothing about which file it is."""
        return self.path == STDIN_NAME

    def read(self) -> bytes:
        self._spool.seek(self._offset)
        return self._spool.read(self.size)


@contextmanager
def gathered(paths: Iterable[PathLike], reporter: Reporter) -> Iterator[list[IncomingFile]]:
    with tempfile.SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY) as spool:
        files = []
        for name, data, sha256 in find_sources(paths, reporter):
            files.append(
                IncomingFile(name, _identity(name), sha256, len(data), spool.tell(), spool)
            )
            try:
                spool.write(data)
                spool.flush()
            except OSError as error:
                raise StoreError(
                    f"{tempfile.gettempdir()}: {error.strerror}, and nothing was loaded. "
                    "Free some space there, or name another folder in TMPDIR"
                ) from error
        yield files


def _identity(name: str) -> str:
    """The same text for a file, from whichever folder and through whichever link it is named."""
    if name == STDIN_NAME or (os.path.exists(name) and not Path(name).is_file()):  # noqa: PTH110
        return STDIN_NAME
    return display_name(os.path.realpath(name))
