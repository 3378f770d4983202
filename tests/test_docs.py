"""Runs the examples of the README and the manual, a page at a time, in an empty folder.

A `console` block holds `$ ` commands, each followed by what a terminal 80 columns wide shows.
Notices on stderr may be left out, and `...` matches anything. A `pycon` block is a doctest.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pytest

from hdstore.cli.main import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A command goes on after a backslash, inside quotes, and to the end of a here-document.
COMMAND = re.compile(
    r"""^\$ ((?:<<-? ?'?(\w+)'?.*?\n\2$|\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^\n])+)\n""",
    re.MULTILINE | re.DOTALL,
)
QUOTED = re.compile(r"""'[^']*'|"[^"$`\\]*\"""")
FLAGS = doctest.ELLIPSIS


class Terminal(io.StringIO):
    def isatty(self):
        return True


def run_here(command):
    """Saves starting a process for a command that needs no shell."""
    stdout, stderr = Terminal(), io.StringIO()
    with redirect_stdout(stdout), redirect_stderr(stderr):
        status = run(shlex.split(command, comments=True)[1:])
    return status, stdout.getvalue(), stderr.getvalue()


def run_in_shell(command):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    script = f'hdstore() {{ {shlex.quote(sys.executable)} -m hdstore "$@"; }}\n{command}'
    with tempfile.TemporaryFile() as stderr:
        shell = subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", script],
            stdin=subprocess.DEVNULL,
            stdout=terminal,
            stderr=stderr,
        )
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 65536):
                shown += chunk
        os.close(screen)
        status = shell.wait()
        stderr.seek(0)
        return status, shown.decode().replace("\r\n", "\n"), stderr.read().decode()


def matches(expected, actual):
    def trimmed(text):
        return "\n".join(line.rstrip() for line in text.expandtabs().splitlines()).strip("\n")

    pieces = map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", trimmed(expected)))
    return re.fullmatch(".*?".join(pieces), trimmed(actual), re.DOTALL) is not None


def check_console(block, place):
    before, *pieces = COMMAND.split(block)
    assert not before.strip(), f"{place}: a console block starts with a `$ ` command"
    for command, expected in zip(pieces[::3], pieces[2::3], strict=True):
        is_plain = re.fullmatch(r"hdstore [^|&;<>$*`\\\n]*", QUOTED.sub("", command))
        status, stdout, stderr = run_here(command) if is_plain else run_in_shell(command)
        report = f"{place}\n$ {command}\n{stderr}{stdout}\nThe page has:\n{expected}"
        if status:
            assert stderr, report
            shown = [stderr + stdout, stdout + stderr]  # a page must not hide a failure
            assert "error" in expected.lower(), report
        else:
            shown = [stdout, stderr + stdout, stdout + stderr]
        assert any(matches(expected, one) for one in shown), report


def check_pycon(block, names, page, line):
    test = doctest.DocTestParser().get_doctest(block, {}, page.name, str(page), line)
    test.globs = names
    report = []
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert outcome.attempted, f"{page.name}:{line}: a pycon block with no >>> line"
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page(page, examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    text, names = page.read_text(encoding="utf-8"), {}
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start(2))
        if block[1] == "console":
            check_console(block[2], f"{page.name}:{line}")
        else:
            check_pycon(block[2], names, page, line)
    for link in re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", re.sub(r"(?s)```.*?```|`.*?`", "", text)):
        assert (page.parent / link).exists(), f"{page.name} links to {link}, which is missing"


@pytest.mark.parametrize(
    "block",
    [
        "$ hdstore --version\nhdstore 99\n",
        "$ echo one | cat\ntwo\n",
        "$ hdstore load nowhere\n...\n",
    ],
)
def test_a_wrong_example_fails(block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError, match="The page has"):
        check_console(block, "here")
