"""The kernels' hash tables, against a dict; and their factors in batches, against one by one."""

from random import Random

import numpy as np
import pytest

from hdstore.models.markov.kernel import factors
from hdstore.models.markov.kernel.buckets import BUCKET, bucket_of, insert, look_up
from hdstore.models.markov.kernel.tally import Tally, ask, forget, score_edges, settle
from hdstore.parser.compiled import kernel


@kernel
def look_up_each(keys, values, rows, table, key, found):
    for at in range(len(key)):
        found[at] = look_up(keys, values, bucket_of(keys, rows, table[at], key[at]), key[at], -1.0)


@kernel
def ask_each(estimates, rows, tally, factor, events, places, powers, sums):
    ask(estimates, rows, tally, sums, 0, factor, events[0, factors.OUTCOME], 0.5)  # never settled
    forget(tally)
    for at in range(len(events)):
        for column in range(events.shape[1]):
            tally.event[column] = events[at, column]
        outcome = events[at, factors.OUTCOME]
        ask(estimates, rows, tally, sums, places[at], factor, outcome, 0.0, powers[at])
    settle(estimates, tally, sums)


@kernel
def score_all(edges, weights, best):
    return score_edges(edges, weights, best, 0, len(edges))


@pytest.mark.parametrize("buckets", [1, 20, 200])
def test_a_table_holds_what_a_dict_does_however_far_it_spills(buckets):
    random = Random(buckets)
    entries = [
        (random.randrange(3), random.getrandbits(64) - 2**63, random.choice((0.0, random.random())))
        for _ in range(400)
    ]
    table, key, value = map(np.array, zip(*entries, strict=True))
    rows = np.array([(word, word * buckets, buckets) for word in range(3)])
    keys, present = np.zeros(1000 * BUCKET, np.int64), np.r_[:300, :50]  # some come twice
    last = insert(keys, keys.view(float), rows, table[present], key[present], value[present])
    assert last == np.flatnonzero(keys)[-1] // BUCKET
    found = np.empty(len(key))
    look_up_each(keys, keys.view(float), rows, table, key, found)
    assert found.tolist() == [*value[:300], *[-1] * 100]


def test_sums_do_not_depend_on_what_waits_or_is_remembered(make_database, random_treebank, opened):
    model, sql = opened(make_database(random_treebank(1), heads="left"))
    words, estimates = ["fox", "ran", "oak", "newt"], model._estimates
    estimates.prepare(words)
    ids = [symbol for (symbol,) in sql("SELECT id FROM markov_symbol WHERE label != 'TOP'")]
    random, size = np.random.default_rng(0), 30_000
    columns = dict.fromkeys(("label", "head_child", "head_tag", "previous", "outcome"), ids)
    columns |= {"head_word": range(len(words)), "side": (1, 2), "reach": (0, 1)}
    events = {name: random.choice(values, size) for name, values in columns.items()}
    rows, places, powers = (
        estimates.rows(words),
        random.integers(50, size=size),
        random.random(size),
    )
    logs = np.log(estimates.evaluate("sibling", events, rows, 0.0))
    assert len(set(logs)) > 100

    matrix = np.column_stack([events.get(name, np.zeros(size, int)) for name in factors.COLUMNS])
    sums = np.zeros(50)
    ask_each(estimates.arrays, rows, Tally.empty(), factors.P_SIBLING, matrix, places, powers, sums)
    assert sums == pytest.approx(np.bincount(places, powers * logs), rel=1e-12)


def test_an_edge_with_no_probability_goes_and_takes_those_above_it():
    edges = np.array([(0, -1, -1), (1, -1, -1), (2, 0, 1), (2, 0, -1)])
    own, evidence = [-1, -np.inf, -2, -3], [-0.5, 0, 0, 1]
    weights, best = np.array(own + evidence), np.full(3, -np.inf)
    assert score_all(edges, weights, best) == 2
    assert edges[:2].tolist() == [[0, -1, -1], [2, 0, -1]]
    assert weights.reshape(2, 4)[:, :2].tolist() == [[-1, -3], [-1.5, -2]]
    assert best.tolist() == [-1.5, -np.inf, -3.5]
