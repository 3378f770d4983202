"""Derives everything again from the source layer: the trees as read and their head rules."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import Connection

from hdstore.progress import SILENT, Reporter
from hdstore.store import schema
from hdstore.store.corpus import Origin, origins
from hdstore.store.database import Database, driver
from hdstore.store.loading.annotations import ANNOTATION_TABLES
from hdstore.store.loading.counting import ModelTables, clear_counts
from hdstore.store.loading.deriving import Deriver, TreeRow
from hdstore.store.sqlite.bulk import collector_paused
from hdstore.store.versions.views import install_views, replaced_views
from hdstore.trees.annotation import Sentence

_NORMALIZED_TABLES = (
    *ANNOTATION_TABLES,
    schema.term,
    schema.original_node,
    schema.original_label,
    schema.original_word,
    schema.node,
    schema.rule_child,
    schema.rule,
    schema.label,
    schema.word,
)
_ROWS_AT_ONCE = 1_000

_SOURCE_TREES = """
    SELECT tree.id, original, file_id, sentence, length, root_id
    FROM tree CROSS JOIN file ON file.id = tree.file_id
    CROSS JOIN treebank ON treebank.id = file.treebank_id
    WHERE tree.id > ?
    ORDER BY tree.id
    LIMIT ?
"""

# What deleting a treebank, a file or its trees by hand leaves behind, in the order to remove it.
STRAY_SOURCES = (
    ("file", "treebank_id NOT IN (SELECT id FROM treebank)"),
    ("tree", "file_id NOT IN (SELECT id FROM file)"),
    ("file", "id NOT IN (SELECT file_id FROM tree)"),
    ("treebank", "id NOT IN (SELECT treebank_id FROM file)"),
    ("head_rules", "id NOT IN (SELECT head_rules_id FROM file)"),
)


class SourceTree(NamedTuple):
    id: int
    sentence: Sentence
    original: str
    origin: Origin
    row: TreeRow  # as it is stored now


def rebuild(database: Database, models: ModelTables, reporter: Reporter = SILENT) -> int:
    """Mends the store from its stored trees, and returns how many there are."""
    with database.writing("rebuild") as connection:
        raw = driver(connection)
        _restore_missing_parts(connection, models)
        install_views(connection)
        report_replaced_views(connection, reporter)
        for table, condition in STRAY_SOURCES:
            if removed := raw.execute(f"DELETE FROM {table} WHERE {condition}").rowcount:
                reporter.notice(f"Removed rows of {table} that belonged to nothing: {removed:,}.")
        return derive_again(connection, models, reporter)


def derive_again(connection: Connection, models: ModelTables, reporter: Reporter) -> int:
    """Replaces all that is derived, in the caller's transaction. Returns the number of trees."""
    clear_counts(connection, models)
    for normalized in _NORMALIZED_TABLES:
        connection.execute(normalized.delete())
    deriver, trees = Deriver(connection, models), 0
    with collector_paused():
        for source in source_trees(connection, reporter, "Rebuilding"):
            row = deriver.add(source.id, source.sentence, source.original, source.origin)
            if row != source.row:
                driver(connection).execute(
                    "UPDATE tree SET sentence = ?, length = ?, root_id = ? WHERE id = ?",
                    (*row, source.id),
                )
            trees += 1
        deriver.finish(reporter)
    return trees


def source_trees(connection: Connection, reporter: Reporter, task: str) -> Iterator[SourceTree]:
    """Every tree in load order, a page at a time, so that the caller may write meanwhile."""
    raw = driver(connection)
    by_file = origins(connection)
    (total,) = raw.execute("SELECT count(*) FROM tree").fetchone()
    done, tree_id = 0, 0
    while page := raw.execute(_SOURCE_TREES, (tree_id, _ROWS_AT_ONCE)).fetchall():
        for tree_id, original, file_id, *row in page:
            origin = by_file[file_id]
            sentence = origin.read(tree_id, original)
            yield SourceTree(tree_id, sentence, original, origin, TreeRow(*row))
        done += len(page)
        reporter.progress(task, done, total)


def report_replaced_views(connection: Connection, reporter: Reporter) -> None:
    if names := replaced_views(connection):
        reporter.notice(
            f"Your own version of {', '.join(names)} is in use. "
            "To get hdstore's back, drop yours and run `hdstore rebuild`."
        )


def _restore_missing_parts(connection: Connection, models: ModelTables) -> None:
    for table in models.metadata.sorted_tables:
        # Without its source tables the store is past mending, and must not be emptied.
        if table not in (schema.treebank, schema.head_rules, schema.file, schema.tree):
            table.create(connection, checkfirst=True)
        for index in table.indexes:
            index.create(connection, checkfirst=True)
    driver(connection).execute("DELETE FROM settings WHERE typeof(value) != 'real'")
    driver(connection).executemany(
        "INSERT OR IGNORE INTO settings (name, value) VALUES (?, ?)", models.settings.items()
    )
