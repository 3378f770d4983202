"""The neural model: accuracy on four treebanks, speed and memory, and teaching the counts.

Training takes one or two hours of CPU. A trained store in the work folder is used again.
"""

import json
import shutil

from tests.benchmarks import peers
from tests.benchmarks.harness import Row, hdstore

NEURAL = ("--model", "neural")


def trained(bench, name, trees):
    """Yields the cost of training, unless it was done before, and returns the store."""
    store = bench.work / f"neural-{name}.db"
    if not store.exists():
        hdstore("load", trees, "--db", store)
    count = hdstore(
        "sql", "SELECT count(*) AS n FROM neural_file", "--format", "json", "--db", store
    )
    if not json.loads(count.stdout)[0]["n"]:
        run = hdstore("train", "neural", "--db", store)
        yield Row(f"{name}: training", run.seconds / 60, "min")
        yield Row(f"{name}: training", run.cpu_seconds / 60, "CPU min")
    return store


def craft_rows(bench):
    store = yield from trained(bench, "CRAFT", bench.craft / "train")
    neural = peers.measure(bench, store, peers.dev40(bench), *NEURAL)
    yield Row("CRAFT: F1 on dev40", neural.f1, at_least=90.5)
    yield Row("CRAFT: rate", neural.rate, "sentences/s")
    yield Row("CRAFT: peak memory", neural.megabytes, "MB", at_most=1500)
    ratio = neural.rate / peers.bllip(bench).rate
    yield Row("CRAFT: rate over BLLIP's default", ratio, "times", at_least=3)


def gum_rows(bench):
    gum = bench.shared / "treebanks" / "gum"
    store = yield from trained(bench, "GUM", gum / "train")
    test = peers.held_out(bench, "gum", gum / "dev")
    parses = hdstore("parse", "--input", test.words, "--db", store, *NEURAL).stdout
    (bench.work / "gum-parses.mrg").write_text(parses, encoding="utf-8")
    scores = evaluate(test.gold, bench.work / "gum-parses.mrg", "--max-length", 40)
    yield Row("GUM: F1 on dev, at most 40 words", scores["f1"], at_least=91.0)
    yield from teaching_rows(bench, store)


def teaching_rows(bench, teacher):
    words, trees = bench.work / "craft-train.txt", bench.work / "craft-taught.mrg"
    exported = hdstore("export", "--format", "words", "--db", bench.craft_store)
    words.write_text(exported.stdout, encoding="utf-8")
    parsed = hdstore("parse", "--input", words, "--jobs", 2, "--db", teacher, *NEURAL)
    trees.write_text(parsed.stdout, encoding="utf-8")
    store, test = shutil.copy(teacher, bench.work / "taught.db"), peers.dev40(bench)
    before = peers.measure(bench, store, test).f1
    yield Row("GUM's markov on dev40", before)
    yield Row("GUM's neural on dev40", peers.measure(bench, store, test, *NEURAL).f1)
    hdstore("load", trees, "--db", store)
    yield Row("GUM's markov, taught", peers.measure(bench, store, test).f1, at_least=before)


def dependency_rows(bench, name, prefix, at_least):
    train, test = (
        bench.shared / "treebanks" / "ud" / f"{prefix}-ud-{part}.conllu.gz"
        for part in ("train", "test")
    )
    store = yield from trained(bench, name, train)
    parsed = hdstore("parse", "--input", test, "--format", "conllu", "--db", store, *NEURAL)
    (bench.work / "parses.conllu").write_text(parsed.stdout, encoding="utf-8")
    yield Row(
        f"{name}: LAS", evaluate(test, bench.work / "parses.conllu")["las"], at_least=at_least
    )
    yield Row(f"{name}: peak memory", parsed.megabytes, "MB", at_most=1500)


def evaluate(gold, test, *options):
    return json.loads(hdstore("eval", gold, test, "--format", "json", *options).stdout)


def rows(bench):
    yield from craft_rows(bench)
    yield from dependency_rows(bench, "French-Sequoia", "fr_sequoia", 90.0)
    yield from dependency_rows(bench, "English-EWT", "en_ewt", 86.5)
    yield from gum_rows(bench)
