"""The worked examples, and how the models follow the store."""

import json
from fractions import Fraction
from math import exp, log
from pathlib import Path
from random import Random

import nltk
import pytest

from hdstore.errors import StoreError
from hdstore.models.exact import model as exact
from hdstore.models.exact.model import ExactModel
from hdstore.parser.results import Sentence
from hdstore.store.database import driver
from tests.models.exact.oracle import MODELS, is_phrase, random_treebank
from tests.store.support import load

EXPECTED = json.loads((Path(__file__).parents[2] / "data/examples/expected.json").read_text())
FROG = "gilbert sees a frog with a telescope"


def parse(database, text, name="headdep", smoothing=False, k=None, tags=None):
    with database.reading() as connection:
        sentence = Sentence(tuple(text.split()), tags and tuple(tags.split()))
        return ExactModel(connection, name, smoothing).parse([sentence], k)[0]


def write(database, *statements):
    with database.writing("test") as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def rows(database, query):
    with database.reading() as connection:
        return [tuple(row) for row in connection.exec_driver_sql(query)]


@pytest.mark.parametrize(
    "case",
    [case for case in EXPECTED if "treebank" in case],
    ids=lambda case: f"{case['model']}: {case['sentence']}",
)
def test_worked_example(make_database, examples, case):
    database = make_database(examples / case["treebank"], heads=examples / case["heads"])
    result = parse(database, case["sentence"], case["model"])
    chances = [Fraction(one["p"]) for one in case["parses"]]
    assert [str(one.tree) for one in result.parses] == [one["tree"] for one in case["parses"]]
    assert [exp(one.logprob) for one in result.parses] == pytest.approx(chances, rel=1e-9)
    assert [one.posterior for one in result.parses] == pytest.approx(
        [p / sum(chances) for p in chances]
    )
    assert (result.count, result.status) == (len(chances), "ok" if chances else "no-parse")


def test_the_factors_of_mary_asked_john_a_question(make_database, examples, connect):
    database = make_database(examples / "asked.mrg", heads=examples / "textbook.heads")
    tree = parse(database, "Mary asked John a question", "headhead").tree
    factors = ExactModel(connect(database), "headhead", smoothing=False).factors(tree)
    found = {one.event: (one.view, one.count, one.total, one.value) for one in factors}
    assert found["John | NP, asked"] == ("child_heads", 2, 5, 2 / 5)
    assert found["question | NP, asked"] == ("child_heads", 1, 5, 1 / 5)
    assert found["VP -> V NP NP | VP, asked"] == ("p1", 1, 2, 1 / 2)


def test_the_pcfg_of_time_flies(make_database, examples):
    found = dict(rows(make_database(examples / "arrow.mrg"), "SELECT rule, p FROM pcfg"))
    expected = {"NP -> D N": 0.5, "NP -> N N": 0.25, "N -> time": 0.4, "N -> flies": 0.2}
    assert {rule: found[rule] for rule in expected} == expected


@pytest.mark.parametrize("seed", range(4))
def test_pcfg_agrees_with_nltk(make_database, seed):
    def without_empties(tree):
        if not is_phrase(tree):
            return nltk.Tree(tree.label, list(tree.children))
        return nltk.Tree(tree.label, [without_empties(c) for c in tree.children if c.children])

    trees = [without_empties(tree) for tree in random_treebank(Random(seed), 12)]
    grammar = nltk.induce_pcfg(nltk.Nonterminal("TOP"), [p for t in trees for p in t.productions()])
    database = make_database("\n".join(tree.pformat() for tree in trees))
    for tree in trees[:4]:
        theirs = nltk.InsideChartParser(grammar).parse(tree.leaves())
        ours = parse(database, " ".join(tree.leaves()), "pcfg").parses
        assert {str(one.tree): exp(one.logprob) for one in ours} == pytest.approx(
            {nltk.Tree.convert(one).pformat(margin=10**6): one.prob() for one in theirs}
        )


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("noun", ["frog", "wombat"])
def test_smoothing_parses_unseen_pairs_and_new_nouns(telescope, name, noun):
    tree = parse(telescope, f"a {noun} walks", name, smoothing=True).tree
    assert str(tree) == f"(TOP (s (np (det a) (n {noun}) (rel)) (vp (iv walks))))"


def test_factors_name_the_level_that_saw_them(telescope, connect):
    tree = parse(telescope, "a frog walks", smoothing=True).tree
    factors = {one.event: one for one in ExactModel(connect(telescope), "headdep").factors(tree)}
    seen, unseen = factors["walks heads the sentence"], factors["frog | s -> np vp, walks, 1"]
    assert (seen.view, seen.level, seen.count, seen.total) == ("ptop_smoothed", "ptop_share", 4, 24)
    assert (unseen.view, unseen.level, unseen.span) == ("p2_smoothed", "head_words", (0, 2))


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("headdep", "a wombat walks", 'unknown word "wombat"'),
        ("pcfg", "a wombat hops", 'unknown words "wombat", "hops"'),
        ("headdep", "a frog walks", "never seen: p2(frog | s -> np vp, walks, 1)"),
        ("headhead", "a frog walks", "never seen: child_heads(frog | np, walks)"),
        ("pcfg", "walks a frog", 'no rules make TOP out of vp "walks" + np "a frog"'),
    ],
)
def test_no_parse_gives_the_reason(telescope, name, text, reason):
    result = parse(telescope, text, name)
    assert (result.status, result.count, result.reason) == ("no-parse", 0, reason)


@pytest.mark.parametrize("smoothing", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_given_tags_are_obeyed(telescope, name, smoothing):
    (only,) = parse(telescope, FROG, name, smoothing, tags="pn tv det n pwith det n").parses
    assert "(tv sees)" in str(only.tree)
    refused = parse(telescope, "george walks", name, smoothing, tags="pn tv")
    assert refused.reason == '"walks" never has the tag tv'


def test_words_stay_as_spelled(make_database):
    database = make_database("(S (-LRB- -LRB-) (N café))")
    assert parse(database, "( cafe\u0301").tree.words() == ["(", "cafe\u0301"]


def test_a_treebank_may_have_the_word_unk(make_database):
    database = make_database("(S (N <unk>) (V b))\n(S (N <unk>') (V b))")
    assert rows(database, "SELECT class FROM word_classes") == [("<unk>''",)]
    known, new = (parse(database, f"{word} b", "pcfg", True) for word in ("<unk>", "c"))
    assert exp(new.logprob - known.logprob) == pytest.approx((0.75 * 2 / 2) / (0.25 / 2))


def test_new_words_take_the_most_specific_class(make_database):
    stems = [a + b + "xyz" for a in "abcde" for b in "abcde"]
    database = make_database(
        "\n".join(f"(S (V {s}ed))(S (N {s}er))(S (C 1{len(s) * i}))" for i, s in enumerate(stems))
    )
    tags = [parse(database, w, "pcfg", True).tree.tags() for w in ("jumped", "jumper", "98765")]
    assert [list(one) for one in tags] == [["V"], ["N"], ["C"]]


def test_a_rule_may_have_two_heads(make_database, tmp_path):
    database = make_database("(S (N a) (V b))", heads="left")
    (tmp_path / "more.mrg").write_text("(S (N c) (V d))")
    load(database, tmp_path / "more.mrg", heads="right")
    for text in ("a b", "c d"):
        assert [exp(one.logprob) for one in parse(database, text).parses] == [0.5]
    assert parse(database, "a d", "pcfg").count == 1


def test_a_setting_changes_the_next_parse(telescope):
    smoothed, plain = parse(telescope, FROG, smoothing=True), parse(telescope, FROG)
    write(
        telescope, "UPDATE settings SET value = 0 WHERE name IN ('exact_discount', 'exact_backoff')"
    )
    assert smoothed.logprob < plain.logprob - 0.5
    assert parse(telescope, FROG, smoothing=True).logprob == pytest.approx(plain.logprob)


@pytest.mark.parametrize("change", ["UPDATE settings SET value = 1.5", "DELETE FROM settings"])
def test_a_setting_out_of_range_is_named(telescope, change):
    write(telescope, f"{change} WHERE name = 'exact_discount'")
    with pytest.raises(StoreError, match=r"exact_discount is .* below 1"):
        parse(telescope, FROG, smoothing=True)


@pytest.mark.parametrize("view", ["head_words", "p1_backoff"])
def test_a_replaced_last_level_is_read(telescope, connect, view):
    def factors_and_views():
        connection = connect(telescope)
        model = ExactModel(connection, "headdep")
        (result,) = model.parse([Sentence(("every", "man", "sees", "a", "frog"))])
        assert result.parses[0].logprob == pytest.approx(model.score(result.tree))
        assert model.sample(Random(1)).words()
        factors = [one for one in model.factors(result.tree) if one.view != "p2_smoothed"]
        queries = {
            "ptop_smoothed": "SELECT p FROM ptop_smoothed WHERE head = :head",
            "p1_smoothed": "SELECT p FROM p1_smoothed WHERE head = :head AND rule = :rule",
        }
        stated = [connection.exec_driver_sql(queries[f.view], vars(f)).scalar() for f in factors]
        return [one.value for one in factors], stated

    before, _ = factors_and_views()
    copy = f"CREATE TABLE mine AS SELECT * FROM {view}", "UPDATE mine SET p = p / 4"
    write(telescope, *copy, f"DROP VIEW {view}", f"CREATE VIEW {view} AS SELECT * FROM mine")
    values, stated = factors_and_views()
    assert values == pytest.approx(stated)
    assert values != pytest.approx(before)


@pytest.mark.parametrize("smoothing", [True, False])
@pytest.mark.parametrize("name", ["pcfg", "parent", "headdep", "headhead"])
def test_a_store_of_dependency_trees_is_parsed(make_database, connect, tmp_path, name, smoothing):
    words = [("old", "ADJ", 2, "amod"), ("moths", "NOUN", 3, "nsubj"), ("rest", "VERB", 0, "root")]
    rows = (
        f"{at}\t{word}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_\n"
        for at, (word, tag, head, relation) in enumerate(words, 1)
    )
    (tmp_path / "moths.conllu").write_text("".join(rows) + "\n")
    model = ExactModel(connect(make_database(tmp_path / "moths.conllu")), name, smoothing)
    (result,) = model.parse([Sentence(("old", "moths", "rest"))])
    assert str(result.tree) == "(TOP (root (nsubj (amod (ADJ old)) (NOUN moths)) (VERB rest)))"
    assert result.parses[0].logprob == pytest.approx(model.score(result.tree))


def test_a_replaced_ptop_changes_the_next_parse(telescope):
    before = parse(telescope, FROG)
    write(telescope, "DROP VIEW ptop", "CREATE VIEW ptop AS SELECT 'sees' head, 1 n, 1 p")
    assert parse(telescope, FROG).logprob == pytest.approx(before.logprob - log(11 / 24))
    assert parse(telescope, "george walks").reason == "never seen: ptop(walks heads the sentence)"


def test_the_public_columns_are_all_that_is_read(telescope, connect):
    before = parse(telescope, FROG)
    for view, key in [("p1", "label, rule, head"), ("p2", "rule, head, slot, dependent")]:
        write(
            telescope,
            f"CREATE TABLE own_{view} AS SELECT {key}, n, p FROM {view}",
            f"DROP VIEW {view}",
            f"CREATE VIEW {view} AS SELECT * FROM own_{view}",
        )
    write(telescope, "DELETE FROM p1_count", "DELETE FROM p2_count", "DELETE FROM leaf_count")
    assert parse(telescope, FROG) == before
    write(telescope, "UPDATE own_p1 SET p = 0 WHERE rule = 'vp -> dtv np ppwith'")
    assert [one.tree for one in parse(telescope, FROG).parses] == [before.parses[1].tree]
    assert ExactModel(connect(telescope), "headdep", False).sample(Random(1)).label == "TOP"


@pytest.mark.parametrize("view", ["SELECT 1 AS p", "SELECT 'sees' AS head, 'half' AS p"])
def test_an_unfit_view_is_named(telescope, view):
    write(telescope, "DROP VIEW ptop", f"CREATE VIEW ptop AS {view}")
    with pytest.raises(StoreError, match="the view ptop"):
        parse(telescope, FROG)


def test_an_empty_store_says_how_to_fill_it(make_database):
    with pytest.raises(StoreError, match="hdstore load"):
        parse(make_database(), "a")


@pytest.mark.parametrize("smoothing", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_lookups_by_word_use_indexes(telescope, connect, name, smoothing):
    connection, statements = connect(telescope), []
    model, sqlite = ExactModel(connection, name, smoothing), driver(connection)
    sqlite.set_trace_callback(statements.append)
    model.parse([Sentence(tuple(FROG.split()))])
    sqlite.set_trace_callback(None)
    by_word = [one for one in statements if " = '" in one]
    assert by_word or (name, smoothing) == ("pcfg", False)
    for statement in by_word:
        plan = [step for *_, step in sqlite.execute(f"EXPLAIN QUERY PLAN {statement}")]
        assert not [step for step in plan if "AUTOMATIC" in step], statement
        scanned = {step.split()[1] for step in plan if step.startswith("SCAN")}
        assert scanned <= {"CONSTANT", "setting", "exact_settings"}, statement


@pytest.mark.parametrize("name", MODELS)
def test_samples_repeat_and_parse(telescope, connect, name):
    model = ExactModel(connect(telescope), name)
    trees = [model.sample(Random(seed)) for seed in range(30)]
    assert trees == [model.sample(Random(seed)) for seed in range(30)]
    for tree in trees:
        (result,) = model.parse([Sentence(tuple(tree.words()))])
        assert result.parses[0].logprob >= model.score(tree) - 1e-9 > -1e3


@pytest.mark.parametrize("name", MODELS)
def test_a_large_store_is_searched_within_the_likely_spans(
    sample_database, connect, monkeypatch, name
):
    model = ExactModel(connect(sample_database), name)
    sentence = Sentence(("She", "saw", "the", "man", "with", "a", "telescope", "."))
    (whole,) = model.parse([sentence])
    monkeypatch.setattr(exact, "TEXTBOOK_RULES", 0)
    monkeypatch.setattr(exact, "MAX_EXACT_WORK", 0)
    (confined,) = model.parse([sentence])
    assert confined.count is None
    assert confined.logprob < whole.logprob
    assert confined.parses[0].logprob == pytest.approx(model.score(confined.tree))


def test_a_confined_search_with_head_words_refuses_a_long_sentence(
    sample_database, connect, monkeypatch
):
    monkeypatch.setattr(exact, "TEXTBOOK_RULES", 0)
    model = ExactModel(connect(sample_database), "headdep")
    (result,) = model.parse([Sentence(("man",) * (exact.MAX_HEADED_WORDS + 1))])
    assert result.status == "too-long"
    assert "--model markov" in result.reason
