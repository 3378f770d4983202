"""Creates and upgrades stores with Alembic, inside the caller's write transaction."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, NullPool, create_engine

from hdstore.progress import Reporter
from hdstore.resources import MIGRATIONS
from hdstore.store.querying.regexes import regex_functions
from hdstore.store.sqlite.connections import beside, copy_store, driver
from hdstore.store.versions.clashes import free_names
from hdstore.store.versions.formats import known_formats, stored_format
from hdstore.store.versions.views import (
    broken_views,
    install_views,
    new_views,
    replaced_views,
    view_names,
    views_set_aside,
)


def upgrade(connection: Connection, path: Path, reporter: Reporter, back_up: bool = True) -> None:
    """Brings a blank database or an older store to the newest format."""
    config = Config(attributes={"connection": connection, "reporter": reporter})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with migrating(connection, path, reporter, back_up):
        command.upgrade(config, "head")


@contextmanager
def migrating(
    connection: Connection, path: Path, reporter: Reporter, back_up: bool = True
) -> Iterator[None]:
    """What surrounds any run of migrations: a backup and free names before, and the views after."""
    raw = driver(connection)
    before, newest = stored_format(raw, path), known_formats()[-1]
    with ExitStack() as on_failure, regex_functions(raw):  # users' views may call them
        if back_up and before not in (None, newest):
            backup = _unused_name(beside(path, f".format-{before}.backup"))
            copy_store(path, backup)
            on_failure.callback(backup.unlink)  # the store itself will be as it was
            reporter.notice(f"Upgrading {path} from format {before}. A backup is in {backup}.")
        if before is not None:
            free_names(raw, _names_added_after(before) | new_views(raw), reporter)
        with views_set_aside(connection):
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


def _names_added_after(revision: str) -> set[str]:
    """The tables and indexes of later formats, found by migrating a blank database in memory."""
    old: set[str] = set()
    added: set[str] = set()
    with (
        create_engine("sqlite://", poolclass=NullPool).begin() as blank,
        Operations.context(MigrationContext.configure(blank)),
    ):
        for script in reversed(list(ScriptDirectory(str(MIGRATIONS)).walk_revisions())):
            script.module.upgrade()
            names = blank.exec_driver_sql("SELECT name FROM sqlite_master").scalars().all()
            if script.revision == revision:
                old.update(names)
            elif script.revision > revision:
                added.update(names)
    return added - old


def _unused_name(path: Path) -> Path:
    candidates = (beside(path, f"-{number}" if number > 1 else "") for number in count(1))
    return next(candidate for candidate in candidates if not candidate.exists())
