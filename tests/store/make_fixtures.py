"""Writes a small store of each format: `python -m tests.store.make_fixtures [--all]`.

The fixture of a released format stands for the stores that users have, so without `--all` only
missing ones are written.
"""

import gzip
import sys
import tempfile
from pathlib import Path

from hdstore.progress import SILENT
from hdstore.store.database import Database
from hdstore.store.versions.formats import known_formats
from hdstore.store.versions.upgrade import upgrade
from hdstore.store.versions.views import broken_views, install_views, shipped_views
from tests.store.support import edit, load

DATA = Path(__file__).parents[1] / "data"


def fixture_path(revision):
    return DATA / "stores" / f"format-{revision}.db.gz"


def build(path, revision):
    with Database(path, SILENT, read_only=False) as database:  # `open` would upgrade it
        with database.writing("create") as connection:
            upgrade(connection, path, SILENT, revision)
            install_views(connection)
            for name in broken_views(connection, shipped_views()):  # those of later formats
                connection.exec_driver_sql(f"DROP VIEW {name}")
                connection.exec_driver_sql("DELETE FROM installed_view WHERE name = ?", (name,))
        examples = DATA / "examples"
        load(database, examples / "asked.mrg", heads=examples / "textbook.heads")
        load(database, examples / "arrow.mrg", heads=examples / "textbook.heads", held_out=True)
    edit(
        path,
        """
        UPDATE file SET path = (SELECT name || '.mrg' FROM treebank WHERE id = treebank_id);
        VACUUM;
        """,
    )


def main():
    for revision in known_formats():
        if "--all" in sys.argv or not fixture_path(revision).exists():
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "store.db"
                build(path, revision)
                fixture_path(revision).write_bytes(gzip.compress(path.read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
