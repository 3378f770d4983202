"""Gathers the files of a load before it takes the write lock.

A pipe can be read only once and may be slow, yet a load must know all its files first: to show
progress, and to take out everything that it replaces before it looks for duplicates.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from hdstore.errors import StoreError
from hdstore.progress import Reporter
from hdstore.text.decoding import decode_trees
from hdstore.text.files import STDIN, PathLike, display_name, is_url
from hdstore.text.sources import find_sources

_STDIN_NAME = display_name(STDIN)
_BYTES_KEPT_IN_MEMORY = 4 << 20


@dataclass(frozen=True)
class IncomingFile:
    name: str  # as the user gave it, for messages
    path: str  # as the store records it
    sha256: str  # of the text, so that a copy with other line ends or encoding is the same file
    size: int
    _offset: int
    _spool: IO[bytes]

    @property
    def is_piped(self) -> bool:
        """Whether its path says nothing about which file it is."""
        return self.path == _STDIN_NAME

    def text(self) -> str:
        self._spool.seek(self._offset)
        return self._spool.read(self.size).decode()


@contextmanager
def gathered(
    paths: Iterable[PathLike], encoding: str | None, reporter: Reporter
) -> Iterator[list[IncomingFile]]:
    with tempfile.SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY) as spool:
        files = []
        for source in find_sources(paths, reporter):
            text = decode_trees(source.data, source.name, encoding).encode()
            sha256, path = hashlib.sha256(text).hexdigest(), _identity(source.name)
            files.append(IncomingFile(source.name, path, sha256, len(text), spool.tell(), spool))
            try:
                spool.write(text)
                spool.flush()
            except OSError as error:
                raise StoreError(
                    f"{tempfile.gettempdir()}: {error.strerror}, and nothing was loaded. "
                    "Free some space there, or name another folder in TMPDIR"
                ) from error
        yield files


def is_pipe(path: PathLike) -> bool:
    """Whether this is `-`, or a path such as a shell makes for `<(command)`."""
    with suppress(OSError):
        return os.fspath(path) == STDIN or Path(path).is_fifo() or Path(path).is_char_device()
    return False


def _identity(name: str) -> str:
    """The same text for a file, from whichever folder and through whichever link it is named."""
    if name == _STDIN_NAME or is_pipe(name):
        return _STDIN_NAME
    return name if is_url(name) else display_name(os.path.realpath(name))
