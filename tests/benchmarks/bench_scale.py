"""Parsing with two processes, from a long input, and with a store ten times the size."""

from tests.benchmarks import peers
from tests.benchmarks.bench_loading import SCALE, scaled_store
from tests.benchmarks.harness import Row, hdstore


def rows(bench):
    test = peers.dev40(bench)
    peers.warm_up(bench.craft_store)

    def parse(words, *options):
        return hdstore("parse", "--input", words, "--db", bench.craft_store, *options)

    short = parse(test.words)
    long_input = _long_input(bench)
    one, two = parse(long_input.words), parse(long_input.words, "--jobs", 2)
    yield Row("Sentences in the long input", long_input.count)
    yield Row("Long input: rate", long_input.count / one.seconds, "sentences/s")
    yield Row("Long input: peak memory", one.megabytes, "MB", at_most=400)
    yield Row("Long input: peak memory over dev40's", one.megabytes / short.megabytes)
    yield _flat_memory(bench, long_input)
    yield Row(
        "Long input: rate with --jobs 2 over one job", one.seconds / two.seconds, at_least=1.7
    )
    yield Row("Long input: --jobs 2 gives identical output", one.stdout == two.stdout, at_least=1)
    in_two = parse(test.words, "--jobs", 2)
    # Each worker starts up and reads the frequent words' rows, which a short input does not repay.
    yield Row(
        "dev40: rate with --jobs 2 over one job", short.seconds / in_two.seconds, at_least=1.6
    )

    larger = peers.measure(bench, scaled_store(bench), test)
    slowing = test.count / larger.rate / short.seconds
    yield Row(f"{SCALE} times CRAFT: time for dev40 over CRAFT's", slowing, at_most=1.5)
    yield Row(f"{SCALE} times CRAFT: F1", larger.f1)
    yield Row(f"{SCALE} times CRAFT: peak memory", larger.megabytes, "MB", at_most=400)


def _flat_memory(bench, long_input):
    """The long input fills the cache of words' rows, so more input should add nothing."""
    twice = bench.work / "twice.txt"
    twice.write_bytes(long_input.words.read_bytes() * 2)
    once, again = (
        hdstore("parse", "--fast", "--input", words, "--db", bench.craft_store).megabytes
        for words in (long_input.words, twice)
    )
    return Row("Twice the long input: peak memory over once", again / once, at_most=1.1)


def _long_input(bench):
    """Train's own sentences: seven times dev40, no longer, and with a vocabulary that grows."""
    export = ("export", "--max-length", 40, "--db", bench.craft_store, "--format")
    texts = (hdstore(*export, form).stdout for form in ("brackets", "words"))
    return peers.sentences(bench, "train40", *texts)
