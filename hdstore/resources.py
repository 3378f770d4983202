"""Where the SQL, the migrations and the data files are."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent


def _folder(name: str) -> Path:
    """A wheel holds these folders inside the package; a checkout holds them beside it."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


DATA = _PACKAGE / "data"
MIGRATIONS = _folder("migrations")
QUERIES = _folder("queries")


@cache
def query_text(name: str) -> str:
    """The text of `queries/NAME.sql`."""
    return (QUERIES / f"{name}.sql").read_text(encoding="utf-8")
