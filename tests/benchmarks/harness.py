"""What the sections of the benchmark share: the data, timed processes and the rows they report."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

HDSTORE = (sys.executable, "-m", "hdstore")
# An installed copy has its bytecode compiled.
_ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


@dataclass(frozen=True)
class Row:
    """One figure, with the bound that it should keep, if any."""

    what: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self):
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


@dataclass(frozen=True)
class Run:
    """A whole process, from start to exit."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    stdout: str


def run(*command):
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        started = time.perf_counter()
        process = subprocess.Popen(
            [str(part) for part in command], stdout=stdout, stderr=stderr, env=_ENVIRONMENT
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        if process.returncode:
            raise RuntimeError(f"{command} failed:\n{stderr.read().decode()}")
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Run(seconds, cpu_seconds, usage.ru_maxrss / 1024, stdout.read().decode())


def hdstore(*arguments):
    return run(*HDSTORE, *arguments)


def median_run(*command, times=5):
    return sorted((run(*command) for _ in range(times)), key=lambda one: one.seconds)[times // 2]


class Bench:
    """`shared` holds treebanks/ and peers/; `work` is a scratch folder."""

    def __init__(self, shared: Path, work: Path):
        self.shared = shared
        self.work = work
        self.craft = shared / "treebanks" / "craft"

    @cached_property
    def craft_store(self):
        """A store of CRAFT's training articles. Copy it before changing it."""
        store = self.work / "craft.db"
        if not store.exists():
            hdstore("load", self.craft / "train", "--db", store)
        return store

    def scores(self, gold: Path, parses: str):
        test = self.work / "parses.mrg"
        test.write_text(parses, encoding="utf-8")
        return json.loads(hdstore("eval", gold, test, "--format", "json").stdout)
