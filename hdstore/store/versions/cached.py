"""Stores that hdstore makes for itself in the user's cache. Any of them can be made again."""

import atexit
import hashlib
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from hdstore.errors import StoreError
from hdstore.progress import Reporter
from hdstore.resources import cache_folder
from hdstore.store.sqlite.connections import copy_store, driver, engine_for
from hdstore.store.versions.formats import file_format, known_formats
from hdstore.store.versions.views import shipped_views

_DIGITS = 16  # of a fingerprint


def fingerprint(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:_DIGITS]


def cached_store(name: str, version: str, build: Callable[[Path], None]) -> Path:
    """The file NAME-VERSION.db, which `build` writes if need be. `version` is a fingerprint.

    With no cache folder to write to, the file lasts as long as this process.
    """
    with suppress(OSError, RuntimeError, StoreError):  # RuntimeError: there is no home folder
        return _find_or_build(cache_folder(), name, version, build)
    return _find_or_build(_temporary_folder(), name, version, build)


def upgraded_copy(path: Path, state: object, reporter: Reporter) -> Path:
    """A copy in the newest format of a store that cannot be written. `state` is its version."""

    def build(copy: Path) -> None:
        from hdstore.store.versions.upgrade import upgrade

        reporter.notice(
            f"{path} is read-only and has an older format, so an upgraded copy is made in "
            f"{copy.parent.parent} and read in its place."
        )
        copy_store(path, copy)
        copy.chmod(0o600)  # the cache may be open to people who cannot read the store
        with engine_for(copy, lambda: "rw").begin() as connection:
            driver(connection).execute("BEGIN IMMEDIATE")
            upgrade(connection, path, reporter, back_up=False)

    made_from = repr((state, known_formats(), shipped_views())).encode()
    name = f"upgraded-{fingerprint([os.fsencode(path)])}"
    return cached_store(name, fingerprint([made_from]), build)


def _find_or_build(folder: Path, name: str, version: str, build: Callable[[Path], None]) -> Path:
    path = folder / f"{name}-{version}.db"
    with suppress(sqlite3.Error, StoreError):  # a missing or damaged one is built anew
        if file_format(path) == known_formats()[-1]:
            return path
    folder.mkdir(parents=True, exist_ok=True)
    # Built aside and then renamed, so that another process never sees half of it.
    with tempfile.TemporaryDirectory(dir=folder) as aside:
        built = Path(aside) / path.name
        build(built)
        built.replace(path)
    for other in set(folder.glob(f"{name}-{'[0-9a-f]' * _DIGITS}.db")) - {path}:
        with suppress(OSError):  # another version's, which on Windows may be in use
            other.unlink()
    return path


@cache
def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="hdstore-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
