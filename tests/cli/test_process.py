"""What only a real process shows: pipes, signals, locales and terminals."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from hdstore.cli.console import progress_line

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")

SENTENCE = b"time flies like an arrow\n"
PIPE = subprocess.PIPE


@pytest.fixture
def start(make_database, examples):
    database = make_database(examples / "arrow.mrg", heads=examples / "textbook.heads")

    @contextmanager
    def started(*arguments, env=None, **streams):
        with subprocess.Popen(
            [sys.executable, "-m", "hdstore", *arguments, "--model", "pcfg", "--db", database.path],
            env=os.environ | (env or {}),
            process_group=0,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **{"stdin": PIPE, "stdout": PIPE, "stderr": PIPE} | streams,
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    return started


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_slow_pipe_is_answered_line_by_line_until_ctrl_c(start, jobs):
    with start("parse", "--jobs", jobs) as process:
        for _ in range(3):
            process.stdin.write(SENTENCE)
            process.stdin.flush()
            assert process.stdout.readline().startswith(b"(TOP")
        os.killpg(process.pid, signal.SIGINT)
        assert process.stderr.read() == b""  # it ends only when the workers have gone too
        assert process.wait() == 130


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_does_not_wait_for_compiled_code(number):
    script = f"""if True:
        import hashlib, os, signal, threading
        from hdstore.cli.interrupts import ending_promptly, undoing_on_termination
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with undoing_on_termination(), ending_promptly():
            threading.Timer(0.5, os.kill, (os.getpid(), {number})).start()
            hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)  # like a kernel, but for an hour
    """
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 128 + number


@pytest.mark.parametrize("arguments", [["parse"], ["generate", "-n", "100000"]])
def test_a_closed_pipe_ends_quietly(start, tmp_path, arguments):
    (tmp_path / "in.txt").write_bytes(SENTENCE * 100_000)
    with (tmp_path / "in.txt").open() as stdin, start(*arguments, stdin=stdin) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error(start):
    with Path("/dev/full").open("w") as full, start("generate", stdout=full) as process:
        assert (process.stderr.read(), process.wait()) == (b"error: No space left on device\n", 1)


def test_utf8_in_an_ascii_locale(start):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    with start("parse", "time flies like an ör".encode(), env=ascii_only) as process:
        assert "(N ör)" in process.stdout.read().decode()


def test_a_terminal_gets_a_drawing(start):
    screen, terminal = os.openpty()
    with start("parse", stdin=terminal, stdout=terminal):
        os.close(terminal)
        os.write(screen, SENTENCE + b"\x04")
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert "┴" in shown.decode()
    assert b"P(tree) = " in shown


def test_the_progress_line_fits_and_estimates():
    line = progress_line("Parsing", 25, 100, 30, 79)
    assert line == f"Parsing {'━' * 6}{'─' * 18}  25%  1:30 left"
    assert progress_line("Parsing", 1234, None, 61, 79) == "Parsing 1,234 in 1:01"
    assert len(progress_line("x" * 200, 1, 2, 1, 79)) == 79
