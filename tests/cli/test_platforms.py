"""Terminals and Windows, as far as they can be imitated in this process."""

import errno
import io
import os
import select
import sys
from types import SimpleNamespace

import pytest
import typer.core

from hdstore.batch.sentences import PAUSE, with_pauses
from hdstore.cli.main import run
from tests.store.support import MOTHS, WASPS, write

RED = "\x1b[31m"
EXACT = "--model", "pcfg", "--smoothing", "none"


@pytest.mark.parametrize(
    "command",
    [
        ["export"],
        ["generate", *EXACT],
        ["parse", f"{RED}moths rest", "--format", "brackets", *EXACT],
        ["parse", f"{RED}moths rest", "--format", "conllu", *EXACT],
    ],
    ids=["export", "generate", "brackets", "conllu"],
)
def test_escape_codes_are_spelled_out_on_a_terminal_only(cli, make_database, monkeypatch, command):
    path = make_database(MOTHS.replace("moths", f"{RED}moths")).path
    piped = cli(*command, "--db", path).stdout
    assert RED in piped
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli(*command, "--db", path).stdout == piped.replace("\x1b", "\\x1b")


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    """Runs a command as a shell that expands no wildcards would."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hdstore.cli.windows.IS_WINDOWS", True)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))

    def run_command(*arguments):
        monkeypatch.setattr(sys, "argv", ["hdstore", *arguments])
        return run()

    return run_command


def test_windows_expands_wildcards_in_paths_only(on_windows, tmp_path, capsys):
    write(tmp_path / "a.mrg", MOTHS)
    write(tmp_path / "b.mrg", WASPS)
    assert on_windows("load", "*.mrg", "--name", "*") == 0
    assert on_windows("eval", "a.*", "a.m?g") == 0
    capsys.readouterr()
    assert on_windows("sql", "SELECT treebank, trees FROM treebanks", "--format", "csv") == 0
    assert capsys.readouterr().out == "treebank,trees\n*,2\n"
    assert on_windows("parse", "*", *EXACT, "--format", "json", "--db", "*.db") == 0
    assert '"tokens": ["*"]' in capsys.readouterr().out


def test_a_closed_pipe_ends_quietly_on_windows(on_windows, make_database, monkeypatch, capsys):
    def refuse(text):
        raise OSError(errno.EINVAL, "Invalid argument")

    path = make_database(MOTHS).path
    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "write", refuse)
        assert on_windows("export", "--db", str(path)) == 0
    assert capsys.readouterr().err == ""


def test_a_pipe_is_answered_line_by_line_on_windows(monkeypatch, tmp_path):
    class WindowsStream(io.FileIO):
        def seekable(self):
            return True

    def refuse(*_):
        raise OSError(errno.ENOTSOCK, "Not a socket")

    monkeypatch.setattr(select, "select", refuse)
    reading_end, writing_end = os.pipe()
    os.close(writing_end)
    for stdin, pauses in (reading_end, [PAUSE]), (write(tmp_path / "in.txt", ""), []):
        with WindowsStream(stdin) as stream:
            monkeypatch.setattr(sys, "stdin", stream)
            assert list(with_pauses(["first"])) == ["first", *pauses]
