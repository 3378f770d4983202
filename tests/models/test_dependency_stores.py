"""The reranker, the exact models and the 4-tuples on a made-up dependency treebank."""

from collections import Counter
from math import exp
from random import Random

import pytest

import hdstore
from hdstore.models.reranked.arcs import ArcDecomposition, ArcDescriber
from hdstore.models.reranked.stages import first_stage
from hdstore.models.reranked.training.examples import collect
from hdstore.parser.results import Sentence
from hdstore.trees.annotation import Annotation
from hdstore.trees.dependencies import dependency_tree

NOUNS = ["cat", "dog", "elk", "owl"]
VERBS = ["watch", "follow", "help"]


def sentence(subject, verb, thing, other):
    """`near elk` goes with the verb, and `near cat` with the object. For the other nouns a plural
    subject means the verb, and no count is conditioned on that."""
    with_verb = other.startswith("elk") or (subject.endswith("s") and not other.startswith("cat"))

    def noun(word, head, relation):
        lemma, is_plural = word.removesuffix("s"), word.endswith("s")
        number = "Number=Plur" if is_plural else "Number=Sing"
        return word, lemma, "NOUN", "NNS" if is_plural else "NN", number, head, relation

    return [
        noun(subject, 2, "nsubj"),
        (f"{verb}ed", verb, "VERB", "VBD", "Tense=Past", 0, "root"),
        noun(thing, 2, "obj"),
        ("near", "near", "ADP", "IN", "_", 5, "case"),
        noun(other, *((2, "obl") if with_verb else (3, "nmod:loc"))),
    ]


def sentences(count, seed):
    random = Random(seed)
    nouns = [*NOUNS, *(f"{noun}s" for noun in NOUNS)]
    for _ in range(count):
        subject = random.choice(["owl", "owls"])
        yield sentence(subject, random.choice(VERBS), *random.choices(nouns, k=2))


def conllu(words):
    lines = ("\t".join(map(str, (n, *word, "_", "_"))) for n, word in enumerate(words, 1))
    return "\n".join(lines) + "\n\n"


def columns(tree):
    return [
        (a.word, a.lemma, a.tag, a.xpos, tag.annotation.feats or "_", a.head_position, a.relation)
        for a, tag in zip(tree.arcs(), tree.tag_nodes(), strict=True)
    ]


def forms(words):
    return [word[0] for word in words]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dependencies")
    (folder / "train.conllu").write_text("".join(map(conllu, sentences(160, seed=0))))
    with hdstore.open(folder / "store.db", create=True) as store:
        store.load(folder / "train.conllu")
        assert store.train_reranker().latent is None
        yield store


def test_the_reranker_learns_what_the_counts_cannot(store):
    def right(model):
        results = store.parse_many(map(forms, gold), model=model)
        return sum(columns(one.tree) == words for one, words in zip(results, gold, strict=True))

    gold = list(sentences(30, seed=1))
    assert right("markov") < right("reranked") == len(gold)


def test_a_reranked_trees_factors_multiply_to_its_probability(store):
    result = store.parse("owls helped cat near dog", model="reranked", k=2)
    assert len(result.parses) == 2
    for parse in result.parses:
        assert store.score(parse.tree, model="reranked") == pytest.approx(parse.logprob)
        assert parse.posterior == pytest.approx(exp(parse.logprob - result.logprob))


def test_a_candidates_errors_are_its_wrong_and_missing_arcs_and_tags(store):
    gold = next(store.trees())
    with store.database.reading() as connection:
        stage = first_stage(connection, with_latent=False)
        examples = collect(stage, [gold])
        (candidates,) = stage.propose([Sentence(tuple(gold.words()))])

    def arcs(tree):
        tags = set(enumerate(tree.tags()))
        return tags | {(arc.position, arc.head_position, arc.relation) for arc in tree.arcs()}

    wrong = [len(arcs(tree) ^ arcs(gold)) for tree in candidates.trees]
    assert list(examples.errors) == [n - min(wrong) for n in wrong]


def test_features_name_arcs_agreement_and_prepositions():
    words, _, tags, _, feats, heads, relations = zip(
        *sentence("cat", "help", "owls", "dogs"), strict=True
    )
    parts, describer = ArcDecomposition(), ArcDescriber(words)
    parts.add(dependency_tree(words, tags, heads, relations, [Annotation(feats=f) for f in feats]))
    spans = {name: describer.span(p) for p in parts.pieces for name in describer.describe(p)}
    assert spans["arc VERB left nsubj NOUN"] == (0, 2)
    assert spans["agreement nmod:loc NOUN Number same"] == (2, 5)
    assert spans["attachment owls right near"] == (2, 5)
    assert spans["frame VERB: nsubj * obj"] == (1, 2)
    assert spans["first-word [obj owls"] == (2, 5)


@pytest.mark.parametrize("model", ["pcfg", "parent", "headdep", "headhead", "reranked"])
def test_every_parse_has_xpos_features_and_lemmas(store, model):
    words = sentence("owls", "help", "cat", "elks")
    result = store.parse(forms(words), model=model, k=2)
    assert words in [columns(parse.tree) for parse in result.parses]


def test_the_4_tuples_are_the_arcs(store):
    arcs = Counter(
        (words[head - 1][0], relation, form)
        for words in sentences(160, seed=0)
        for form, *_, head, relation in words
        if head
    )
    rows = store.sql("SELECT head, dependent_label, dependent FROM dependencies")
    assert Counter(map(tuple, rows)) == arcs
