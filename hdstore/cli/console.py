"""The standard streams: UTF-8 results on stdout, notices and progress bars on stderr."""

import io
import os
import re
import sys
import textwrap
import time
from functools import cache
from typing import TextIO

from hdstore.progress import Reporter
from hdstore.text.tables import printable

DEFAULT_WIDTH = 80
_PATIENCE = 0.4  # seconds; a task that ends sooner gets no bar
_REDRAW = 0.1
_BAR = 24


def width(stream: TextIO) -> int:
    """The columns of the terminal behind `stream`, or `$COLUMNS`, or 80."""
    if (columns := os.environ.get("COLUMNS", "")).isdecimal() and int(columns):
        return int(columns)
    try:
        return os.get_terminal_size(stream.fileno()).columns or DEFAULT_WIDTH
    except (OSError, ValueError):
        return DEFAULT_WIDTH


def write(text: str) -> None:
    """Writes users' text to stdout: exactly, unless a terminal would obey its control codes."""
    if sys.stdout.isatty():
        text = re.sub(r"[^\n\t]+", lambda run: printable(run[0]), text)
    sys.stdout.write(text)


class ConsoleReporter(Reporter):
    """Notices on stderr and, if that is a terminal, a progress bar on its last line.

    The bar leaves the cursor and the terminal's modes alone, so the process may die at any time.
    """

    def __init__(self) -> None:
        self._task: str | None = None
        self._started = 0.0
        self._next_draw = 0.0
        self._drawn = 0

    def notice(self, message: str) -> None:
        self.clear()
        if sys.stderr.isatty() and "\n" not in message:
            message = textwrap.fill(
                message, width(sys.stderr), break_long_words=False, break_on_hyphens=False
            )
        print(message, file=sys.stderr, flush=True)

    def progress(self, task: str, done: float, total: float | None) -> None:
        now = time.monotonic()
        if total is not None and done >= total:
            self._task = None
            self.clear()
            return
        if task != self._task:
            self._task, self._started = task, now
            self._next_draw = now if self._drawn else now + _PATIENCE
        if now >= self._next_draw and sys.stderr.isatty():
            self._next_draw = now + _REDRAW
            line = progress_line(task, done, total, now - self._started, width(sys.stderr) - 1)
            print(f"\r{line:<{self._drawn}}", end="", file=sys.stderr, flush=True)
            self._drawn = len(line)

    def clear(self) -> None:
        """Rubs out the bar."""
        if self._drawn:
            print(f"\r{' ' * self._drawn}\r", end="", file=sys.stderr, flush=True)
            self._drawn = 0


def progress_line(task: str, done: float, total: float | None, seconds: float, room: int) -> str:
    if total is None:
        state = f"{done:,.0f} in {_clock(seconds)}"
    else:
        share = done / total
        state = f"{'━' * int(share * _BAR):─<{_BAR}} {share:4.0%}"
        if share and seconds:
            state += f"  {_clock(seconds / share - seconds)} left"
    return f"{task[: max(room - len(state) - 1, 0)]} {state}"[:room]


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


@cache
def reporter() -> ConsoleReporter:
    return ConsoleReporter()


class _SharedTerminal(io.TextIOWrapper):
    """Stdout on the terminal that also shows the progress bar, which gives way to results."""

    def write(self, text: str) -> int:
        reporter().clear()
        return super().write(text)


def use_utf8() -> None:
    """Makes output UTF-8 with plain line ends, whatever the locale."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed, as by `2>&-`
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w")))
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.isatty():
        sys.stdout = _SharedTerminal(sys.stdout.buffer, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
