"""Where the SQL, the migrations, the data files and the user's cache are."""

import os
import sys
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


def cache_folder() -> Path:
    """It may not exist yet. Raises RuntimeError if the user has no home folder."""
    named = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return (Path(named) if named else Path.home() / usual) / "hdstore"
