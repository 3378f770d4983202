"""Loading: against NLTK, into a full store, and at ten times CRAFT."""

import os
import re
import shutil
import sys
import zlib
from pathlib import Path

from hdstore.store.database import Database
from tests.benchmarks.harness import Row, hdstore, run

SCALE = int(os.environ.get("HDSTORE_BENCH_SCALE", "10"))

NLTK_TRAINING = """
import pathlib, sys
from nltk import Nonterminal, Tree, induce_pcfg

productions = []
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    for tree in Tree.fromstring(f"(FILE {path.read_text(encoding='utf-8')})"):
        tree.set_label("TOP")
        tree.chomsky_normal_form(horzMarkov=2)
        productions += tree.productions()
print(len(induce_pcfg(Nonterminal("TOP"), productions).productions()))
"""

_CONTENT_WORD = re.compile(r"(?<=\()((?:NN|JJ|VB)\w*) ([A-Za-z])([^\s()]{3,})(?=\))")


def rows(bench):
    train = bench.craft / "train"
    nltk = run(sys.executable, "-c", NLTK_TRAINING, train)
    loading = _load_into_new(bench.work / "timed.db", train)
    yield Row("NLTK: read, binarize and induce_pcfg", nltk.seconds, "s")
    yield Row("Load CRAFT train", loading.seconds, "s")
    yield Row("Load time over NLTK's", loading.seconds / nltk.seconds, at_most=0.5)
    yield Row("Load CPU time over NLTK's", loading.cpu_seconds / nltk.cpu_seconds, at_most=0.5)
    yield Row("Peak memory while loading", loading.megabytes, "MB", at_most=500)
    yield Row("Size of the store", _megabytes(bench.work / "timed.db"), "MB")

    article = sorted((bench.craft / "dev").iterdir())[0]
    empty = bench.work / "empty.db"
    Database.open(empty, create=True).close()  # so that creating it is no part of the time
    to_empty = _seconds_to_add(article, empty, bench.work)
    to_full = _seconds_to_add(article, bench.work / "timed.db", bench.work)
    yield Row("Add one article to an empty store", to_empty, "s")
    yield Row("Add it to the full store, over that", to_full / to_empty, at_most=1.3)

    store = bench.work / f"craft-x{SCALE}.db"
    larger = _load_into_new(store, varied_treebank(bench, SCALE))
    yield Row(f"Load {SCALE} times CRAFT", larger.seconds, "s")
    per_copy = larger.seconds / SCALE / loading.seconds
    yield Row("Its time for each tree, over CRAFT's", per_copy, at_most=1.5)
    yield Row("Its peak memory", larger.megabytes, "MB", at_most=500)
    yield Row("Its vocabulary, over CRAFT's", _words(store) / _words(bench.work / "timed.db"))
    yield Row("Its store", _megabytes(store), "MB")


def scaled_store(bench, times=SCALE):
    """A store of `times` varied copies of CRAFT train, built once. Copy it before changing it."""
    store = bench.work / f"craft-x{times}.db"
    if not store.exists():
        hdstore("load", varied_treebank(bench, times), "--db", store)
    return store


def varied_treebank(bench, times):
    """A folder of CRAFT train and copies of it, each with half its content words respelled."""
    folder = bench.work / f"craft-x{times}"
    folder.mkdir(exist_ok=True)
    for path in sorted((bench.craft / "train").iterdir()):
        text = path.read_text(encoding="utf-8")
        for copy in range(times):
            varied = _respelled(text, copy) if copy else text
            (folder / f"{copy:02}-{path.name}").write_text(varied, encoding="utf-8")
    return folder


def _respelled(text, copy):
    """The new letters go inside the word, so that its capital and its ending stay."""
    infix = "".join(chr(ord("a") + int(digit)) for digit in f"{copy:02}")

    def respell(found):
        tag, initial, rest = found.groups()
        is_chosen = zlib.adler32(rest.encode()) * 2654435761 >> (16 + copy % 16) & 1
        return f"{tag} {initial}{infix}{rest}" if is_chosen else found[0]

    return _CONTENT_WORD.sub(respell, text)


def _load_into_new(store, *arguments):
    store.unlink(missing_ok=True)
    return hdstore("load", *arguments, "--db", store)


def _seconds_to_add(article, store, work):
    """The median of five, each on a new copy that has reached the disk."""
    seconds = []
    for _ in range(5):
        copy = shutil.copy(store, work / "added.db")
        with Path(copy).open("rb+") as file:
            os.fsync(file.fileno())
        seconds.append(hdstore("load", article, "--db", copy).seconds)
    return sorted(seconds)[2]


def _words(store):
    counted = hdstore("sql", "SELECT count(*) FROM word", "--format", "csv", "--db", store)
    return int(counted.stdout.split()[-1])


def _megabytes(path):
    return path.stat().st_size / 2**20
