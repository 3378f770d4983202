"""What the parsing benchmarks share: test sets, and BLLIP's result on this machine.

HDSTORE_BENCH_EVERY=N takes every Nth sentence only, for a quick look.
"""

import json
import os
import sys
import tarfile
from dataclasses import asdict, dataclass
from pathlib import Path

from tests.benchmarks.harness import HDSTORE, hdstore, median_run, run

EVERY = int(os.environ.get("HDSTORE_BENCH_EVERY", "1"))
BLLIP_DEFAULT, BLLIP_FAST = 21, 5  # its over-parsing setting

# Split by file, so that no text is on both sides. The other six files are counted.
MASC_TEST = ("118CWL050.mrg", "Article247_327.mrg", "ch5.mrg", "NapierDianne.mrg")

BLLIP = """
import sys
from bllipparser import RerankingParser

parser = RerankingParser()
parser.load_parser_model(sys.argv[1], nbest=1, overparsing=int(sys.argv[2]), small_corpus=False)
for line in open(sys.argv[3], encoding="utf-8"):
    parses = parser.parse(line.rstrip("\\n").split(" "), rerank=False)
    print(str(parses[0].ptb_parse).replace("(S1", "(TOP", 1) if len(parses) else "(())")
"""


@dataclass(frozen=True)
class Sentences:
    """Files of gold trees and of their words, a sentence a line."""

    gold: Path
    words: Path
    count: int


@dataclass(frozen=True)
class Measured:
    """A parser's whole process on one test set. `rate` is sentences a second."""

    f1: float
    rate: float
    megabytes: float


def sentences(bench, name, gold, words):
    """Writes every Nth line of the two texts to the work folder."""
    paths = [bench.work / f"{name}-every{EVERY}.{suffix}" for suffix in ("mrg", "txt")]
    for path, text in zip(paths, (gold, words), strict=True):
        lines = text.removesuffix("\n").split("\n")[::EVERY]
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return Sentences(*paths, len(lines))


def held_out(bench, name, *paths):
    """The trees in some files, of any length, cleaned as `load` cleans them."""
    store = bench.work / f"{name}-gold.db"
    hdstore("load", *paths, "--held-out", "--db", store)
    texts = (hdstore("export", "--format", form, "--db", store) for form in ("brackets", "words"))
    return sentences(bench, name, *(text.stdout for text in texts))


def dev40(bench):
    paths = (bench.craft / "dev40.mrg", bench.craft / "dev40.txt")
    return sentences(bench, "dev40", *(path.read_text(encoding="utf-8") for path in paths))


def masc(bench):
    """A store of six files of MASC, and the other four as a test set. Copy the store to train."""
    folder, store = bench.shared / "treebanks" / "masc", bench.work / "masc.db"
    counted = [path for path in sorted(folder.glob("*.mrg")) if path.name not in MASC_TEST]
    hdstore("load", *counted, "--name", "masc", "--db", store)
    return store, held_out(bench, "masc", *(folder / name for name in MASC_TEST))


def warm_up(store, *options):
    """Compiles the kernels, and brings the store into the system's cache."""
    for k in (1, 2):  # a plain parse sometimes turns to the k best
        hdstore("parse", "The mice were small .", "-k", k, "--db", store, *options)


def measure(bench, store, test, *options, times=1):
    """`hdstore parse` with these options: the median of so many runs."""
    warm_up(store, *options)
    command = *HDSTORE, "parse", "--input", test.words, "--db", store, *options
    return _measured(bench, test, median_run(*command, times=times))


def bllip(bench, overparsing=BLLIP_DEFAULT):
    """BLLIP on dev40. It takes minutes, so it runs once for each work folder."""
    kept = bench.work / f"bllip-{overparsing}-every{EVERY}.json"
    if not kept.exists():
        with tarfile.open(bench.shared / "peers" / "bllip-craft-model.tar.xz") as archive:
            archive.extractall(bench.work, filter="data")
        test, model = dev40(bench), bench.work / "bllip-craft-model"
        process = run(sys.executable, "-c", BLLIP, model, overparsing, test.words)
        kept.write_text(json.dumps(asdict(_measured(bench, test, process))))
    return Measured(**json.loads(kept.read_text()))


def _measured(bench, test, process):
    f1 = bench.scores(test.gold, process.stdout)["f1"]
    return Measured(f1, test.count / process.seconds, process.megabytes)
