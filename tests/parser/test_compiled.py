import errno
import os
import subprocess
import sys

from numba.core.caching import IndexDataCacheFile

from hdstore.parser.compiled import kernel


def test_a_kernel_runs_when_its_cache_cannot_be_saved(monkeypatch):
    attempts = []

    def refuse(*_):
        attempts.append(None)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", refuse)
    assert kernel(lambda number: number + 1)(2) == 3
    assert attempts


def test_with_the_compiler_turned_off(make_database, examples):
    path = make_database(examples / "arrow.mrg").path
    done = subprocess.run(
        [sys.executable, "-m", "hdstore", "parse", "time flies", "--db", path],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("error: NUMBA_DISABLE_JIT is set")
