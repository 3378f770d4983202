"""Where Windows differs: its shells expand no wildcards, and its closed pipes look invalid."""

import errno
import glob
import os
from typing import Any

IS_WINDOWS = os.name == "nt"

_METAVARS_OF_PATHS = ("PATH", "FILE", "GOLD", "TEST", "RULES")


def is_closed_pipe(error: OSError) -> bool:
    if isinstance(error, BrokenPipeError):
        return True
    return IS_WINDOWS and error.errno == errno.EINVAL and error.filename is None


def expand_paths(command: Any) -> None:
    """Has a command expand wildcards in paths alone. Typer would in patterns and sentences too."""
    if not IS_WINDOWS:
        return
    for parameter in command.params:
        if parameter.metavar in _METAVARS_OF_PATHS:
            parameter.callback = _expanded
    for subcommand in getattr(command, "commands", {}).values():
        expand_paths(subcommand)


def _expanded(_context: object, _parameter: object, given: Any) -> Any:
    if given is None:
        return None
    if isinstance(given, list | tuple):
        return [path for pattern in given for path in _matches(pattern)]
    first, *others = _matches(given)
    return given if others else first


def _matches(pattern: str | os.PathLike[str]) -> list[str]:
    path = os.path.expandvars(os.path.expanduser(pattern))  # noqa: PTH111 (Path would spoil a URL)
    return sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207
