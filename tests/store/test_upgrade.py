import shutil
import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine

from hdstore.errors import StoreError
from hdstore.models.tables import MODEL_TABLES
from hdstore.resources import MIGRATIONS
from hdstore.sample import SAMPLE
from hdstore.store.database import Database
from hdstore.store.exporting import export
from hdstore.store.versions import formats, upgrade, views
from hdstore.store.versions.formats import known_formats
from tests.store.support import (
    CHECKOUT,
    MOTHS,
    WASPS,
    Notices,
    check,
    dump,
    edit,
    load,
    log_size,
    paused_command,
    rows,
    unpacked_fixture,
    view_contents,
    write,
)

RELEASED_FORMATS = ("0001", "0002")
USERS_OWN = """
    CREATE TABLE note (tree_id REFERENCES tree (id) ON DELETE CASCADE, remark);
    INSERT INTO note VALUES (1, 'odd');
    CREATE VIEW "my ""notes" AS SELECT sentence, remark FROM tree JOIN note ON tree_id = tree.id;
    CREATE INDEX my_index ON tree (length);
    CREATE TRIGGER my_trigger AFTER DELETE ON tree BEGIN DELETE FROM note; END;
    DROP VIEW ptop;
    CREATE VIEW ptop AS SELECT 'mine' AS head, 1 AS n, 1.0 AS p;
"""
LAYOUT = """
    SELECT object.name, object.sql LIKE '%WITHOUT ROWID%', col.name, col.type, col."notnull", col.pk
    FROM sqlite_master AS object, pragma_table_info(object.name) AS col
    WHERE object.type = 'table' AND object.name != 'alembic_version'
    ORDER BY object.name, col.cid
"""


@pytest.fixture
def add_migration(tmp_path, monkeypatch):
    """Makes the current format an old one, by a migration that copies `tree` and then runs SQL.

    Returns code that does the same in another process.
    """

    def add(statement, rebuild=False):
        folder = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
        write(
            folder / "versions/9999_next.py",
            f"""
import sqlalchemy as sa
from alembic import op
revision, down_revision, rebuild = "9999", {known_formats()[-1]!r}, {rebuild}
def upgrade():
    with op.batch_alter_table("tree", recreate="always") as tree:
        tree.add_column(sa.Column("genre", sa.Text))
    op.execute({statement!r})
""",
        )
        monkeypatch.setattr(formats, "MIGRATIONS", folder)
        monkeypatch.setattr(upgrade, "MIGRATIONS", folder)
        known_formats.cache_clear()
        return f"""
from pathlib import Path
from hdstore.store.versions import formats, upgrade
formats.MIGRATIONS = upgrade.MIGRATIONS = Path({str(folder)!r})
"""

    yield add
    known_formats.cache_clear()


def test_the_migrations_and_the_declared_tables_agree(make_database, tmp_path):
    database = make_database()
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), MODEL_TABLES.metadata) == []
    # Alembic compares neither keys nor the order of columns, and loading depends on both.
    engine = create_engine(f"sqlite:///{tmp_path / 'declared.db'}")
    MODEL_TABLES.metadata.create_all(engine)
    engine.dispose()
    assert rows(database.path, LAYOUT) == rows(tmp_path / "declared.db", LAYOUT)
    assert dict(rows(database.path, "SELECT name, value FROM settings")) == MODEL_TABLES.settings


@pytest.mark.parametrize("revision", RELEASED_FORMATS)
def test_a_released_format_opens_and_takes_more_trees(revision, tmp_path, empty_store):
    with Database.open(unpacked_fixture(f"format-{revision}", tmp_path / "store.db")) as database:
        assert rows(database.path, LAYOUT) == rows(empty_store, LAYOUT)
        assert next(export(database, format="words")) == "John asked Mary a question"
        load(database, write(tmp_path / "more.mrg", MOTHS))
        assert check(database) == []
    assert len(list(tmp_path.glob("*.backup"))) == (revision != known_formats()[-1])


def test_an_upgrade_makes_a_backup_and_keeps_what_the_user_added(make_database, add_migration):
    with make_database(MOTHS) as database:
        path, old = database.path, known_formats()[-1]
    edit(path, USERS_OWN + "CREATE TABLE doomed (x); CREATE VIEW lost AS SELECT x FROM doomed;")
    earlier_backup = write(path.with_name(f"store.db.format-{old}.backup"), "precious")
    before, notices = dump(path), Notices()
    add_migration("DROP TABLE IF EXISTS doomed")
    Database.open(path, reporter=notices).close()

    assert rows(path, "SELECT genre FROM tree") == [(None,)]
    assert rows(path, 'SELECT * FROM "my ""notes"') == [("moths rest", "odd")]
    assert rows(path, "SELECT head FROM ptop") == [("mine",)]
    assert len(rows(path, "SELECT name FROM sqlite_master WHERE name GLOB 'my_[it]*'")) == 2
    assert earlier_backup.read_text() == "precious"
    assert dump(f"{earlier_backup}-2") == before
    assert f"{earlier_backup}-2" in notices.messages[0]
    assert any("Your own version of ptop is kept" in message for message in notices.messages)
    assert any("The view lost does not work" in message for message in notices.messages)


def test_a_failed_upgrade_changes_nothing(make_database, add_migration):
    with make_database(MOTHS) as database:
        before = dump(database.path)
    add_migration("DROP TABLE never_was")
    with pytest.raises(StoreError, match="never_was"):
        Database.open(database.path)
    assert dump(database.path) == before
    assert list(database.path.parent.glob("*.backup")) == []


def test_a_killed_upgrade_changes_nothing(tmp_path):
    path = unpacked_fixture("format-0001", tmp_path / "store.db")
    before = dump(path)
    with paused_command("CREATE VIEW", "treebanks", "--db", path) as process:
        process.kill()
        process.wait()
    assert dump(path) == before


@pytest.mark.parametrize("rebuild", [True, False])
def test_a_migration_can_ask_for_a_rebuild(make_database, add_migration, rebuild):
    with make_database(MOTHS + WASPS) as database:
        path, notices = database.path, Notices()
    edit(path, USERS_OWN + "CREATE TRIGGER t AFTER DELETE ON node BEGIN DELETE FROM note; END;")
    before = view_contents(path)
    add_migration("DELETE FROM p1_count", rebuild)
    with Database.open(path, reporter=notices) as database:
        assert (view_contents(path) == before) == (check(database) == []) == rebuild
    assert (("Rebuilding", 2, 2) in notices.steps) == rebuild
    assert rows(path, "SELECT remark FROM note") == [("odd",)]  # no trigger of the user's fired


def test_a_rebuild_that_fails_takes_its_migration_with_it(make_database, add_migration):
    with make_database(MOTHS + WASPS) as database:
        before = dump(database.path)
    add_migration("UPDATE tree SET original = '(S (NP' WHERE id = 2", rebuild=True)
    with pytest.raises(StoreError, match="tree 2"):
        Database.open(database.path)
    assert dump(database.path) == before
    assert list(database.path.parent.glob("*.backup")) == []


def test_an_upgrade_that_is_killed_while_it_rebuilds_is_done_next_time(
    make_database, add_migration
):
    with make_database(SAMPLE) as database:
        path, before = database.path, dump(database.path)
    migration = add_migration("DELETE FROM p1_count", rebuild=True)
    with paused_command("INTO dependency", "check", "--db", path, preparation=migration) as process:
        assert log_size(path) > 0
        process.kill()
        process.wait()
    assert dump(path) == before
    with Database.open(path) as database:
        assert check(database) == []
    assert rows(path, "SELECT version_num FROM alembic_version") == [("9999",)]


def test_the_schema_page_names_every_table():
    page = (CHECKOUT / "docs/schema.md").read_text(encoding="utf-8")
    assert [name for name in MODEL_TABLES.metadata.tables if f"`{name}`" not in page] == []


def test_views_follow_the_shipped_files_unless_the_user_replaced_them(make_database, monkeypatch):
    path = make_database(MOTHS).path
    edit(path, USERS_OWN)
    changed = {name: f"CREATE VIEW {name} AS SELECT 'new' AS head" for name in ("ptop", "p1")}
    monkeypatch.setattr(views, "shipped_views", lambda: changed)
    Database.open(path).close()
    assert rows(path, "SELECT * FROM ptop, p1") == [("mine", 1, 1.0, "new")]
    remaining = rows(path, "SELECT name FROM sqlite_master WHERE type = 'view' ORDER BY name")
    assert remaining == [('my "notes',), ("p1",), ("ptop",)]


def test_alembic_upgrade_head_from_the_checkout(tmp_path, empty_store):
    path = tmp_path / "new.db"
    command = [sys.executable, "-m", "alembic", "-x", f"db={path}", "upgrade", "head"]
    subprocess.run(command, cwd=CHECKOUT, check=True)
    definitions = "SELECT sql FROM sqlite_master ORDER BY name"
    assert rows(path, definitions) == rows(empty_store, definitions)
