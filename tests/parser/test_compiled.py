import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from hdstore.parser.compiled import inlined, kernel


class Scaled(NamedTuple):
    rows: np.ndarray
    factor: float


@inlined
def _entry_of(scaled, row, column=1):
    return scaled.factor * scaled.rows[row, column]


def _column_sum(pair, negate):
    scaled, out = pair
    for row in range(len(scaled.rows)):
        out[0] += _entry_of(scaled, row=row)
    return -out[0] if negate else out[0]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_a_kernel_reads_each_layout_and_type_of_array(cache):
    column_sum = kernel(_column_sum)
    square = np.arange(16.0).reshape(4, 4)
    frozen = np.frombuffer(square.tobytes()).reshape(4, 4)
    for rows in square, square.T, square[::-2, 1:], square.astype(np.int16), frozen:
        out = np.zeros(1)
        assert column_sum((Scaled(rows, 0.5), out), True) == -out[0] == -rows[:, 1].sum() / 2
    assert column_sum((Scaled(square, np.float64(1)), np.zeros(1)), np.False_) == 28
    assert len(list(cache.iterdir())) == 4


def test_a_kernel_refuses_what_it_cannot_take(cache):
    @kernel
    def steps(stop, step):
        return len(range(0, stop, step))

    assert steps(10, np.int32(3)) == 4
    with pytest.raises(TypeError, match="not list"):
        steps([10], 3)
    with pytest.raises(OverflowError):
        steps(2**70, 3)
    with pytest.raises(RuntimeError, match="steps failed"):
        steps(10, 0)


def test_cached_code_runs_without_numba_until_it_is_stale_or_damaged(cache, tmp_path):
    def run():
        done = subprocess.run([sys.executable, "-B", script], capture_output=True, text=True)
        assert done.stderr == ""
        return done.stdout.split()

    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        "from hdstore.parser.compiled import kernel\n"
        "from neighbour import STEP\n"
        "print(kernel(lambda n: n + STEP)(2), 'numba' in sys.modules)\n"
    )
    (tmp_path / "neighbour.py").write_text("STEP = 1\n")
    assert (run(), run()) == (["3", "True"], ["3", "False"])
    (tmp_path / "neighbour.py").write_text("STEP = 5\n")
    assert run() == ["7", "True"]
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes()[:-300] + bytes(300))
    assert run() == ["7", "True"]


def test_a_kernel_runs_when_its_cache_cannot_be_saved(cache):
    cache.write_text("a file, where a folder should be")
    assert kernel(lambda number: number + 1)(2) == 3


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
