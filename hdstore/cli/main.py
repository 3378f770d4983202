"""The `hdstore` command: its subcommands, and how a run begins and ends."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from hdstore import __version__
from hdstore.cli import (
    console,
    corpus,
    evaluate,
    explain,
    fetch,
    grammar,
    inspect,
    parsing,
    search,
    train,
)
from hdstore.cli.interrupts import INTERRUPTED, undoing_on_termination
from hdstore.cli.options import closing_stores, examples
from hdstore.cli.windows import expand_paths, is_closed_pipe
from hdstore.errors import HdstoreError
from hdstore.tuning import tune_process


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hdstore {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Keep treebanks in SQLite, and parse with what its SQL views say."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,  # importing Rich would double the time that --help takes
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=examples(
            'hdstore parse "she saw the man with a telescope"',
            "hdstore load treebank/",
            "hdstore parse --help",
        ),
    )
    app.callback()(_root)
    for commands in (corpus, fetch, parsing, explain, evaluate, inspect, search, grammar, train):
        commands.register(app)
    return app


def run(arguments: Sequence[str] | None = None) -> int:
    """Runs one command in this process, and returns its exit status."""
    try:
        with closing_stores():
            _invoke(arguments)
        sys.stdout.flush()
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemError as error:
        # Numba reports a Ctrl-C this way when a kernel returns several arrays.
        if isinstance(error.__cause__, KeyboardInterrupt):
            return INTERRUPTED
        raise
    except HdstoreError as error:
        return _fail(str(error))
    except OSError as error:
        if is_closed_pipe(error):
            return 0
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}")
    except MemoryError:
        return _fail("out of memory")
    finally:
        console.reporter().clear()
    return 0


def _invoke(arguments: Sequence[str] | None) -> None:
    app = build_app()
    _keep_only_the_named_command(app, sys.argv[1:] if arguments is None else arguments)
    command = typer.main.get_command(app)
    expand_paths(command)
    try:
        command.main(arguments, prog_name="hdstore", windows_expand_args=False)
    except SystemExit as ending:
        # Typer ends a closed pipe with status 1, which here means bad input.
        if ending.code and not isinstance(ending.__context__, BrokenPipeError):
            raise


def _keep_only_the_named_command(app: typer.Typer, arguments: Sequence[str]) -> None:
    """Typer would prepare the options of every command, which takes longer than a short query."""
    for command in app.registered_commands:
        if command.callback and (command.name or command.callback.__name__) in arguments[:1]:
            app.registered_commands, app.registered_groups = [command], []


def _fail(message: str) -> int:
    with suppress(OSError):
        sys.stdout.flush()
    console.reporter().notice(f"error: {message}")
    return 1


def main() -> NoReturn:
    """The process's entry point."""
    tune_process()
    console.use_utf8()
    with undoing_on_termination():
        status = run()
    _release_stdout()
    gc.freeze()  # spares the interpreter a last collection of everything
    sys.exit(status)


def _release_stdout() -> None:
    """Drops output that cannot be written, which Python would complain of as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(io.UnsupportedOperation):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
