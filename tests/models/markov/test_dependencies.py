"""The markov model on dependency trees, against brute force, its own sampler and plain counting."""

from collections import Counter
from itertools import product
from math import exp, fsum, inf, log, sqrt
from random import Random

import numpy as np
import pytest

import hdstore
from hdstore.models.markov.dependency import model as dependency
from hdstore.models.markov.dependency import search
from hdstore.models.markov.dependency.search import Beams
from hdstore.models.markov.dependency.tag_set import annotation_of, tag_symbol
from hdstore.parser.arc_forest import RELATION, ArcForest
from hdstore.parser.array_forest import ArrayForest
from hdstore.parser.results import Sentence
from hdstore.trees.annotation import Annotation
from tests.store.support import check, edit, load, unload, view_contents, write

NOUNS = ("heron", "eel", "coot", "reed", "pond", "spear")
# An instrument or a place goes with the verb, and what a thing is "of" with the noun.
PREPOSITIONS = {"with": "obl", "of": "nmod:poss"}


def made_up_sentence(random):
    """Rows of form, lemma, UPOS, XPOS, features, head and relation. A head is a row, or None."""

    def noun_phrase(head, relation, preposition=None):
        lemma, number = random.choice(NOUNS), random.choice(("Sing", "Plur"))
        form, xpos = (lemma, "NN") if number == "Sing" else (lemma + "s", "NNS")
        noun = [form, lemma, "NOUN", xpos, f"Number={number}", head, relation]
        before = [[preposition, preposition, "ADP", "IN", "_", noun, "case"]] * bool(preposition)
        before += [["the", "the", "DET", "DT", "_", noun, "det"]] * random.randrange(2)
        return [*before, noun]

    lemma = random.choice(("eat", "find", "spear"))
    verb = [lemma, lemma, "VERB", "VBP", "Number=Plur", None, "root"]
    rows = noun_phrase(verb, "nsubj")
    if rows[-1][3] == "NN":
        verb[0], verb[3], verb[4] = lemma + "s", "VBZ", "Number=Sing"
    rows += [verb, *noun_phrase(verb, "obj")]
    if preposition := random.choice((None, *PREPOSITIONS)):
        head = verb if preposition == "with" else rows[-1]
        marker = "in" if (lemma, preposition) == ("find", "with") else preposition
        rows += noun_phrase(head, PREPOSITIONS[preposition], marker)
    return rows + [[".", ".", "PUNCT", ".", "_", verb, "punct"]] * random.randrange(2)


def conllu(sentences):
    lines = []
    for rows in sentences:
        place = {id(row): position for position, row in enumerate(rows, 1)}
        for row in rows:
            columns = place[id(row)], *row[:5], place.get(id(row[5]), 0), row[6], "_", "_"
            lines.append("\t".join(map(str, columns)))
        lines.append("")
    return "\n".join(lines) + "\n"


def made_up(seed, sentences):
    random = Random(seed)
    return [made_up_sentence(random) for _ in range(sentences)]


def store_of(folder, sentences):
    store = hdstore.open(folder / "store.db", create=True)
    store.load(write(folder / "pond.conllu", conllu(sentences)))
    return store


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with store_of(tmp_path_factory.mktemp("pond"), made_up(0, 150)) as store:
        yield store


@pytest.fixture
def own_store(tmp_path):
    with store_of(tmp_path, made_up(0, 60)) as store:
        yield store


def projective_heads(start, end, head):
    """Every way for the words from start to end to hang, side by side, under `head`."""
    if start == end:
        yield []
    for stop, word in ((s, w) for s in range(start + 1, end + 1) for w in range(start, s)):
        for left, right, rest in product(
            projective_heads(start, word, word + 1),
            projective_heads(word + 1, stop, word + 1),
            projective_heads(stop, end, head),
        ):
            yield [*left, head, *right, *rest]


def test_it_gives_back_every_column_of_unseen_sentences(store):
    sentences = made_up(1, 40)
    results = store.parse_many([row[0] for row in rows] for rows in sentences)
    found = [
        (str(arc.position), arc.word, arc.lemma, arc.tag, arc.xpos, arc.head_position, arc.relation)
        for result in results
        for arc in result.tree.arcs()
    ]
    rows = [line.split("\t") for line in conllu(sentences).splitlines() if line]
    assert found == [(*row[:5], int(row[6]), row[7]) for row in rows]


def test_a_word_takes_the_tag_and_features_that_suit_its_place(store):
    arcs = store.parse("the coot spears the spears").tree.arcs()
    assert [(arc.tag, arc.features) for arc in arcs if arc.lemma == "spear"] == [
        ("VERB", {"Number": "Sing"}),
        ("NOUN", {"Number": "Plur"}),
    ]


@pytest.mark.parametrize("words", [("eel", "spears"), ("coots", "spear", "newts")])
def test_the_search_finds_what_brute_force_does(store, opened, monkeypatch, words):
    monkeypatch.setattr(dependency, "DEFAULT_BEAMS", Beams(1e-9, 1e-9, 1e-9))
    model, sql = opened(store.database)
    relations = ["nsubj", "obj", "obl"]
    tags = sql("SELECT label, marks FROM markov_symbol WHERE is_tag AND label IN ('NOUN', 'VERB')")
    said = {marks: Annotation(xpos=marks.split()[0], feats=marks.split()[1]) for _, marks in tags}
    trees = [
        hdstore.dependency_tree(words, upos, heads, labels, [said[one] for one in marks])
        for heads in projective_heads(0, len(words), 0)
        if heads.count(0) == 1
        for labels in product(*(relations if head else ["root"] for head in heads))
        for upos, marks in (
            zip(*chosen, strict=True) for chosen in product(tags, repeat=len(words))
        )
    ]
    scores = model.score_many(trees)
    (result,) = model.parse([Sentence(words)], k=5)
    assert result.tree == trees[int(np.argmax(scores))]
    assert result.parses[0].logprob == pytest.approx(max(scores))
    assert exp(result.logprob) == pytest.approx(fsum(map(exp, scores)), rel=0.05)


def test_a_listed_tree_has_the_probability_that_score_and_explain_give_it(store):
    words = "the eel of the ( pond ) , spears newts with Reeds ."
    plain, listed = store.parse(words), store.parse(words, k=25)
    trees = [parse.tree for parse in (*plain.parses, *listed.parses)]
    logprobs = [parse.logprob for parse in (*plain.parses, *listed.parses)]
    assert list(store.score_many(trees)) == pytest.approx(logprobs)
    assert len(set(trees[1:])) == 25
    assert logprobs[1:] == sorted(logprobs[1:], reverse=True)
    assert logprobs[1] >= logprobs[0] - 1e-9
    why = store.explain(words, chart=True)
    assert (why.tree, why.logprob) == (plain.tree, pytest.approx(logprobs[0]))
    assert {factor.part for factor in why.factors} == {"p1", "p2", "ptop"}
    phrases = {(one.start, one.end, one.label) for one in plain.tree.phrases()}
    assert phrases <= {(entry.start, entry.end, entry.label) for entry in why.chart}


def test_brackets_are_scored_with_the_features_that_the_tagger_gives(store):
    result = store.parse("herons eat the eel")
    assert store.score(str(result.tree)) == pytest.approx(result.parses[0].logprob)
    assert store.score("(TOP (root (NOUN herons) (VERB eat)))") == -inf
    assert store.score("(TOP (root (VERB eat)) (root (VERB find)))") == -inf


def test_trees_are_drawn_as_often_as_their_probability_says(tmp_path):
    with store_of(tmp_path, made_up(2, 2) * 30) as store:
        trees = list(store.generate(2000, seed=0))
        drawn = Counter((tree, tuple(tag.xpos for tag in tree.tag_nodes())) for tree in trees)
        for (tree, _), count in drawn.most_common(3):
            expected = len(trees) * exp(store.score(tree))
            assert expected > 20
            assert abs(count - expected) < 4 * sqrt(expected)


def test_the_views_count_what_the_trees_have(store):
    rows = [row for sentence in made_up(0, 150) for row in sentence]
    query = "SELECT {}, sum(n) FROM {} WHERE level = {} GROUP BY 1, 2"

    def counts(*names):
        return {(first, second): n for first, second, n in store.sql(query.format(*names))}

    steps = Counter((row[5][0], row[6]) for row in rows if row[5])
    steps.update((row[0], "STOP") for row in rows * 2)
    assert counts("head, outcome", "markov_p1", 121) == steps
    assert counts("head, dependent", "markov_p2", 151) == Counter(
        (row[5][0], row[0]) for row in rows if row[5]
    )
    assert counts("head, factor", "markov_ptop", 151) == Counter(
        (row[0], "word") for row in rows if not row[5]
    )
    assert counts("given, outcome", "markov_evidence", 331) == Counter(
        (row[5][5][0], row[0]) for row in rows if row[6] == "case"
    )


@pytest.mark.parametrize("view", ["markov_p1", "markov_p2", "markov_ptop"])
def test_halving_a_head_words_shares_lowers_only_its_sentences(own_store, view):
    def logprobs():
        sentences = "the herons eat the eel", "the herons find the eel"
        return [result.parses[0].logprob for result in own_store.parse_many(sentences)]

    before = logprobs()
    edit(
        own_store.path,
        f"""CREATE TABLE mine AS SELECT * FROM {view};
        UPDATE mine SET share = share / 2 WHERE head = 'eat';
        DROP VIEW {view}; CREATE VIEW {view} AS SELECT * FROM mine""",
    )
    after = logprobs()
    assert after[0] < before[0] - 0.05
    assert after[1] == pytest.approx(before[1])


@pytest.mark.parametrize(
    "kind", ["tagger", "marker", "valency", "next_word", "edge_word", "agreement", "relation"]
)
def test_evidence_moves_the_marginals_and_not_the_probability(own_store, opened, monkeypatch, kind):
    monkeypatch.setattr(dependency, "DEFAULT_BEAMS", Beams(1e-9, 1e-9, 1e-9))
    sentence = Sentence(("coot", "finds", "spears", "with", "spears", "of", "spear"))
    tree = own_store.parse(sentence).tree
    model, _ = opened(own_store.database)
    (before,), logprob = model.marginals([sentence]), model.score(tree)
    edit(own_store.path, f"UPDATE settings SET value = 0 WHERE name = 'markov_{kind}_power'")
    model, _ = opened(own_store.database)
    (after,) = model.marginals([sentence])
    assert max(abs(log(after.arcs.get(arc, p) / p)) for arc, p in before.arcs.items()) > 0.05
    assert model.score(tree) == logprob
    for word in range(1, 8):
        assert sum(p for arc, p in after.arcs.items() if arc[0] == word) == pytest.approx(1)


def test_what_the_search_remembers_changes_nothing(store, opened, monkeypatch):
    sentences = [Sentence(tuple(row[0] for row in rows)) for rows in made_up(9, 12)]
    sentences.append(Sentence(("spear", "spears", "Zq9", "of", "Qz8", "spear")))
    remembering = opened(store.database)[0].marginals(sentences)
    monkeypatch.setattr(search, "_RELATION_SLOTS", 1)
    assert opened(store.database)[0].marginals(sentences[::-1])[::-1] == remembering


def test_a_search_may_run_out_of_room_at_any_edge(store, opened):
    long = Sentence(("the", "eel", "of", "the", "pond", "eats", "coots", "with", "the", "spear"))
    short = Sentence(("eels", "eat", "coots"))
    (due,) = opened(store.database)[0].marginals([short])
    model = opened(store.database)[0]
    model.marginals([long])
    for edges in range(1, 150):
        model._search._room = search._new_room(edges)
        assert model._search.forest(long, Beams(1e-4, 1e-5, 1e-7)) is None
        model._search._room = search._new_room(10_000)
        assert model.marginals([short]) == [due]


@pytest.mark.parametrize("length", [1, 2, 400])
def test_any_words_get_a_tree_with_one_root(store, length):
    words = Random(length).choices(
        [*NOUNS, "of", "with", "the", "eats", "Zq9", "猫", "("], k=length
    )
    result = store.parse(words)
    assert result.status == "ok"
    assert [arc.word for arc in result.tree.arcs()] == words
    assert [arc.relation for arc in result.tree.arcs() if not arc.head_position] == ["root"]


def test_given_tags_are_kept(store):
    assert store.parse([("spear", "VERB"), ("eat", "NOUN")]).tree.tags() == ["VERB", "NOUN"]
    result = store.parse([("eels", "NOUN"), ("oh", "INTJ")])
    assert (result.status, result.reason) == ("fallback", "the tag INTJ is not in the store")
    assert [(arc.tag, arc.head_position) for arc in result.tree.arcs()] == [
        ("NOUN", 0),
        ("INTJ", 1),
    ]


def test_loading_in_steps_and_unloading_give_the_counts_of_one_load(make_database, tmp_path):
    first, second, third = (
        write(tmp_path / f"{seed}.conllu", conllu(made_up(seed, 12))) for seed in range(3)
    )
    whole, in_steps = make_database([first, third]), make_database(first)
    load(in_steps, second, name="second")
    load(in_steps, third)
    unload(in_steps, "second")
    views = ["markov_p1", "markov_p2", "markov_ptop", "markov_evidence", "markov_symbols"]
    assert view_contents(in_steps.path, views) == view_contents(whole.path, views)
    assert check(in_steps) == []


def test_a_store_may_change_its_kind_of_tree(own_store, examples):
    own_store.unload("pond")
    own_store.load(examples / "arrow.mrg")
    assert own_store.parse("time flies like an arrow").tree.children[0].label == "S"
    assert own_store.check() == []


@pytest.mark.parametrize("xpos", [None, "NN", "N N"])
@pytest.mark.parametrize("feats", [None, "Case=Nom|Number=Sing", "sg"])
def test_a_whole_tag_gives_its_columns_back(xpos, feats):
    assert annotation_of(tag_symbol("NOUN", xpos, feats)) == Annotation(xpos=xpos, feats=feats)


@pytest.mark.parametrize(("without_subtype", "chosen"), [([0, 0, 1], 0), ([0, 1, 2], 2)])
def test_subtypes_of_one_relation_pool_their_marginals(without_subtype, chosen):
    edges = np.array([[0, -1, -1], [1, -1, -1], [2, -1, -1], [3, 0, -1], [3, 1, -1], [3, 2, -1]])
    forest = ArrayForest.scored(edges, np.log([0.35, 0.25, 0.4, 1, 1, 1]), nodes=4, root=3)
    arcs = np.array([[0, -1, relation, 0] for relation in range(3)], np.int32)
    analysis = ArcForest(forest, np.arange(3), arcs).minimum_risk(
        forest.marginals().nodes, np.array(without_subtype)
    )
    assert analysis.arcs[0, RELATION] == chosen
