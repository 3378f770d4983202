"""Compares all that is derived with the trees as read, layer by layer."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from sqlalchemy import Connection, Table

from hdstore.progress import SILENT, Reporter
from hdstore.resources import query_text
from hdstore.store import schema
from hdstore.store.database import Database, driver
from hdstore.store.loading.annotations import ANNOTATION_TABLES, Rows, rows_between
from hdstore.store.loading.counting import (
    NODES_BETWEEN,
    ModelTables,
    count_discrepancies,
    node_ranges,
)
from hdstore.store.loading.deriving import Batch
from hdstore.store.loading.events import EVENTS
from hdstore.store.loading.nodes import Integers
from hdstore.store.loading.originals import trees_with_other_rows
from hdstore.store.loading.rebuilding import (
    STRAY_SOURCES,
    report_replaced_views,
    source_trees,
)
from hdstore.store.loading.vocabulary import UNUSED, word_shape_parameters
from hdstore.store.sqlite.bulk import collector_paused
from hdstore.store.sqlite.failures import damaged
from hdstore.store.versions.views import broken_views, shipped_views

_WORDS_AT_ONCE = 10_000

_COUNTED_TREES = """
    SELECT tree.id
    FROM treebank JOIN file ON file.treebank_id = treebank.id JOIN tree ON tree.file_id = file.id
    WHERE NOT held_out
"""
_MISSPELLED_RULES = """
    SELECT count(*)
    FROM rule
    LEFT JOIN label ON label.id = rule.label_id
    LEFT JOIN word ON word.id = rule.word_id
    WHERE rule.text IS NOT label.text || ' ->' || coalesce(' ' || word.text, '') || coalesce((
        SELECT group_concat(' ' || child.text, '')
        FROM rule_child CROSS JOIN label AS child ON child.id = rule_child.label_id
        WHERE rule_id = rule.id AND slot BETWEEN 1 AND rule.arity
    ), '') OR rule.arity != (SELECT count(*) FROM rule_child WHERE rule_id = rule.id)
"""


def check(database: Database, models: ModelTables, reporter: Reporter = SILENT) -> list[str]:
    """What is wrong with the store, a line for each problem; nothing if it is sound."""
    with database.reading() as connection, collector_paused():
        (verdict,) = driver(connection).execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise damaged(database.path, " ".join(verdict.split()))
        # A layer can be judged only when the one that it comes from is sound.
        return (
            list(_missing_parts(connection, models))
            or list(_normalized_problems(connection, reporter))
            or list(_count_problems(connection, models, reporter))
        )


def _normalized_problems(connection: Connection, reporter: Reporter) -> Iterator[str]:
    report_replaced_views(connection, reporter)
    yield from _tree_problems(connection, reporter)
    yield from _stray_rows(connection)
    yield from _vocabulary_problems(connection)


def _count_problems(
    connection: Connection, models: ModelTables, reporter: Reporter
) -> Iterator[str]:
    reporter.progress("Checking counts", 0, None)
    counted = [tree_id for (tree_id,) in driver(connection).execute(_COUNTED_TREES)]
    yield from _event_problems(connection, counted)
    yield from count_discrepancies(connection, models, counted)
    reporter.progress("Checking counts", 1, 1)
    for name, why in broken_views(connection, shipped_views()).items():
        yield f"{name}: the view does not work: {why}"


def _missing_parts(connection: Connection, models: ModelTables) -> Iterator[str]:
    raw = driver(connection)
    present = {name for (name,) in raw.execute("SELECT name FROM sqlite_master")}
    for table in models.metadata.sorted_tables:
        if table.name not in present:
            yield f"{table.name}: the table is missing"
        else:
            lost = (index.name for index in table.indexes if index.name not in present)
            yield from (f"{table.name}: the index {name} is missing" for name in lost)
    if "settings" in present:
        values = dict(raw.execute("SELECT name, value FROM settings"))
        for name in models.settings:
            if not isinstance(values.get(name), float):
                yield f"settings: {name} is missing, or is not a number"


def _tree_problems(connection: Connection, reporter: Reporter) -> Iterator[str]:
    raw = driver(connection)
    wrong_trees: dict[str, list[int]] = defaultdict(list)  # by the name of a table
    sizes: Counter[Table] = Counter()
    for batch in _batches(connection, reporter, wrong_trees["tree"]):
        nodes = batch.nodes(batch.vocabulary(raw))
        wrong_trees["node"] += _trees_with_wrong_nodes(raw, nodes)
        sizes[schema.node] += len(nodes)
        for table, rows in batch.annotation_rows(raw, nodes, store_terms=False).items():
            wrong_trees[table.name] += _trees_with_wrong_rows(raw, table, rows, nodes)
            sizes[table] += len(rows)
        originals = batch.originals.rows(raw, nodes, store_texts=False)
        wrong_trees["original_node"] += trees_with_other_rows(raw, originals)
        sizes[schema.original_node] += len(originals)
    for name, trees in wrong_trees.items():
        if trees:
            others = f" and {len(trees) - 1:,} more" if trees[1:] else ""
            yield f"{name}: differs from the original text of tree {trees[0]}{others}"
    if (stored := _count(raw, "node")) != sizes[schema.node]:
        yield f"node: the trees have {sizes[schema.node]:,} nodes, but {stored:,} are stored"
    for table in (*ANNOTATION_TABLES, schema.original_node):
        if not wrong_trees[table.name] and (stray := _count(raw, table.name) - sizes[table]):
            yield f"{table.name}: rows that belong to nothing: {stray:,}"


def _batches(connection: Connection, reporter: Reporter, misworded: list[int]) -> Iterator[Batch]:
    """All the trees, read again. Those whose own row is wrong are added to `misworded`."""
    batch = None
    for source in source_trees(connection, reporter, "Checking trees"):
        if batch is None or not batch.accepts(source.origin):
            if batch is not None:
                yield batch
            batch = Batch(source.origin)
        root_id = source.row.root_id if isinstance(source.row.root_id, int) else 0
        if batch.add(source.id, source.sentence, source.original, root_id) != source.row:
            misworded.append(source.id)
    if batch is not None:
        yield batch


def _trees_with_wrong_nodes(connection: sqlite3.Connection, expected: Integers) -> list[int]:
    wrong = []
    for nodes in np.split(expected, np.flatnonzero(expected[:, 2] == 0)[1:]):  # at each root
        stored = connection.execute(NODES_BETWEEN, (int(nodes[0, 0]), int(nodes[-1, 0])))
        if list(map(list, stored)) != nodes.tolist():
            wrong.append(int(nodes[0, 1]))
    return wrong


def _trees_with_wrong_rows(
    connection: sqlite3.Connection, table: Table, rows: Rows, nodes: Integers
) -> list[int]:
    keys = nodes[:, 0] if table is schema.node_annotation else nodes[:, 1]
    statement = f"SELECT {', '.join(table.columns.keys())} FROM {rows_between(table)}"
    stored = set(connection.execute(statement, (int(keys.min()), int(keys.max()))))
    expected = set(map(tuple, rows.tolist() if isinstance(rows, np.ndarray) else rows))
    wrong = np.isin(keys, [row[0] for row in stored ^ expected])
    return sorted(set(nodes[wrong, 1].tolist()))


def _stray_rows(connection: Connection) -> Iterator[str]:
    for table, condition in (*STRAY_SOURCES, *UNUSED.items()):
        if stray := _count(driver(connection), f"{table} WHERE {condition}"):
            yield f"{table}: rows that belong to nothing: {stray:,}"


def _vocabulary_problems(connection: Connection) -> Iterator[str]:
    raw = driver(connection)
    if misspelled := raw.execute(_MISSPELLED_RULES).fetchone()[0]:
        yield f"rule: rows whose text differs from their label, children or word: {misspelled:,}"
    words, wrong = raw.execute("SELECT text, folded, shape, casing FROM word"), 0
    while stored := words.fetchmany(_WORDS_AT_ONCE):
        parameters = word_shape_parameters(str(row[0]) for row in stored)
        wrong += len(set(stored) - set(raw.execute(query_text("lookups/word_shapes"), parameters)))
    if wrong:
        yield f"word: rows with the wrong folded form, shape or casing: {wrong:,}"


def _event_problems(connection: Connection, counted: list[int]) -> Iterator[str]:
    raw = driver(connection)
    ranges = node_ranges(raw, counted)
    for table, events in EVENTS.items():
        statement = (
            f"SELECT count(*), count(stored.node_id) FROM ({events}) "
            f"LEFT JOIN {table.name} AS stored USING ({', '.join(table.columns.keys())})"
        )
        counts = [raw.execute(statement, {"first": a, "last": b}).fetchone() for a, b in ranges]
        expected, found = sum(row[0] for row in counts), sum(row[1] for row in counts)
        missing, surplus = expected - found, _count(raw, table.name) - found
        if missing or surplus:
            yield f"{table.name}: differs from the nodes: {missing:,} missing, {surplus:,} too many"


def _count(connection: sqlite3.Connection, rows: str) -> int:
    return int(connection.execute(f"SELECT count(*) FROM {rows}").fetchone()[0])
