"""The latent model against its views, and against enumeration."""

from collections import Counter, defaultdict
from itertools import product
from math import exp, fsum, inf, log, prod
from random import Random

import numpy as np
import pytest

from hdstore.errors import HdstoreError
from hdstore.models.latent import product as thresholds
from hdstore.models.latent.model import LatentModel
from hdstore.models.latent.product import GrammarProduct
from hdstore.models.latent.schema import DEFAULT_SETTINGS
from hdstore.models.latent.training import rows as latent_rows
from hdstore.models.latent.training import split_merge
from hdstore.models.latent.training.em import Cores
from hdstore.models.latent.training.train import TrainedGrammars, train_latent
from hdstore.models.latent.training.treebank import Treebank
from hdstore.models.trained import Provenance
from hdstore.parser.results import Sentence
from hdstore.store.corpus import stored_trees
from hdstore.store.sqlite.connections import driver
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree

TELESCOPE = Sentence(("she", "saw", "the", "man", "with", "a", "telescope"))


def sums(connection, query):
    return [total for (total,) in driver(connection).execute(query)]


def test_each_state_adds_up_to_one_in_the_views(connection):
    states = len(sums(connection, "SELECT n FROM latent_state WHERE symbol_id > 0"))
    rules = sums(
        connection,
        "SELECT sum(p) FROM latent_rules_smoothed JOIN latent_rule ON id = rule_id"
        " GROUP BY grammar, parent_id, state",
    )
    words = sums(
        connection,
        "SELECT sum(p) FROM (SELECT grammar, tag, state, p FROM latent_words_smoothed"
        " UNION ALL SELECT grammar, tag, state, unknown FROM latent_classes)"
        " GROUP BY grammar, tag, state",
    )
    casings = sums(connection, "SELECT sum(p) FROM latent_casings GROUP BY grammar, tag, state")
    assert rules + words == pytest.approx([1] * states, abs=1e-4)
    assert casings == pytest.approx([1] * len(words), abs=1e-4)


def test_training_the_views_and_the_parser_agree_on_every_probability(trained_copy):
    with trained_copy.writing("test") as connection:
        raw, trees = driver(connection), [stored.tree for stored in stored_trees(connection)]
        treebank, random = Treebank(raw, trees, 0), np.random.default_rng(0)
        *_, counts = split_merge.grow(treebank, 2, DEFAULT_SETTINGS, random, Cores(None, 1), float)
        tables = [
            latent_rows.treebank_columns(treebank),
            latent_rows.grammar_columns(counts.unsplit(treebank), 0, 0, prunes=True),
            latent_rows.grammar_columns(counts, 1, 2, prunes=False),
        ]
        TrainedGrammars(None, tables).store(connection, Provenance(0, len(trees), {}))
        counts, grammars = latent_rows.without_small_counts(counts), GrammarProduct(raw)

        rules, in_training = np.arange(len(treebank.rules)), counts.blocks.zeros()
        counts.fill_rule_weights(rules, DEFAULT_SETTINGS, in_training)
        query = "SELECT rule_id, state, left_state, right_state, p FROM latent_rules_smoothed"
        in_views, in_parser = counts.blocks.zeros(), counts.blocks.zeros()
        for rule, *states, p in raw.execute(f"{query} WHERE grammar = 1"):
            counts.blocks.block(in_views, rule)[*states] = p
        for rule in rules[::-1]:
            for state, block in enumerate(counts.blocks.block(in_parser, rule)):
                (block[:],) = grammars.deciders[0].from_state(rules[[rule]], state)
        np.testing.assert_allclose(in_parser, in_views, rtol=1e-4)
        np.testing.assert_allclose(in_training, in_parser, rtol=1e-3, atol=1e-12)

        query = "SELECT word, symbol_id, state, p FROM latent_words_smoothed WHERE grammar = 1"
        in_views = {tuple(key): p for *key, p in raw.execute(query)}
        in_training = counts.word_weights(np.arange(len(treebank.entry_tags)), DEFAULT_SETTINGS)
        lower_case = counts.casing_weights(DEFAULT_SETTINGS)[::4]
        words = grammars.look_up(Sentence(tuple(treebank.words)))
        in_parser = words.under(1, treebank.entry_words, treebank.entry_tags)
        for entry, state in np.argwhere(counts.blocks.used[treebank.entry_tags]).tolist():
            tag = treebank.entry_tags[entry]
            p = in_views[treebank.words[treebank.entry_words[entry]], tag, state]
            assert in_training[entry, state] == pytest.approx(p, rel=1e-3)
            assert in_parser[entry, state] == pytest.approx(p * lower_case[tag, state], rel=1e-3)


def test_a_score_is_the_mean_over_grammars_of_the_sum_over_states(connection):
    raw = driver(connection)
    query = "SELECT grammar, rule, state, left_state, right_state, p FROM latent_rules_smoothed"
    rules = ["TOP -> S'", "S' -> @S .", "@S -> NP VP", "NP -> PRP", "VP -> VBD"]
    p = defaultdict(float)
    for *key, value in raw.execute(f"{query} WHERE rule IN (?, ?, ?, ?, ?)", rules):
        p[*key] = value
    for *key, value in raw.execute(
        "SELECT grammar, tag, state, word, words.p * casings.p FROM latent_words_smoothed AS words"
        " JOIN latent_casings AS casings USING (grammar, tag, state)"
        " WHERE word IN ('she', 'left', '.') AND casing = 'lower'"
    ):
        p[*key] = value

    def total(g):
        query = "SELECT symbol, count(*) FROM latent_states WHERE grammar = ? GROUP BY symbol"
        states = dict(raw.execute(query, [g]))
        symbols = ("S'", "@S", "NP", "VP", "PRP", "VBD", ".")
        return fsum(
            p[g, rules[0], 0, 0, s]
            * p[g, rules[1], s, part, stop]
            * p[g, rules[2], part, subject, vp]
            * p[g, rules[3], subject, 0, prp]
            * p[g, rules[4], vp, 0, vbd]
            * prod([p[g, "PRP", prp, "she"], p[g, "VBD", vbd, "left"], p[g, ".", stop, "."]])
            for s, part, subject, vp, prp, vbd, stop in product(
                *(range(states[x]) for x in symbols)
            )
        )

    totals = [total(g) for g in sums(connection, "SELECT id FROM latent_grammar WHERE NOT prunes")]
    tree = read_tree("(TOP (S (NP (PRP She)) (VP (VBD left)) (. .)))")
    assert len(totals) == 2
    assert LatentModel(connection).score(tree) == pytest.approx(log(sum(totals) / 2), abs=1e-4)


def bracketings(label, leaves):
    if len(leaves) == 1:
        return leaves
    return [
        Tree(label, (left, right))
        for split in range(1, len(leaves))
        for left in bracketings(label, leaves[:split])
        for right in bracketings(label, leaves[split:])
    ]


def test_unpruned_it_finds_every_tree_and_their_sum(make_database, monkeypatch):
    def every_tree(words):
        return [Tree("TOP", (x,)) for x in bracketings("X", [Tree("W", (w,)) for w in words])]

    random = Random(1)
    trees = [random.choice(every_tree(random.choices("abc", k=5))) for _ in range(60)]
    database = make_database("\n".join(map(str, trees)))
    train_latent(database, grammars=2, rounds=2)
    for name in ("COARSE_THRESHOLD", "FINE_THRESHOLD", "LAST_THRESHOLD"):
        monkeypatch.setattr(thresholds, name, 1e-20)
    with database.reading() as connection:
        model, sentence = LatentModel(connection), Sentence(tuple("abcacc"))
        (result,) = model.parse([sentence], k=100)
        scores = {tree: exp(model.score(tree)) for tree in every_tree(sentence.tokens)}
        chart = {(e.start, e.end): e.posterior for e in model.chart(sentence) if e.label == "X"}
    assert len(scores) == 42
    assert {parse.tree: exp(parse.logprob) for parse in result.parses} == pytest.approx(
        scores, 1e-4, 0
    )
    total = sum(scores.values())
    assert result.logprob == pytest.approx(log(total), abs=1e-4)
    opening = sum(p for tree, p in scores.items() if "(X (W a) (W b))" in str(tree))
    assert chart[0, 2] == pytest.approx(opening / total, abs=0.005)


def test_factors_multiply_to_the_probability_of_the_parse(connection):
    model = LatentModel(connection)
    (result,) = model.parse([TELESCOPE], k=3)
    assert len({parse.tree for parse in result.parses}) == 3
    for parse in result.parses:
        assert parse.tree.words() == list(TELESCOPE.tokens)
        assert model.score(parse.tree) == pytest.approx(parse.logprob)
        assert sum(f.logprob for f in model.factors(parse.tree)) == pytest.approx(parse.logprob)


@pytest.mark.parametrize(
    "text",
    [
        "(TOP (S (NEW (PRP she)) (VP (VBD left))))",
        "(TOP (S (NP (NEW she)) (VP (VBD left))))",
        "(TOP (S (NP (PRP she)) (VP (VBD left) (rel))))",
        "(TOP (S she (VP (VBD left))))",
        "(S (NP (PRP she)) (VP (VBD left)))",
        "(TOP she)",
    ],
)
def test_a_tree_that_it_cannot_make_has_no_probability(connection, text):
    model, tree = LatentModel(connection), read_tree(text)
    assert model.score(tree) == sum(factor.logprob for factor in model.factors(tree)) == -inf


def test_samples_come_as_often_as_their_probability_says(make_database):
    trees = ["(S (N a) (V b))"] * 40 + ["(S (N c) (V d))"] * 20 + ["(S (N a) (V d) (N c))"] * 10
    database = make_database("\n".join(trees))
    train_latent(database, grammars=2, rounds=1)
    with database.reading() as connection:
        model, random = LatentModel(connection), Random(0)
        drawn = Counter(model.sample(random) for _ in range(2000))
        for tree, times in drawn.most_common(2):
            assert times / 2000 == pytest.approx(exp(model.score(tree)), abs=0.03)


def test_given_tags_are_kept_and_an_unknown_one_gives_a_fallback(connection):
    model, tokens = LatentModel(connection), ("the", "saw", "blicked")
    known, unknown = model.parse([Sentence(tokens, ("DT", tag, "VBD")) for tag in ("NNP", "ZZ")])
    assert (known.status, known.tree.tags()) == ("ok", ["DT", "NNP", "VBD"])
    assert (unknown.status, unknown.tree.tags()) == ("fallback", ["DT", "ZZ", "VBD"])
    assert "ZZ" in unknown.reason


def test_a_long_sentence_does_not_underflow(connection):
    tokens = ("she", "saw", *["the", "man", "with", "a", "quuxish", "blork", "and"] * 22, "it")
    (result,) = LatentModel(connection).parse([Sentence(tokens)])
    assert result.status == "ok"
    assert -inf < result.parses[0].logprob <= result.logprob < log(1e-200)


def test_all_parses_are_refused(connection):
    with pytest.raises(HdstoreError, match="-k N"):
        LatentModel(connection).parse([TELESCOPE], k=None)


def test_a_count_of_a_state_that_does_not_exist_is_passed_over(trained_copy):
    def parse():
        with trained_copy.reading() as connection:
            return LatentModel(connection).parse([TELESCOPE])

    before = parse()
    with trained_copy.writing("test") as connection:
        driver(connection).execute(
            "INSERT INTO latent_rule_count SELECT grammar_id, rule_id, state, 0, 8, n "
            "FROM latent_rule_count GROUP BY 1, 2, 3"
        )
    assert parse() == before


def test_a_changed_setting_changes_the_next_parse(trained_copy):
    def logprob():
        with trained_copy.reading() as connection:
            return LatentModel(connection).parse([TELESCOPE])[0].logprob

    for name in DEFAULT_SETTINGS:
        before = logprob()
        with trained_copy.writing("test") as connection:
            driver(connection).execute(
                "UPDATE settings SET value = value / 2 WHERE name = ?", [name]
            )
        assert logprob() != before, name


@pytest.mark.parametrize(
    ("view", "condition"),
    [
        *(
            (view, "grammar = 2 AND rule_id IN (SELECT value FROM json_each('[1, 2]'))")
            for view in ("latent_rules", "latent_children", "latent_rule_shares")
        ),
        ("latent_classes", "class_id = 1"),
        ("latent_word_tags", "word = 'saw'"),
        ("latent_word_shares", "word = 'saw'"),
    ],
)
def test_the_parsers_lookups_use_indexes(connection, view, condition):
    plan = driver(connection).execute(f"EXPLAIN QUERY PLAN SELECT * FROM {view} WHERE {condition}")
    scanned = {step.split()[1] for *_, step in plan if step.startswith("SCAN")}
    assert scanned <= {"settings", "given", "places", "json_each", "CONSTANT"}
