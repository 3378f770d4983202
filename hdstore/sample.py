"""The store of the bundled treebanks, built on first use and kept in the user's cache."""

from pathlib import Path

from hdstore.progress import SILENT, Reporter
from hdstore.resources import DATA, MIGRATIONS, QUERIES
from hdstore.store.database import Database
from hdstore.store.versions.cached import cached_store, fingerprint

SAMPLE = DATA / "sample.mrg"
# Short sentences whose counts can be checked by hand, and enough varied ones to parse with.
TREEBANKS = {"sample": SAMPLE, "general": DATA / "general.mrg.gz"}


def open_sample(reporter: Reporter = SILENT) -> Database:
    """The sample, read-only."""
    path = cached_store("sample", _fingerprint(), lambda path: _build(path, reporter))
    return Database.open(path, reporter=reporter, read_only=True)


def _build(path: Path, reporter: Reporter) -> None:
    from hdstore.models.tables import MODEL_TABLES
    from hdstore.store.loading.treebanks import load

    reporter.notice("Counting the bundled treebanks; this happens only once.")
    with Database.open(path, create=True) as database:
        for name, trees in TREEBANKS.items():
            load(database, MODEL_TABLES, trees, name=name, reporter=reporter)


def _fingerprint() -> str:
    """Changes with anything that the store is made from, the code that counts included."""
    code = Path(__file__).parent
    counting = [(code / name, "*.py") for name in ("trees", "store", "models/markov")]
    sources = (DATA, "*.*"), (MIGRATIONS, "*.py"), (QUERIES, "*.sql"), *counting
    return fingerprint(
        path.read_bytes() for folder, pattern in sources for path in sorted(folder.rglob(pattern))
    )
