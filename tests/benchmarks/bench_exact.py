"""The four exact models, smoothed, on CRAFT."""

from hdstore.models.registry import EXACT_MODELS
from tests.benchmarks import peers
from tests.benchmarks.harness import Row


def rows(bench):
    test = peers.dev40(bench)
    for name in EXACT_MODELS:
        own = peers.measure(bench, bench.craft_store, test, "--model", name)
        yield Row(f"{name}: F1 on dev40", own.f1)
        yield Row(f"{name}: rate", own.rate, "sentences/s", at_least=10)
        yield Row(f"{name}: peak memory", own.megabytes, "MB")
