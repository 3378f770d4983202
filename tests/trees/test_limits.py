import gzip
import subprocess
import sys

import pytest

from hdstore import limits
from hdstore.errors import InputError
from hdstore.trees.reading import read_tree, read_trees
from hdstore.trees.writing import to_prolog

MEMORY_CAP = 200 * 2**20
READ_UNDER_CAP = f"""
import resource, sys
from hdstore.errors import InputError
from hdstore.text.decoding import decode
from hdstore.text.sources import find_sources
from hdstore.trees.reading import read_trees

resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP}, {MEMORY_CAP}))
try:
    for source in find_sources(sys.argv[1:]):
        list(read_trees(decode(source.data, source.name), source.name))
except InputError as error:
    print(error)
"""


def deep(size):
    return "(TOP " + "(NP " * (size - 1) + "(NN moth)" + ")" * size


def wide(size):
    return "(TOP (NP" + " (NN moth)" * size + "))"


def long_word(size):
    return f"(TOP (NN {'a' * size}))"


LIMITS = {
    deep: limits.MAX_TREE_DEPTH,
    wide: limits.MAX_TREE_WORDS,
    long_word: limits.MAX_TOKEN_CHARACTERS,
}


@pytest.mark.parametrize("make", LIMITS)
def test_a_tree_at_the_limit_reads_and_one_past_it_is_skipped_alone(make):
    limit = LIMITS[make]
    errors = []
    reads = read_trees(f"{make(limit + 1)}\n{make(limit)}", "f.mrg", on_bad=errors.append)
    assert [str(read.tree) for read in reads] == [make(limit)]
    assert [(error.line, f"{limit:,}" in error.problem) for error in errors] == [(1, True)]
    assert str(next(read_trees(to_prolog(read_tree(make(limit))), "f.pl")).tree) == make(limit)


def test_the_root_that_is_added_counts_as_a_level():
    # Otherwise a tree could be loaded whose export could not.
    with pytest.raises(InputError, match="deeper"):
        list(read_trees(deep(limits.MAX_TREE_DEPTH).replace("TOP", "NP"), "f.mrg"))


HUGE = {
    "deep": lambda: deep(200_000).encode(),
    "wide": lambda: wide(190_000).encode(),
    "wider": lambda: wide(2_000_000).encode(),
    "word": lambda: long_word(20_000_000).encode(),
    "only brackets": lambda: b"(" * 10_000_000,
    "deep list": lambda: b"[s,[" * 2_000_000,
    "long atom": lambda: b"[s,['" + b"a''" * 3_000_000 + b"']].",
    "gzip": lambda: gzip.compress(b" " * 2**20) * 2_000,
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize("kind", HUGE)
def test_huge_input_is_refused_under_a_memory_cap(tmp_path, kind):
    (tmp_path / "huge").write_bytes(HUGE[kind]())
    command = [sys.executable, "-c", READ_UNDER_CAP, tmp_path / "huge"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.stderr == ""
    assert "the limit of" in result.stdout
    assert len(result.stdout) < 400
