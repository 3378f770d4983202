"""The trained models: accuracy, speed and cost of training, on CRAFT and on a small treebank."""

import shutil
import subprocess
import time
from contextlib import suppress

import psutil

from hdstore.evaluation.brackets import scored_brackets, scored_words
from hdstore.evaluation.parseval import evaluate
from hdstore.models.latent.product import GrammarProduct
from hdstore.models.markov.model import MarkovModel
from hdstore.models.reranked.candidates import FirstStage
from hdstore.parser.results import Sentence
from hdstore.store.corpus import head_finder
from hdstore.store.database import Database
from hdstore.store.sqlite.connections import driver
from hdstore.trees.reading import read_tree
from tests.benchmarks import peers
from tests.benchmarks.harness import HDSTORE, Row, Run, hdstore


def train(model, store):
    """Training has worker processes, so their time and memory are sampled and added up."""
    started, cpu_seconds, peak = time.perf_counter(), {}, 0
    parent = psutil.Popen([*HDSTORE, "train", model, "--db", store], stdout=subprocess.DEVNULL)
    while parent.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
            cpu_seconds |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
        time.sleep(0.25)
    if parent.returncode:
        raise RuntimeError(f"train {model} failed")
    return Run(time.perf_counter() - started, sum(cpu_seconds.values()), peak / 2**20, "")


def oracles(store, test):
    """The F1 of the best choice among markov's 50 best, and among all the candidates."""
    gold = [read_tree(line) for line in test.gold.read_text(encoding="utf-8").split("\n") if line]
    sentences = [Sentence(tuple(tree.words())) for tree in gold]
    among_markov, among_all = [], []
    with Database.open(store) as database, database.reading() as connection:
        latent = GrammarProduct(driver(connection))
        first_stage = FirstStage(MarkovModel(connection), latent, head_finder(connection))
        for tree, candidates in zip(gold, first_stage.propose(sentences), strict=True):
            listed = [parse.tree for parse in candidates.markov.parses]
            among_markov.append(nearest(tree, listed))
            among_all.append(nearest(tree, candidates.trees or listed))
    return evaluate(gold, among_markov).f1, evaluate(gold, among_all).f1


def nearest(gold, candidates):
    right, scored = scored_brackets(gold), scored_words(gold)

    def errors(tree):
        found = scored_brackets(tree, scored)
        return ((right - found) + (found - right)).total()

    return min(candidates, key=errors)


def small_rows(bench):
    counted, test = peers.masc(bench)
    store = shutil.copy(counted, bench.work / "masc-trained.db")
    hdstore("train", "reranker", "--db", store)
    markov, latent, reranked = (
        peers.measure(bench, store, test, "--model", model).f1
        for model in ("markov", "latent", "reranked")
    )
    yield Row("MASC: F1 of markov", markov)
    yield Row("MASC: F1 of latent", latent)
    yield Row("MASC: F1 of reranked", reranked)
    yield Row("MASC: reranked's gain over markov", reranked - markov, at_least=0)


def craft_rows(bench):
    store = shutil.copy(bench.craft_store, bench.work / "trained.db")
    runs = [train(what, store) for what in ("latent", "reranker")]
    yield Row("train latent", runs[0].cpu_seconds, "CPU s", at_most=600)
    yield Row("train reranker", runs[1].cpu_seconds, "CPU s")
    yield Row("All training: time", sum(run.seconds for run in runs) / 60, "min", at_most=30)
    yield Row("All training: peak memory", max(run.megabytes for run in runs), "MB", at_most=4096)
    yield from parsing_rows(bench, store)


def parsing_rows(bench, store):
    test = peers.dev40(bench)
    latent, reranked = (
        peers.measure(bench, store, test, "--model", model) for model in ("latent", "reranked")
    )
    yield Row("latent: F1 on dev40", latent.f1, at_least=86.0)
    yield Row("latent: rate", latent.rate, "sentences/s")
    yield Row("latent: peak memory", latent.megabytes, "MB")
    yield Row("reranked: F1 on dev40", reranked.f1, at_least=89.5)
    yield Row("reranked: rate", reranked.rate, "sentences/s")
    yield Row("reranked: peak memory", reranked.megabytes, "MB", at_most=800)
    ratio = reranked.rate / peers.bllip(bench).rate
    yield Row("reranked: rate over BLLIP's default", ratio, "times", at_least=7)
    # Last, because it makes this process large, and a child's peak memory starts from its parent's.
    of_markov, of_all = oracles(store, test)
    yield Row("Oracle F1 of markov's 50 best", of_markov)
    yield Row("Oracle F1 with latent's candidates too", of_all)


def rows(bench):
    # The small treebank goes first, so that the kernels are compiled before training is timed.
    yield from small_rows(bench)
    yield from craft_rows(bench)
