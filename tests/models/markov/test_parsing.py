"""The coarse and lexicalized passes."""

import tracemalloc
from collections import defaultdict
from math import exp, inf, log

import pytest

from hdstore.errors import HdstoreError, StoreError
from hdstore.evaluation.parseval import evaluate
from hdstore.models.markov import decoding, estimates, search
from hdstore.models.markov import phrases as markov
from hdstore.models.markov.search import Beams
from hdstore.parser.results import Sentence
from hdstore.resources import DATA
from hdstore.store.corpus import head_finder, stored_trees
from hdstore.trees.reading import read_trees
from tests.models.markov import reference


def sentence(text, tags=None):
    return Sentence(tuple(text.split()), tags and tuple(tags.split()))


def spans(node, start=0):
    yield start, start + len(reference.leaves(node)), node[0]
    for child in node[1] if len(node) == 3 else ():
        yield from spans(child, start)
        start += len(reference.leaves(child))


@pytest.fixture(scope="module")
def sample_trees():
    text = (DATA / "sample.mrg").read_text(encoding="utf-8")
    return [read.tree for read in read_trees(text, "sample")]


@pytest.mark.parametrize(("seed", "text"), [(1, "Fox ran oak"), (2, "( oak )"), (3, "ran")])
def test_with_no_pruning_the_forest_holds_every_derivation(
    make_database, random_treebank, opened, monkeypatch, seed, text
):
    monkeypatch.setattr(markov, "DEFAULT_BEAMS", Beams(0.0, 0.0, 0.0, 0.0, 1e-300))
    database = make_database(random_treebank(seed, labels="A"), heads="left")
    with database.reading() as connection:
        finder = head_finder(connection)
        counted = [reference.headed(one.tree, finder) for one in stored_trees(connection)]
    model, sql = opened(database)
    expected = reference.Reference(sql, counted)
    total, by_span = 0.0, defaultdict(float)
    for tree in reference.all_headed_trees(text.split(), "xy", ("A", "TOP")):
        total += (p := expected.probability(tree))
        for span in spans(tree):
            by_span[span] += p

    assert model.parse([sentence(text)])[0].logprob == pytest.approx(log(total), abs=1e-6)
    chart = {(one.start, one.end, one.label): one.posterior for one in model.chart(sentence(text))}
    assert chart == pytest.approx({span: p / total for span, p in by_span.items() if p}, abs=1e-6)


def test_it_parses_sentences_that_it_has_not_counted(make_database, opened, sample_trees):
    gold = sample_trees[::8]
    model, _ = opened(
        make_database("\n".join(str(tree) for tree in sample_trees if tree not in gold))
    )
    results = model.parse([Sentence(tuple(tree.words())) for tree in gold])
    assert {result.status for result in results} == {"ok"}
    assert evaluate(gold, [result.tree for result in results]).f1 > 75


def test_k_best_trees_are_distinct_ordered_and_scored(sample_database, opened):
    model, _ = opened(sample_database)
    (result,) = model.parse([sentence("I saw the man on the hill with a telescope .")], k=10)
    logprobs = [parse.logprob for parse in result.parses]
    assert len({parse.tree for parse in result.parses}) == 10
    assert logprobs == sorted(logprobs, reverse=True)
    assert logprobs == pytest.approx([model.score(parse.tree) for parse in result.parses])
    assert 0.5 < sum(parse.posterior for parse in result.parses) <= 1 + 1e-9
    assert result.parses[0].posterior == pytest.approx(exp(logprobs[0] - result.logprob))


def test_the_first_of_k_is_at_least_as_likely_as_the_plain_parse(sample_database, opened):
    model, _ = opened(sample_database)
    stain = sentence("Acridine orange stain is in yellow .")
    (plain,), (two,) = model.parse([stain]), model.parse([stain], k=2)
    assert len(two.parses) == 2
    assert two.parses[0].logprob >= plain.parses[0].logprob


@pytest.fixture
def unseen_sentences(sample_trees):
    """Each with a word left out, so that the model is in some doubt."""
    return [Sentence((*tree.words()[:2], *tree.words()[3:])) for tree in sample_trees[::4]]


def test_the_plain_parse_has_less_risk_than_the_likeliest(
    sample_database, opened, unseen_sentences
):
    def gain(tree, marginals):
        """Expected correct brackets and tags, less the wrong ones."""
        found = list(spans(reference.headed(tree, lambda *_: 0)))
        total = sum(marginals.tags[at].get(tag, 0) - cost for at, tag in enumerate(tree.tags()))
        for at, span in enumerate(found):
            if span[2] not in marginals.tags[span[0]]:
                total += marginals.brackets[*span, found[at + 1] == span] - cost
        return total

    (model, _), cost = opened(sample_database), decoding._BRACKET_COST
    results = model.parse(unseen_sentences), model.propose(unseen_sentences, 1)
    ahead = []
    for one, plain, viterbi, marginals in zip(
        unseen_sentences, *results, model.marginals(unseen_sentences), strict=True
    ):
        safest = model._decoder(one).minimum_risk_tree()
        assert (plain.tree == safest) == (model.score(safest) > -inf)
        ahead.append(gain(safest, marginals) - gain(viterbi.tree, marginals))
    assert min(ahead) > -1e-9
    assert sum(one > 0.01 for one in ahead) > 3


def test_a_phrase_gains_where_the_next_tag_often_follows_its_kind(
    make_database, opened, monkeypatch
):
    """The two readings are about as likely, and only the other sentences tell A from B."""
    treebank = "(S (A (x a)) (y b)) (S (B (x a)) (y b)) (T (A (w c)) (y b)) (T (B (w c)) (z d))"
    model, _ = opened(make_database(treebank * 20, heads="right"))

    def odds():
        (found,) = model.marginals([sentence("a b")])
        return found.brackets[0, 1, "A", False] / found.brackets[0, 1, "B", False]

    with_evidence = odds()
    monkeypatch.setattr(decoding, "_FOLLOWED_POWER", 0.0)
    assert with_evidence > 1.03 * odds()


def test_fast_searches_less(sample_database, opened, unseen_sentences):
    usual, fast = (
        sum(map(len, map(opened(sample_database, fast=fast)[0].chart, unseen_sentences)))
        for fast in (False, True)
    )
    assert fast < 0.9 * usual


def test_a_search_that_finds_nothing_widens(sample_database, opened, monkeypatch):
    monkeypatch.setattr(markov, "DEFAULT_BEAMS", Beams(1.0, 1e-8, 1.0, edge=0.1, head=0.1))
    (result,) = opened(sample_database)[0].parse([sentence("the dog saw a cat .")])
    assert result.status == "ok"


def test_the_chart_has_the_back_pointers_of_the_best_derivation(sample_database, opened):
    model, _ = opened(sample_database)
    chart = {one.constituent: one for one in model.chart(sentence("the dog saw a cat ."))}
    rules = {(one.label, one.start, one.end): one.rule for one in chart.values()}
    assert (rules["S", 0, 6], rules["VBD", 2, 3]) == ("S -> NP VP .", "VBD -> saw")
    assert all(one.best <= one.logprob for one in chart.values())


def many_tags(count):
    return "\n".join(f"(S (t{n} w{n}) (V go))" for n in range(count))


def test_a_large_tag_set_takes_little_memory(make_database, opened):
    opened(make_database(many_tags(2)))[0].parse([sentence("w1 go")])  # loads the kernels
    database = make_database(many_tags(1000), heads="right")
    tracemalloc.start()
    try:
        (result,) = opened(database)[0].parse([sentence("w7 go")])
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.tree.tags() == ["t7", "V"]
    reserved = estimates._MAX_BUCKETS * 80  # and hardly touched
    assert peak - reserved < 100e6


def test_a_huge_tag_set_is_refused(make_database, opened):
    with pytest.raises(StoreError, match=r"3,101 different tags.*at most 3,000"):
        opened(make_database(many_tags(3100), heads="right"))


def test_all_parses_are_refused(sample_database, opened):
    with pytest.raises(HdstoreError, match="-k"):
        opened(sample_database)[0].parse([sentence("dogs bark")], k=None)


def test_results_depend_on_neither_batch_nor_cache(
    sample_database, opened, sample_trees, monkeypatch
):
    sentences = [Sentence((*tree.words()[1:], "zorps")) for tree in sample_trees[:30]]
    together = opened(sample_database)[0].parse(sentences)
    monkeypatch.setattr(estimates, "_MAX_TOKEN_CELLS", 1000)
    model, _ = opened(sample_database)
    assert [model.parse([one])[0] for one in reversed(sentences)] == together[::-1]


def test_reading_only_some_word_free_rows_changes_nothing(sample_database, opened, sample_trees):
    sentences = [Sentence(tuple(tree.words())) for tree in sample_trees[::6]]
    assert len({word for one in sentences for word in one.tokens}) > estimates._FEW_TOKENS
    together = opened(sample_database)[0].parse(sentences)
    assert [opened(sample_database)[0].parse([one])[0] for one in sentences[:6]] == together[:6]


def test_given_tags_are_kept(sample_database, opened):
    model, _ = opened(sample_database)
    for tags in ("NN VBZ IN DT NN", "NN NNS VBP DT NN"):
        (result,) = model.parse([sentence("time flies like an arrow", tags)])
        assert (result.status, result.tree.tags()) == ("ok", tags.split())


def test_a_sentence_that_cannot_be_joined_falls_back(make_database, opened):
    model, _ = opened(make_database("(S (N dogs) (V bark))", heads="right"))
    alone, strange = model.parse([sentence("dogs", "N"), sentence("dogs bark", "N Q")])
    assert (alone.status, str(alone.tree)) == ("fallback", "(TOP (X (N dogs)))")
    assert (strange.status, strange.reason) == ("fallback", "the tag Q is not in the store")


def test_an_empty_store_says_what_to_do(make_database, opened):
    with pytest.raises(StoreError, match="hdstore load"):
        opened(make_database())


@pytest.mark.parametrize("fast", [False, True])
def test_a_long_sentence_does_not_underflow(sample_database, opened, fast):
    text = " and ".join(["the old man saw a dog in the park"] * 16)
    (result,) = opened(sample_database, fast=fast)[0].parse([sentence(text)])
    assert (result.status, result.tree.words()) == ("ok", text.split())
    assert -5000 < result.parses[0].logprob <= result.logprob < -300


@pytest.mark.parametrize(
    ("limit", "value"), [("_MAX_CHART_BYTES", 6_000_000), ("_MAX_EDGES", 5000)]
)
def test_a_search_that_outgrows_its_memory_narrows(
    sample_database, opened, monkeypatch, limit, value
):
    long = sentence(" and ".join(["the old man saw a dog in the park"] * 6))
    monkeypatch.setattr(markov, "DEFAULT_BEAMS", Beams(1e-7, 1e-12, 1e-7, 1e-7, 1e-6))
    (wide,) = opened(sample_database)[0].parse([long])
    monkeypatch.setattr(search, limit, value)
    (narrowed,) = opened(sample_database)[0].parse([long])
    assert narrowed.status == "ok"
    assert narrowed.logprob < wide.logprob


def test_likely_spans_hold_the_parse(sample_database, opened):
    model, _ = opened(sample_database)
    found = model.likely_spans(sentence("the dog saw a cat ."), 0.01)
    assert {(0, 2, "NP"), (2, 5, "VP"), (0, 6, "S"), (0, 6, "TOP"), (2, 3, "VBD")} <= found
    assert (1, 4, "NP") not in found
