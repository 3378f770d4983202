"""Keeps a small store of the newest format, at its release: `python -m tests.store.make_fixtures`.

The fixture of a released format stands for the stores that users have, so it is never written
again. A format that was never released needs none.
"""

import gzip
import tempfile
from pathlib import Path

from hdstore.store.database import Database
from hdstore.store.versions.formats import known_formats
from tests.store.support import edit, load

DATA = Path(__file__).parents[1] / "data"
RELEASED_FORMATS = ("0001", "0002")


def fixture_path(revision):
    return DATA / "stores" / f"format-{revision}.db.gz"


def build(path):
    with Database.open(path, create=True) as database:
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
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "store.db"
        build(path)
        with fixture_path(known_formats()[-1]).open("xb") as fixture:
            fixture.write(gzip.compress(path.read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
