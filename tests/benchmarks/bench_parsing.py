"""The default model beside BLLIP: accuracy, speed, memory and the time to start."""

import json
from contextlib import chdir
from tempfile import TemporaryDirectory

from tests.benchmarks import peers
from tests.benchmarks.harness import HDSTORE, Row, hdstore, median_run, run
from tests.benchmarks.plot import plot_speed_against_f1


def rows(bench):
    yield from _dev40(bench)
    yield from _other_sentences(bench)
    yield from _starting(bench)


def _dev40(bench):
    store, test = bench.craft_store, peers.dev40(bench)
    bllip, bllip_fast = peers.bllip(bench), peers.bllip(bench, peers.BLLIP_FAST)
    yield Row("Sentences of dev40", test.count)
    for name, peer in (("BLLIP", bllip), ("BLLIP, fast", bllip_fast)):
        yield Row(f"{name}: F1", peer.f1)
        yield Row(f"{name}: rate", peer.rate, "sentences/s")
        yield Row(f"{name}: peak memory", peer.megabytes, "MB")
    points = {"BLLIP": bllip, "BLLIP, fast": bllip_fast}
    for options, f1, times in (((), 87.1, 35), (("--fast",), 85, 65)):
        name = " ".join(("markov", *options))
        own = points[name] = peers.measure(bench, store, test, *options, times=5)
        yield Row(f"{name}: F1", own.f1, at_least=f1)
        yield Row(f"{name}: rate", own.rate, "sentences/s", at_least=20)
        yield Row(f"{name}: rate over BLLIP's default", own.rate / bllip.rate, at_least=times)
        yield Row(f"{name}: peak memory", own.megabytes, "MB", at_most=400)
    plot_speed_against_f1(points, bench.work / "speed-f1.svg")


def _other_sentences(bench):
    every_length = peers.held_out(bench, "dev", bench.craft / "dev")
    for name, store, test in (
        ("CRAFT dev, all lengths", bench.craft_store, every_length),
        ("MASC, all lengths", *peers.masc(bench)),
    ):
        own = peers.measure(bench, store, test)
        yield Row(f"{name}: F1", own.f1)
        yield Row(f"{name}: rate", own.rate, "sentences/s")
        yield Row(f"{name}: F1 with --fast", peers.measure(bench, store, test, "--fast").f1)

    longest = _longest_sentence(bench.craft_store, bench.work / "dev-gold.db")
    process = hdstore("parse", longest, "--format", "json", "--db", bench.craft_store)
    result = json.loads(process.stdout)
    name = f"The {len(result['tokens'])}-word sentence"
    yield Row(f"{name}: parsed with no fallback", result["status"] == "ok", at_least=1)
    yield Row(f"{name}: time", process.seconds, "s")
    yield Row(f"{name}: peak memory", process.megabytes, "MB", at_most=2048)


def _longest_sentence(*stores):
    query = "SELECT length, sentence FROM tree ORDER BY length DESC LIMIT 1"
    found = (
        json.loads(hdstore("sql", query, "--format", "json", "--db", db).stdout) for db in stores
    )
    return max((row["length"], row["sentence"]) for (row,) in found)[1]


def _starting(bench):
    store = ("--db", bench.craft_store)
    sentence = "The mutant mice showed a marked reduction in the size of the retina ."
    for name, arguments, bound in (
        ("One sentence from a cold process", ("parse", sentence, "--format", "tree", *store), 2),
        ("--help", ("--help",), 0.3),
        ("sql with a simple query", ("sql", "SELECT count(*) FROM tree", *store), 0.8),
    ):
        yield Row(name, median_run(*HDSTORE, *arguments).seconds, "s", at_most=bound)
    with TemporaryDirectory() as empty, chdir(empty):
        no_caches = f"NUMBA_CACHE_DIR={empty}", f"XDG_CACHE_HOME={empty}"
        first = run("env", *no_caches, *HDSTORE, "parse", sentence)
    yield Row("The very first parse, which compiles and counts the sample", first.seconds, "s")
