"""Runs the migrations, for hdstore itself or for the `alembic` command."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path

from alembic import context
from alembic.command import downgrade, upgrade
from alembic.runtime.migration import MigrationInfo
from alembic.script import Script
from alembic.util import CommandError
from sqlalchemy import Connection

from hdstore.errors import StoreError
from hdstore.models.tables import MODEL_TABLES
from hdstore.progress import Reporter
from hdstore.store.loading.rebuilding import derive_again
from hdstore.store.sqlite.connections import driver, engine_for
from hdstore.store.sqlite.failures import explained
from hdstore.store.sqlite.locking import write_lock
from hdstore.store.versions.formats import file_format, known_formats
from hdstore.store.versions.upgrade import migrating


class StderrReporter(Reporter):
    def notice(self, message: str) -> None:
        print(message, file=sys.stderr)


def migrate(connection: Connection, reporter: Reporter) -> None:
    """A migration that says `rebuild = True` has all derived again, once the last one has run."""
    metadata = MODEL_TABLES.metadata
    asking: list[str] = []

    def note_request(ctx: object, step: MigrationInfo, heads: object, run_args: object) -> None:
        script = step.up_revision
        if isinstance(script, Script) and getattr(script.module, "rebuild", False):
            asking.append(script.revision)

    context.configure(
        connection=connection,
        target_metadata=metadata,
        render_as_batch=True,
        on_version_apply=note_request,
        # A user's own tables are no business of `alembic revision --autogenerate`.
        include_name=lambda name, kind, _: kind != "table" or name in metadata.tables,
    )
    context.run_migrations()
    if not asking or not driver(connection).execute("SELECT 1 FROM tree LIMIT 1").fetchall():
        return
    if context.get_context().get_current_revision() != known_formats()[-1]:
        raise CommandError(f"format {asking[0]} needs a rebuild, so upgrade all the way to head")
    derive_again(connection, MODEL_TABLES, reporter)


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
            migrate(connection, reporter)


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"], context.config.attributes["reporter"])
else:
    try:
        migrate_named_store()
    except StoreError as error:
        raise CommandError(str(error)) from error
