"""Creates and upgrades stores with Alembic, inside the caller's write transaction."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

from hdstore.errors import StoreError
from hdstore.progress import Reporter
from hdstore.resources import MIGRATIONS
from hdstore.store.sqlite.connections import beside, copy_store, driver
from hdstore.store.versions.formats import known_formats, stored_format
from hdstore.store.versions.views import (
    broken_views,
    install_views,
    replaced_views,
    view_names,
    views_set_aside,
)

_NAME_TAKEN = re.compile(r"(?:table|view) \W?(\w+)\W? already exists")


def upgrade(connection: Connection, path: Path, reporter: Reporter, target: str = "head") -> None:
    """Brings a blank database or an older store to the format `target`."""
    config = Config(attributes={"connection": connection, "reporter": reporter})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with migrating(connection, path, reporter):
        command.upgrade(config, target)


@contextmanager
def migrating(connection: Connection, path: Path, reporter: Reporter) -> Iterator[None]:
    """What surrounds any run of migrations: a backup before, and the views after."""
    raw = driver(connection)
    before, newest = stored_format(raw, path), known_formats()[-1]
    with ExitStack() as on_failure:
        if before not in (None, newest):
            backup = _unused_name(beside(path, f".format-{before}.backup"))
            copy_store(path, backup)
            on_failure.callback(backup.unlink)  # the store itself will be as it was
            reporter.notice(f"Upgrading {path} from format {before}. A backup is in {backup}.")
        with _naming_clashes(path), views_set_aside(connection):
            yield
        if stored_format(raw, path) == newest:  # the views need the newest tables
            install_views(connection)
            for name, why in broken_views(connection, view_names(connection)).items():
                reporter.notice(f"The view {name} does not work in the new format: {why}.")
            if before != newest and (replaced := replaced_views(connection)):
                reporter.notice(
                    f"Your own version of {', '.join(replaced)} is kept. If it reads a copy of "
                    "hdstore's rows, copy them again: an upgrade may change their ids and columns."
                )
        on_failure.pop_all()


@contextmanager
def _naming_clashes(path: Path) -> Iterator[None]:
    try:
        yield
    except (OperationalError, sqlite3.OperationalError) as error:
        if not (taken := _NAME_TAKEN.search(str(error))):
            raise
        raise StoreError(
            f"{path}: the new format needs the name of your table or view '{taken[1]}', so nothing "
            "was changed. Give yours another name in sqlite3, as with "
            f"`ALTER TABLE {taken[1]} RENAME TO my_{taken[1]}`"
        ) from None


def _unused_name(path: Path) -> Path:
    candidates = (beside(path, f"-{number}" if number > 1 else "") for number in count(1))
    return next(candidate for candidate in candidates if not candidate.exists())
