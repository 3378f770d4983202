"""Order, bounded reading ahead, and the same results from several processes."""

import itertools
import os
import random
import signal
import subprocess

import pytest

import hdstore
from hdstore.batch.sentences import PAUSE
from hdstore.batch.stream import BATCH_SENTENCES, batches, in_order


@pytest.fixture
def store(sample_database):
    with hdstore.open(sample_database.path) as opened:
        yield opened


class Slow:
    def __init__(self, batch, is_done):
        self.batch, self.is_done = batch, is_done

    def done(self):
        return self.is_done

    def result(self):
        return self.batch


def test_results_keep_their_order_whichever_batch_ends_first():
    chance = random.Random(1)
    words = [str(number) for number in range(1000)]
    given = [item for word in words for item in [word, PAUSE][: 1 + (chance.random() < 0.02)]]
    results = in_order(batches(given, 7), lambda batch: Slow(batch, chance.random() < 0.5), 2)
    assert [sentence.tokens[0] for sentence in results] == words


def test_reading_ahead_is_bounded():
    numbers = itertools.count()
    results = in_order(batches(map(str, numbers), 10), lambda batch: Slow(batch, False), 2)
    assert len(list(itertools.islice(results, 1000))) == 1000
    assert next(numbers) <= 1000 + 8 * 10


def test_an_endless_input_streams(store):
    numbers = itertools.count()
    results = store.parse_many((f"she saw {number}" for number in numbers), model="pcfg")
    assert next(results).tokens == ("she", "saw", "0")
    assert next(numbers) <= BATCH_SENTENCES


def test_processes_give_what_one_gives(store):
    sentences = [tree.words() for tree in store.trees()][::4]
    sentences += [[], ["x"] * 999, ["zzyzx", "blorps"]]
    alone = list(store.parse_many(sentences, k=2))
    assert list(store.parse_many(sentences, k=2, jobs=2)) == alone
    assert [store.parse(sentence, k=2) for sentence in sentences[::9]] == alone[::9]


def test_a_workers_error_reaches_the_caller(store):
    with pytest.raises(hdstore.HdstoreError, match="nonesuch"):
        list(store.parse_many(["a"], grammar="nonesuch", jobs=2))


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_dead_worker_is_an_error_and_the_others_are_dismissed(store, monkeypatch):
    started, start = [], subprocess.Popen

    def recorded(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    results = store.parse_many(itertools.repeat("she left"), model="pcfg", jobs=2)
    next(results)
    started[0].kill()
    with pytest.raises(hdstore.HdstoreError, match="worker process ended"):
        list(results)
    assert [process.returncode for process in started] == [-signal.SIGKILL] * 2
