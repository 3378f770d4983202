"""Dependency parsing on the test parts of three UD treebanks, timed beside UDPipe 1.

UDPipe's accuracy is its published one; udpipe_peer.py says how the timed model is trained. That
takes some minutes, once for each work folder.
"""

import gzip
import json
import os
import re
import sys
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from tests.benchmarks.harness import HDSTORE, Row, hdstore, run

UDPIPE = (sys.executable, Path(__file__).with_name("udpipe_peer.py"))
ROUNDS = 11
FIGURES = {"upos": "UPOS", "features": "features", "lemmas": "lemmas", "uas": "UAS", "las": "LAS"}

# What UDPipe 1's manual gives for UD 2.5: UPOS, features and lemmas, and then LAS from raw text.
PUBLISHED = {
    "en_ewt": (94.4, 95.4, 96.4, 77.0),
    "fr_sequoia": (97.1, 95.9, 97.8, 82.1),
    "hu_szeged": (90.7, 88.2, 88.7, 67.2),
}
LEAST_LAS = {"en_ewt": 82.0, "fr_sequoia": 85.5, "hu_szeged": 72.5}
TAGGING_MARGIN = 0.5


def rows(bench):
    for name in PUBLISHED:
        yield from _treebank(bench, name)


def _treebank(bench, name):
    train, test = (_unpacked(bench, f"{name}-ud-{part}.conllu") for part in ("train", "test"))
    store = bench.work / f"dependencies-{name}.db"
    store.unlink(missing_ok=True)
    yield Row(f"{name}: load", hdstore("load", train, "--db", store).seconds, "s")

    *tagging, raw_las = PUBLISHED[name]
    bounds = {key: figure - TAGGING_MARGIN for key, figure in zip(FIGURES, tagging, strict=False)}
    parse = (*HDSTORE, "parse", "--input", test, "--db", store)
    parses = run(*parse).stdout  # which also compiles the kernels before they are timed
    yield from _scores(
        bench, f"{name}, gold words", test, parses, bounds | {"las": LEAST_LAS[name]}
    )

    raw = bench.work / "raw.txt"
    raw.write_text(_text(test.read_text(encoding="utf-8")), encoding="utf-8")
    parses = hdstore("parse", "--raw", "--input", raw, "--format", "conllu", "--db", store).stdout
    yield from _scores(bench, f"{name}, raw text", test, parses, {"las": raw_las})

    model = bench.work / f"{name}.udpipe"
    if not model.exists():
        run(*UDPIPE, "train", model, train)
    yield from _side_by_side(name, parse, (*UDPIPE, "parse", model, test))


def _unpacked(bench, name):
    path = bench.work / name
    path.write_bytes(gzip.decompress((bench.shared / "treebanks/ud" / f"{name}.gz").read_bytes()))
    return path


def _text(conllu):
    """As in the CoNLL 2018 shared task: sentences run together, and blank lines part paragraphs."""
    lines = re.findall("(?m)^# (?:newdoc|newpar|text = (.*))", conllu)
    return "".join(f"{text} " if text else "\n\n" for text in lines).strip() + "\n"


def _scores(bench, title, gold, parses, bounds):
    parsed = bench.work / "parsed.conllu"
    parsed.write_text(parses, encoding="utf-8")
    scores = json.loads(hdstore("eval", gold, parsed, "--format", "json").stdout)
    for key, figure in FIGURES.items():
        yield Row(f"{title}: {figure}", scores[key], at_least=bounds.get(key))


def _side_by_side(name, own_command, peer_command):
    """Whole processes, taking turns, so that a change in the machine's speed falls on both."""
    with _one_core():
        pairs = [(run(*own_command), run(*peer_command)) for _ in range(ROUNDS)]
    for parser, runs in zip(("hdstore", "UDPipe 1"), zip(*pairs, strict=True), strict=True):
        title, most = f"{name}, {parser}", 500 if parser == "hdstore" else None
        yield Row(f"{title}: time", median(one.seconds for one in runs), "s")
        yield Row(f"{title}: CPU time", median(one.cpu_seconds for one in runs), "s")
        yield Row(f"{title}: peak memory", max(one.megabytes for one in runs), "MB", at_most=most)
    ratio = median(peer.cpu_seconds / own.cpu_seconds for own, peer in pairs)
    yield Row(f"{name}: speed over UDPipe 1's, by CPU time", ratio, at_least=1)


@contextmanager
def _one_core():
    """Child processes inherit it. Only Linux offers the choice."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
