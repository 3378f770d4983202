"""The store of the bundled sample treebank, built on first use and kept in the user's cache."""

from pathlib import Path

from hdstore.progress import SILENT, Reporter
from hdstore.resources import DATA, MIGRATIONS, QUERIES
from hdstore.store.database import Database
from hdstore.store.versions.cached import cached_store, fingerprint

SAMPLE = DATA / "sample.mrg"


def open_sample(reporter: Reporter = SILENT) -> Database:
    """The sample, read-only."""
    path = cached_store("sample", _fingerprint(), _build)
    return Database.open(path, reporter=reporter, read_only=True)


def _build(path: Path) -> None:
    from hdstore.models.tables import MODEL_TABLES
    from hdstore.store.loading.treebanks import load

    with Database.open(path, create=True) as database:
        load(database, MODEL_TABLES, SAMPLE, name="sample")


def _fingerprint() -> str:
    """Changes with anything that the store is made from, the code that counts included."""
    code = Path(__file__).parent
    counting = [(code / name, "*.py") for name in ("trees", "store", "models/markov")]
    sources = (DATA, "*.*"), (MIGRATIONS, "*.py"), (QUERIES, "*.sql"), *counting
    return fingerprint(
        path.read_bytes() for folder, pattern in sources for path in sorted(folder.rglob(pattern))
    )
