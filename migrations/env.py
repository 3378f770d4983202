"""Runs the migrations, for hdstore itself or for the `alembic` command."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path

from alembic import context
from alembic.command import downgrade, upgrade
from alembic.util import CommandError
from sqlalchemy import Connection

from hdstore.errors import StoreError
from hdstore.models.all_tables import complete_metadata
from hdstore.progress import Reporter
from hdstore.store.sqlite.connections import driver, engine_for
from hdstore.store.sqlite.failures import explained
from hdstore.store.sqlite.locking import write_lock
from hdstore.store.versions.formats import file_format
from hdstore.store.versions.upgrade import migrating


class StderrReporter(Reporter):
    def notice(self, message: str) -> None:
        print(message, file=sys.stderr)


def migrate(connection: Connection) -> None:
    metadata = complete_metadata()
    context.configure(
        connection=connection,
        target_metadata=metadata,
        render_as_batch=True,
        # A user's own tables are no business of `alembic revision --autogenerate`.
        include_name=lambda name, kind, _: kind != "table" or name in metadata.tables,
    )
    context.run_migrations()


def migrate_named_store() -> None:
    named = context.get_x_argument(as_dictionary=True).get("db") or os.environ.get("HDSTORE_DB")
    path = Path(named or "hdstore.db").resolve()
    reporter = StderrReporter()
    action = getattr(context.config.cmd_opts, "cmd", [upgrade])[0]
    if context.is_offline_mode():
        raise CommandError("the migrations need the store itself; leave out --sql")
    if action is downgrade:
        raise CommandError("a store cannot be downgraded; use the backup that its upgrade made")
    with explained(path):
        if not (path.exists() and file_format(path)) and action is not upgrade:
            raise CommandError(f"{path}: there is no store here; run `alembic upgrade head` first")
        with (
            engine_for(path, lambda: "rwc").begin() as connection,
            write_lock(driver(connection), path, "alembic", reporter),
            migrating(connection, path, reporter) if action is upgrade else nullcontext(),
        ):
            migrate(connection)


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    try:
        migrate_named_store()
    except StoreError as error:
        raise CommandError(str(error)) from error
