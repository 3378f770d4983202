"""Tree search beside nltk.tgrep, and the saved queries, each as a whole command on CRAFT."""

import json
import shutil
import sys

from tests.benchmarks.harness import HDSTORE, Row, hdstore, median_run, run
from tests.conftest import DATA

# Each pattern, NLTK's spelling of it, and the number of nodes that Tregex finds.
SEARCHES = (
    ("VP < (NP $+ PP)", "VP < (NP $. PP)", 3032),
    ("NP << (NN < gene)", "NP << (NN < gene)", 2531),
)
# NLTK is given trees that are already cleaned, one a line, so that it finds the same nodes.
NLTK = """
import sys
from nltk.tgrep import tgrep_nodes
from nltk.tree import ParentedTree

with open(sys.argv[1], encoding="utf-8") as lines:
    trees = [ParentedTree.fromstring(line, leaf_pattern=r"[^ ()\\n]+") for line in lines]
print(sum(map(len, tgrep_nodes(sys.argv[2], trees))))
"""
# The commonest words are the slowest.
GIVEN_A_WORD = (
    "frames verb=is",
    "dependents head=is",
    "heads dependent=the",
    "attachment verb=is noun=mice preposition=in",
    "examples head=of",
    "concordance word=the",
)
OTHERS = ("expansions", "compare first=train second=dev", "coverage treebank=dev")


def rows(bench):
    store = bench.craft_store
    cleaned = bench.work / "craft-cleaned.mrg"
    cleaned.write_text(hdstore("export", "--db", store).stdout, encoding="utf-8")
    for pattern, in_tgrep, expected in SEARCHES:
        ours = median_run(*HDSTORE, "search", pattern, "--count", "--db", store)
        theirs = run(sys.executable, "-c", NLTK, cleaned, in_tgrep)
        for who, one in (("search", ours), ("nltk.tgrep", theirs)):
            yield Row(f"{who} `{pattern}`: matches", int(one.stdout), "", expected, expected)
            yield Row(f"{who} `{pattern}`", one.seconds, "s")
        ratio = theirs.seconds / ours.seconds
        yield Row(f"search `{pattern}`: speed over NLTK's", ratio, "times", at_least=20)
    original = hdstore("search", "NP-SBJ < PRP", "--original", "--count", "--db", store)
    yield Row("search `NP-SBJ < PRP` --original", original.seconds, "s", at_most=2)
    cases = json.loads((DATA / "patterns" / "cases.json").read_text())
    slowest = max(
        hdstore("search", case["pattern"], "--count", "--db", store, *original).seconds
        for case in cases
        if "or_error_mentions" not in case
        for original in [["--original"] * case["original"]]
    )
    yield Row("search: the slowest of the cases of patterns", slowest, "s", at_most=2)

    with_dev = shutil.copy(store, bench.work / "craft-with-dev.db")
    hdstore("load", bench.craft / "dev", "--held-out", "--db", with_dev)
    for query in GIVEN_A_WORD + OTHERS:
        seconds = median_run(*HDSTORE, "query", *query.split(), "--db", with_dev, times=3).seconds
        yield Row(f"query {query}", seconds, "s", at_most=1 if query in GIVEN_A_WORD else None)
