"""The counts, the views and the numbers that the parser takes from them."""

from collections import Counter
from math import exp, log, prod, sqrt
from random import Random

import pytest

from hdstore.errors import StoreError
from hdstore.models.markov import estimates, unknown_words
from hdstore.models.markov.counting import counter as markov_counts
from hdstore.models.markov.shares import VIEWS
from hdstore.resources import query_text
from hdstore.store.corpus import head_finder, stored_trees
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree
from tests.models.markov import reference
from tests.store.support import check, load, unload


def headed_trees(database):
    with database.reading() as connection:
        finder = head_finder(connection)
        trees = [stored.tree for stored in stored_trees(connection)]
    return trees, [reference.headed(tree, finder) for tree in trees]


@pytest.mark.parametrize(("seed", "heads"), [(1, "left"), (2, "right")])
def test_scores_equal_a_plain_implementation(make_database, random_treebank, opened, seed, heads):
    database = make_database(random_treebank(seed), heads=heads)
    _, counted = headed_trees(database)
    unseen, unseen_headed = headed_trees(make_database(random_treebank(seed + 10), heads=heads))
    model, sql = opened(database)
    expected = reference.Reference(sql, counted)
    due = [log(expected.probability(tree)) for tree in unseen_headed]
    assert model.score_many(unseen) == pytest.approx(due)


def test_the_factors_equal_what_sql_alone_computes(make_database, random_treebank, opened):
    model, sql = opened(make_database(random_treebank(3), heads="left"))
    trees, headed = headed_trees(make_database(random_treebank(4, trees=6), heads="left"))
    for tree, derivation in zip(trees, headed, strict=True):
        due = [
            sql(
                query_text("reports/backoff"),
                reference.NOTHING | {"tag": "", "factor": factor, "outcome": outcome} | context,
            )[0][-1]
            for factor, context, outcome in reference.events(derivation)
            if factor != "casing"
        ]
        factors = model.factors(tree)
        values = [factor.value for factor in factors if "casing" not in factor.view]
        assert sorted(values) == pytest.approx(sorted(due))
        assert prod(factor.value for factor in factors) == pytest.approx(exp(model.score(tree)))


def test_a_factor_names_its_counts(make_database, opened):
    trees = "(S (N dogs) (V bark))\n(S (N dogs) (V run))\n(S (N cats) (V run))"
    model, _ = opened(make_database(trees, heads="right"))
    factors = {one.event: one for one in model.factors(read_tree("(TOP (S (N cats) (V bark)))"))}
    assert (factors["bark | TOP, V"].count, factors["bark | TOP, V"].total) == (1, 3)
    backed_off = factors["cats | N left, S[subjectless], bark"]
    assert (backed_off.count, backed_off.total, backed_off.level) == (1, 3, "43")


def test_every_context_adds_up_to_one(sample_database, opened):
    _, sql = opened(sample_database)
    sums = sql("SELECT sum(share) + weight FROM markov_shares GROUP BY given_id, context_id")
    assert len(sums) > 1000
    assert [total for (total,) in sums] == pytest.approx([1] * len(sums))
    last = "SELECT max(id) FROM markov_levels WHERE factor IN ('head', 'sibling', 'tag') "
    last += "GROUP BY factor"
    assert sql(f"SELECT max(weight) FROM markov_weights WHERE level_id IN ({last})") == [(0,)]


def test_the_lexicon_adds_up_to_one_with_its_unknown_words(sample_database, opened):
    _, sql = opened(sample_database)
    sums = sql(
        "SELECT sum(p), sum(p * (word IS NULL)) FROM markov_lexicon "
        "WHERE tag IN ('NN', 'CD', '.') GROUP BY tag"
    )
    assert [total for total, _ in sums] == pytest.approx([1, 1, 1])
    assert all(unknown > 0 for _, unknown in sums)


def test_an_unknown_word_has_its_class_probability(make_database, opened):
    database = make_database("(S (N walking) (V jumped))\n(S (N talking) (N stone))", heads="left")
    model, sql = opened(database)
    tree = read_tree("(TOP (S (N talking) (V hopped)))")
    (factor,) = (one for one in model.factors(tree) if one.event.startswith("hopped"))
    ((lowest,),) = sql(
        "SELECT p FROM markov_lexicon WHERE (tag, class) = ('V', 'plain-ped') AND word IS NULL"
    )
    weights = sql(
        "SELECT weight FROM markov_events WHERE factor = 'word' AND tag = 'V' AND (head IS NULL)"
    )
    assert factor.level == "class"
    assert factor.value == pytest.approx(lowest * prod(weight for (weight,) in weights))


def test_a_setting_changes_the_next_score(make_database, random_treebank, opened):
    database = make_database(random_treebank(5), heads="left")
    (tree, *_), counted = headed_trees(database)
    before = opened(database)[0].score(tree)
    with database.writing("test") as connection:
        connection.exec_driver_sql(
            "UPDATE settings SET value = 9 WHERE name = 'markov_sibling_strength'"
        )
    model, sql = opened(database)
    assert model.score(tree) != pytest.approx(before)
    assert model.score(tree) == pytest.approx(
        log(reference.Reference(sql, counted).probability(counted[0]))
    )


@pytest.mark.parametrize(
    ("names", "value"),
    [("markov_word_discount", 3), ("markov_head_strength", -1), ("markov_class_*", 0)],
)
def test_a_setting_out_of_range_is_refused(make_database, opened, names, value):
    database = make_database("(S (N dogs) (V bark))")
    with database.writing("test") as connection:
        connection.exec_driver_sql(
            "UPDATE settings SET value = ? WHERE name GLOB ?", (value, names)
        )
    with pytest.raises(StoreError, match=names.rstrip("*")):
        opened(database)


def test_lookups_use_indexes(sample_database, opened):
    _, sql = opened(sample_database)
    contexts = "SELECT id FROM markov_context WHERE level_id IN (11, 12)"
    lookups = [
        query.format(view=view, contexts=contexts)
        for query in (estimates.GIVEN, estimates.GENERATED, estimates.WORD_FREE)
        for view in VIEWS
    ]
    for query in (*lookups, estimates.GENERATING, *unknown_words.LOOKUPS.values()):
        plan = [
            step
            for *_, step in sql(f"EXPLAIN QUERY PLAN {query}", {"words": "[1]", "levels": "[1]"})
        ]
        scanned = {step.split()[1] for step in plan if step.startswith("SCAN")}
        assert not scanned & {
            "seen",
            "total",
            "child",
            "parent",
            "root",
            "markov_word",
            "markov_class",
        }
        assert any("PRIMARY KEY" in step or "INDEX" in step for step in plan)


def test_counts_do_not_depend_on_how_trees_came_and_went(
    make_database, random_treebank, opened, tmp_path, monkeypatch
):
    texts = {
        name: random_treebank(seed, words=(name, "oak", "Fox")) for seed, name in enumerate("pqr")
    }
    fresh = make_database(texts["r"] + "\n" + texts["p"])
    monkeypatch.setattr(markov_counts, "_MAX_HELD_NODES", 1)
    moved = make_database()
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
        load(moved, tmp_path / name)
    unload(moved, "q")
    assert check(moved) == []
    for view in ("markov_events", "markov_lexicon", "markov_class_weights"):
        due, found = (Counter(opened(one)[1](f"SELECT * FROM {view}")) for one in (fresh, moved))
        assert found == due


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE markov_count SET n = n + 1 WHERE given_id = 1",
        "UPDATE markov_total SET outcomes = 7 WHERE given_id = 1",
        "UPDATE markov_context SET reach = 3 WHERE level_id = 21",
        "UPDATE markov_symbol SET n = 1000",
        "UPDATE markov_word SET tags = 5",
        "DELETE FROM markov_class_count WHERE class = ''",
    ],
)
def test_check_finds_an_edit(make_database, random_treebank, edit):
    database = make_database(random_treebank(6, trees=5))
    with database.writing("test") as connection:
        connection.exec_driver_sql(edit)
    (table,) = (word for word in edit.split() if word.startswith("markov_"))
    assert [problem.split(":")[0] for problem in check(database)] == [table]


def test_empty_constituents_are_passed_over(make_database, opened, examples):
    database = make_database(examples / "telescope.trees", heads=examples / "telescope.heads")
    model, _ = opened(database)
    text = "(TOP (s (np (det a) (n man) (rel)) (vp (iv walks))))"
    assert -20 < model.score(read_tree(text)) == model.score(read_tree(text.replace(" (rel)", "")))


def test_a_phrase_is_counted_as_if_its_empty_children_were_not_there(make_database, opened):
    trees = "(S (NP) (VP (V go)))\n(S (NP (N we)) (VP) (X (V up)))"
    with_empties = opened(make_database(trees, empties=True))[1]
    without = opened(make_database(trees.replace(" (NP)", "").replace(" (VP)", "")))[1]
    query = "SELECT * FROM markov_events"
    assert Counter(with_empties(query)) == Counter(without(query))


@pytest.mark.parametrize(
    "tree", [Tree("TOP"), Tree("TOP", ("a", "b")), read_tree("(TOP (ZZ (NN dog)))")]
)
def test_an_impossible_tree_scores_nothing(sample_database, opened, tree):
    assert opened(sample_database)[0].score(tree) == float("-inf")


def test_samples_come_with_their_probabilities(make_database, opened):
    trees = "(A (x a) (y b))\n(A (x c) (y b))\n(A (A (x a)) (y b) (y d))\n(A (x a))\n" * 3
    model, _ = opened(make_database(trees, heads="left"))
    random, draws = Random(1), 4000
    drawn = Counter(model.sample(random) for _ in range(draws))
    # The head rules are one way to head a tree; the commonest trees hardly have another.
    for tree, n in drawn.most_common(4):
        p = exp(model.score(tree))
        assert n == pytest.approx(draws * p, abs=4 * sqrt(draws * p))


def test_sampling_never_dead_ends_and_repeats_under_a_seed(sample_database, opened):
    model, _ = opened(sample_database)
    first, second = ([model.sample(Random(seed)) for seed in range(40)] for _ in range(2))
    assert first == second
    assert len(set(first)) > 35
