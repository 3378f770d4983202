from random import Random

import numpy as np
import pytest

from hdstore.models.exact import counting as exact_counts
from hdstore.models.exact import deltas as exact_deltas
from hdstore.models.exact.counting import ExactCounter
from hdstore.store.sqlite import bulk, deltas
from tests.models.exact import oracle
from tests.store.support import load, unload


def views(database):
    with database.reading() as connection:
        assert ExactCounter.discrepancies(connection, ()) == []
        return {
            (name, tuple(context), outcome): p
            for name, key in oracle.SMOOTHED_KEYS.items()
            for *context, outcome, p in connection.exec_driver_sql(f"SELECT {key}, p FROM {name}")
        }


@pytest.mark.parametrize("seed", range(3))
def test_loads_and_unloads_leave_the_frequencies_of_what_remains(
    make_database, tmp_path, monkeypatch, seed
):
    monkeypatch.setattr(exact_counts, "_MAX_HELD_NODES", 1)
    monkeypatch.setattr(bulk, "_ROWS_A_STATEMENT", 7)
    monkeypatch.setattr(deltas, "_ROWS_AT_ONCE", 20)
    random, database, loaded = Random(seed), make_database(), {}
    heads = tmp_path / "random.heads"
    heads.write_text(oracle.HEADS)
    for name in random.choices("abc", k=7):
        if loaded.pop(name, None):
            unload(database, name)
        else:
            loaded[name] = oracle.random_treebank(random)
            (tmp_path / f"{name}.mrg").write_text("\n".join(map(str, loaded[name])))
            load(database, tmp_path / f"{name}.mrg", heads=heads, empties=True)
        trees = [tree for treebank in loaded.values() for tree in treebank]
        expected = {}
        for model in oracle.MODELS:
            expected |= oracle.relative_frequencies(model, trees)
        assert views(database) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("damage", "table"),
    [
        ("UPDATE p2_count SET n = n + 1 WHERE slot = 1", "p2_count"),
        ("UPDATE p1_context SET kinds = 9", "p1_context"),
        ("DELETE FROM rule_tag_count", "rule_tag_count"),
        ("INSERT INTO ptop_count VALUES (999, 1)", "ptop_count"),
    ],
)
def test_edited_counts_are_found(make_database, examples, damage, table):
    with make_database(examples / "asked.mrg").writing("test") as connection:
        connection.exec_driver_sql(damage)
        assert ExactCounter.discrepancies(connection, ())[0].startswith(f"{table}: ")


def test_keys_too_wide_for_one_integer_are_grouped_alike():
    keys = [np.array([2, 1, 2, 2]), np.array([5, 7, 5, 3]), np.array([1, 1, 1, 1])]
    for scale in (1, 2**28):
        grouped, (n,) = exact_deltas._group([key * scale for key in keys], [np.ones(4, int)])
        rows = np.column_stack([*(key // scale for key in grouped), n])
        assert rows.tolist() == [[1, 7, 1, 1], [2, 3, 1, 1], [2, 5, 1, 2]]
