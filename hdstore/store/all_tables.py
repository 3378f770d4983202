"""Every table of the newest format, for Alembic to compare with the migrations."""

import importlib
from pathlib import Path

from sqlalchemy import MetaData

from hdstore.store.schema import metadata


def complete_metadata() -> MetaData:
    """Each model declares its tables in a `*_schema` module beside this one."""
    for path in sorted(Path(__file__).parent.glob("*_schema.py")):
        importlib.import_module(f"hdstore.store.{path.stem}")
    return metadata
