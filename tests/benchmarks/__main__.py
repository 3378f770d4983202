"""Runs hdstore beside its peers: `python -m tests.benchmarks [SECTION...]`."""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.harness import Bench

HERE = Path(__file__).parent
SECTIONS = sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py"))


def describe(row):
    bounds = [
        f"{words} {bound:g}"
        for words, bound in (("at least", row.at_least), ("at most", row.at_most))
        if bound is not None
    ]
    verdict = f"{', '.join(bounds)}: {'met' if row.met else 'MISSED'}" if bounds else ""
    return f"{row.what:<62}{row.value:>12,.2f} {row.unit:<12}{verdict}".rstrip()


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
    options.add_argument("--shared", type=Path, default=HERE.parents[2] / "shared")
    options.add_argument("--work", type=Path, help="keep stores here, and reuse them")
    chosen = options.parse_args()
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(chosen.shared, chosen.work or Path(scratch))
        bench.work.mkdir(parents=True, exist_ok=True)
        for section in chosen.sections or SECTIONS:
            print(f"\n{section}", flush=True)
            for row in importlib.import_module(f"tests.benchmarks.bench_{section}").rows(bench):
                print(describe(row), flush=True)
                missed += not row.met
    sys.exit(1 if missed else 0)


main()
