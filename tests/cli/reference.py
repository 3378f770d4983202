"""Writes docs/cli.md from each command's --help: `python -m tests.cli.reference`."""

from pathlib import Path

import typer

from hdstore.cli.main import build_app

PAGE = Path(__file__).parents[2] / "docs" / "cli.md"
OPENING = """\
# Command reference

This page is generated from `--help` by `python -m tests.cli.reference`.

| Topic | Rule |
|---|---|
| The store | `--db PATH`, else `$HDSTORE_DB`, else `./hdstore.db`. Only `load`, `fetch` and \
`grammar import` create one. With no store named and none in the folder, commands that only read \
use the bundled sample, and say so. |
| Streams | Results go to stdout, in UTF-8 whatever the locale. Notices and progress go to \
stderr. `-` is stdin. |
| Exit status | 0: done, or the reader closed the pipe. 1: bad input or a failed check. \
2: wrong usage. 130: Ctrl-C. |
| Completion | `hdstore --install-completion` sets it up for bash, zsh, fish or PowerShell. |
"""


def help_texts():
    """Each command's name and help, with subcommands after their group."""
    texts = {}
    pending = [("hdstore", typer.main.get_command(build_app()), None)]
    while pending:
        name, command, parent = pending.pop()
        context = command.context_class(
            command, parent, name, terminal_width=78, **command.context_settings
        )
        texts[context.command_path] = command.get_help(context)
        children = getattr(command, "commands", {})
        pending += [(name, child, context) for name, child in reversed(children.items())]
    return texts


def page_text():
    sections = (f"\n## {name}\n\n```text\n{text}\n```\n" for name, text in help_texts().items())
    return OPENING + "".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
