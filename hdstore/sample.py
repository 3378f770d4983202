"""The store of the bundled sample treebank, built on first use and kept in the user's cache."""

import atexit
import hashlib
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from hdstore.errors import StoreError
from hdstore.progress import SILENT, Reporter
from hdstore.resources import DATA, MIGRATIONS, QUERIES, cache_folder
from hdstore.store.database import Database

SAMPLE = DATA / "sample.mrg"
_DIGITS = 16  # of the fingerprint in its store's name


def open_sample(reporter: Reporter = SILENT) -> Database:
    """The sample, read-only. With no cache folder to write to, it is built for this process."""
    name = f"sample-{_fingerprint()}.db"
    with suppress(OSError, RuntimeError, StoreError):  # RuntimeError: there is no home folder
        return _open_or_build(cache_folder() / name, reporter)
    folder = tempfile.mkdtemp(prefix="hdstore-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return _open_or_build(Path(folder) / name, reporter)


def _open_or_build(path: Path, reporter: Reporter) -> Database:
    with suppress(StoreError):  # a missing or damaged one is built anew
        return Database.open(path, reporter=reporter, read_only=True)
    from hdstore.models.tables import MODEL_TABLES
    from hdstore.store.loading.treebanks import load

    path.parent.mkdir(parents=True, exist_ok=True)
    # Built aside and then renamed, so that another process never sees half of it.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        built = Path(folder) / path.name
        with Database.open(built, create=True) as database:
            load(database, MODEL_TABLES, SAMPLE, name="sample")
        built.replace(path)
    for other in set(path.parent.glob(f"sample-{'[0-9a-f]' * _DIGITS}.db")) - {path}:
        with suppress(OSError):  # another version's, which on Windows may be in use
            other.unlink()
    return Database.open(path, reporter=reporter, read_only=True)


def _fingerprint() -> str:
    """Changes with anything that the store is made from, the code that counts included."""
    code = Path(__file__).parent
    digest = hashlib.sha256()
    counting = [(code / name, "*.py") for name in ("trees", "store", "models/markov")]
    for folder, pattern in (DATA, "*.*"), (MIGRATIONS, "*.py"), (QUERIES, "*.sql"), *counting:
        for path in sorted(folder.rglob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:_DIGITS]
