"""Every table and setting of the newest format: what the migrations must add up to."""

import importlib
from pathlib import Path
from types import ModuleType

from sqlalchemy import MetaData

from hdstore.store.schema import metadata


def complete_metadata() -> MetaData:
    _schema_modules()
    return metadata


def default_settings() -> dict[str, float]:
    declared = (getattr(module, "DEFAULT_SETTINGS", {}) for module in _schema_modules())
    return {name: value for settings in declared for name, value in settings.items()}


def _schema_modules() -> list[ModuleType]:
    """Each model declares its tables and settings in a `*_schema` module beside this one."""
    paths = sorted(Path(__file__).parent.glob("*_schema.py"))
    return [importlib.import_module(f"hdstore.store.{path.stem}") for path in paths]
