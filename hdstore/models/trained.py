"""Keeps trained models in their tables, with the files that each one saw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from hdstore.errors import InputError, StoreError
from hdstore.progress import Reporter
from hdstore.store.database import Database
from hdstore.store.schema import clustered, number, string, text_key
from hdstore.store.sqlite.bulk import insert_rows
from hdstore.store.sqlite.connections import AnyConnection, driver

trained_model = clustered("trained_model", text_key("name"), number("seed"), number("trees"))
trained_file = clustered("trained_file", text_key("model"), text_key("sha256"), string("path"))

_COUNTED_FILES = """
    SELECT file.sha256, file.path
    FROM file JOIN treebank ON treebank.id = file.treebank_id
    WHERE NOT treebank.held_out AND file.id IN (SELECT file_id FROM tree)
"""


@dataclass(frozen=True)
class Provenance:
    """What a model was trained from."""

    seed: int
    trees: int
    files: dict[str, str]  # each file's path, by the hash of its content


def counted_files(connection: AnyConnection) -> dict[str, str]:
    return dict(driver(connection).execute(_COUNTED_FILES))


def provenance(connection: AnyConnection, model: str) -> Provenance | None:
    """None if `model`, which is 'latent', 'reranker' or 'neural', has not been trained."""
    raw = driver(connection)
    row = raw.execute("SELECT seed, trees FROM trained_model WHERE name = ?", (model,)).fetchone()
    files = dict(raw.execute("SELECT sha256, path FROM trained_file WHERE model = ?", (model,)))
    return None if row is None else Provenance(row[0], row[1], files)


def require_trainable(database: Database, seed: int) -> None:
    """Refuses now what would otherwise be refused after minutes of work."""
    if not 0 <= seed < 2**63:
        raise InputError(f"the seed must be from 0 to 2**63 - 1, not {seed}")
    if database.read_only:
        with database.writing("train"):
            pass


def require_trained(connection: AnyConnection, model: str, reporter: Reporter) -> None:
    """Refuses a model that was never trained, and gives notice of one that is out of date."""
    title = "the reranker" if model == "reranker" else f"the {model} model"
    seen = provenance(connection, model)
    if seen is None:
        raise StoreError(f"{title} is not trained in this store. Run `hdstore train {model}`")
    now, then = counted_files(connection).keys(), seen.files.keys()
    changes = [
        f"{len(files):,} {'file' if len(files) == 1 else 'files'} {verb}"
        for files, verb in ((now - then, "loaded"), (then - now, "unloaded"))
        if files
    ]
    if changes:
        reporter.notice(
            f"{title.capitalize()} is out of date: {' and '.join(changes)} since it was trained. "
            f"`hdstore train {model}` brings it up to date."
        )


def replace_model(
    connection: AnyConnection,
    model: str,
    source: Provenance,
    rows: Iterable[tuple[str, Iterable[Sequence[Any]]]],
) -> None:
    """Empties the model's tables, whose names begin with its own, and inserts each one's rows."""
    from hdstore.models.tables import MODEL_TABLES  # which imports this module

    raw, tables = driver(connection), MODEL_TABLES.metadata.tables
    for name in tables:
        if name.startswith(f"{model}_"):
            raw.execute(f"DELETE FROM {name}")
    for name, values in rows:
        insert_rows(raw, tables[name], values)
    raw.execute("REPLACE INTO trained_model VALUES (?, ?, ?)", (model, source.seed, source.trees))
    raw.execute("DELETE FROM trained_file WHERE model = ?", (model,))
    insert_rows(raw, trained_file, ((model, *file) for file in source.files.items()))
