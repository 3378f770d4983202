"""The reranker's candidates, features, fit and explanation."""

from collections import Counter
from itertools import product
from math import inf
from random import Random

import numpy as np
import pytest
from scipy.optimize import check_grad

from hdstore.errors import HdstoreError
from hdstore.evaluation.brackets import scored_brackets, scored_words
from hdstore.models.latent.product import GrammarProduct
from hdstore.models.markov.model import MarkovModel
from hdstore.models.reranked.candidates import FirstStage
from hdstore.models.reranked.features import Describer
from hdstore.models.reranked.model import RerankedModel
from hdstore.models.reranked.pieces import Decomposition
from hdstore.models.reranked.training import folds, ranking
from hdstore.models.reranked.training.examples import collect
from hdstore.models.reranked.training.train import plan_folds, train_reranker
from hdstore.parser.results import Sentence
from hdstore.store.corpus import head_finder, stored_trees
from hdstore.store.sqlite.connections import driver
from hdstore.trees.heads import HeadRules
from hdstore.trees.reading import read_tree

TELESCOPE = Sentence(("she", "saw", "the", "man", "with", "a", "telescope"))
HIGH = "(TOP (S (NP (PRP we)) (VP (VBD {}) (NP (NN {})) (PP (IN with) (NP (NN {}))))))"
LOW = "(TOP (S (NP (PRP we)) (VP (VBD {}) (NP (NP (NN {})) (PP (IN with) (NP (NN {})))))))"


def features_of(text):
    tree, readings = read_tree(text), Decomposition(HeadRules.load("english").head_index)
    readings.add(tree)
    describer = Describer(tree.words())
    return {name: describer.span(p) for p in readings.pieces for name in describer.describe(p)}


def test_an_attachment_names_the_governor_the_preposition_and_its_object():
    high = features_of(HIGH.format("ate", "spaghetti", "gusto"))
    low = features_of(LOW.format("ate", "spaghetti", "marinara"))
    assert high["attachment VP ate with gusto"] == (1, 5)
    assert low["attachment NP spaghetti with marinara"] == (2, 5)
    assert low["grandparent NP -> NP PP | last in VP"] == (2, 5)
    assert low["weight NP of 3 before <edge>"] == (2, 5)


def test_conjuncts_are_compared_across_a_comma():
    found = features_of("(TOP (NP (NP (JJ old) (NNS men)) (, ,) (CC and) (NP (JJ old) (NN rope))))")
    assert "conjunct-weights NP: equal" in found
    assert "parallel NP of phrases: same first word" in found
    assert "parallel NP of phrases: same children" not in found


def test_sharing_subtrees_changes_no_candidates_pieces(connection):
    finder = head_finder(connection)
    trees = [parse.tree for parse in MarkovModel(connection).parse([TELESCOPE], 20)[0].parses]
    together = Decomposition(finder)
    numbers = [together.add(tree) for tree in [*trees, read_tree(str(trees[1]))]]
    assert numbers == [*range(len(trees)), 1]
    for tree, counts in zip(trees, together.counts(), strict=True):
        alone = Decomposition(finder)
        alone.add(read_tree(str(tree)))
        expected = Counter(dict(zip(alone.pieces, alone.counts()[0], strict=True)))
        assert Counter(dict(zip(together.pieces, counts, strict=True))) == expected


def test_the_quick_list_is_the_markov_models_own(connection):
    markov = MarkovModel(connection)
    (quick,) = markov.propose([TELESCOPE], 30)
    (slow,) = markov.parse([TELESCOPE], 2)
    assert [parse.tree for parse in quick.parses[:2]] == [parse.tree for parse in slow.parses]
    assert quick.parses[0].logprob == pytest.approx(markov.score(quick.tree), abs=1e-3)


def test_a_candidates_errors_are_the_scorers(connection):
    latent = GrammarProduct(driver(connection))
    first_stage = FirstStage(MarkovModel(connection), latent, head_finder(connection))
    gold = [stored.tree for stored in stored_trees(connection)][::15]
    expected = []
    sentences = [Sentence(tuple(tree.words())) for tree in gold]
    for tree, candidates in zip(gold, first_stage.propose(sentences), strict=True):
        right = scored_brackets(tree)
        found = [scored_brackets(candidate, scored_words(tree)) for candidate in candidates.trees]
        errors = [((right - brackets) + (brackets - right)).total() for brackets in found]
        if len(set(errors)) > 1:
            expected += [count - min(errors) for count in errors]
    assert len(expected) > 100
    assert collect(first_stage, gold).errors.tolist() == expected


def test_the_slope_of_the_loss_is_its_derivative():
    random, sizes = np.random.default_rng(0), np.array([3, 1, 5])
    errors = random.integers(0, 4, 9).astype(float)
    loss, slope = (lambda x, at=at: ranking.loss(x, errors, sizes)[at] for at in (0, 1))
    assert check_grad(loss, slope, random.normal(size=9)) < 1e-5


def test_every_tree_is_left_out_of_one_fold_and_of_its_grammars():
    planned = plan_folds(dict.fromkeys(range(1, 1001), 10), seed=0)
    assert sorted(key for fold in planned for key in fold.left_out) == [*range(1, 1001)]
    assert planned[0].latent_trees
    for fold in planned:
        assert fold.examples == fold.left_out
        assert not set(fold.left_out) & set(fold.latent_trees)


def test_a_folds_models_have_not_counted_its_trees(make_database, tmp_path, monkeypatch):
    trees = [HIGH.format("ate", "rice", "gusto"), LOW.format("ate", "rice", "beans")] * 2
    make_database("\n".join([*trees, "(S (NEW (NN rice)) (VP (VBD ate)))"])).snapshot(
        tmp_path / "s"
    )

    def labels_of_candidates(first_stage, gold):
        candidates = next(first_stage.propose([Sentence(tuple(gold[0].words()))]))
        return {
            node.label for t in candidates.trees for node in t.walk() if not isinstance(node, str)
        }

    monkeypatch.setattr(folds, "collect", labels_of_candidates)
    both = [folds.Fold([5], [5], False, []), folds.Fold([1], [5], False, [])]
    left_out, counted = folds.parse_folds(tmp_path / "s", both, 0, 1)
    assert "NEW" in counted - left_out


def test_it_learns_an_attachment_that_depends_on_three_words(make_database):
    """No pair of the words says anything: the verb and the object decide together."""
    verbs, objects = ("ate", "drew", "sold"), ("forks", "pens", "coins")
    cases = [
        (HIGH if verbs.index(verb) == objects.index(object_) else LOW).format(verb, noun, object_)
        for verb, noun, object_ in product(verbs, ("rice", "fish"), objects)
    ]
    trees = [*cases, *(case for case in cases if "(NP (NP" not in case)] * 12
    Random(0).shuffle(trees)
    database = make_database("\n".join(trees))
    assert train_reranker(database).latent is not None
    gold = [read_tree(case) for case in cases]
    with database.reading() as connection:
        model = RerankedModel(connection)
        assert [r.tree for r in model.parse([Sentence(tuple(t.words())) for t in gold])] == gold
        deciding = {factor.event: factor.value for factor in model.factors(gold[0])}
    assert deciding["attachment: VP ate with forks"] > 1


def test_factors_multiply_to_the_probability_of_the_parse(connection):
    model = RerankedModel(connection)
    (result,) = model.parse([TELESCOPE], k=1000)
    posteriors = [parse.posterior for parse in result.parses]
    assert posteriors == sorted(posteriors, reverse=True)
    assert sum(posteriors) == pytest.approx(1)
    for parse in result.parses[:3]:
        assert model.score(parse.tree) == pytest.approx(parse.logprob)
    chart = {(e.start, e.end, e.label): e.posterior for e in model.chart(TELESCOPE)}
    objects = sum(p.posterior for p in result.parses if "(PRP she)" in str(p.tree))
    assert chart[0, 1, "PRP"] == pytest.approx(objects)


def test_a_tree_that_is_no_candidate_still_gets_a_score(connection):
    model = RerankedModel(connection)
    odd = read_tree("(TOP (VP (VP (DT she) (DT saw)) (DT it)))")
    best = model.parse([Sentence(tuple(odd.words()))])[0].parses[0]
    assert -inf < model.score(odd) < best.logprob
    assert model.score(read_tree("(TOP (S she (VP)))")) == -inf


def test_explain_shows_the_features_that_decided(trained_copy, cli):
    shown = cli("explain", " ".join(TELESCOPE.tokens), "--model", "reranked", "--full").stdout
    difference = shown[shown.index("What decides") : shown.index("phrase by phrase")]
    assert "latent = " in difference
    assert "reranker_features" in shown


def test_it_refuses_to_list_all_parses_or_to_generate(connection):
    model = RerankedModel(connection)
    with pytest.raises(HdstoreError, match="-k N"):
        model.parse([TELESCOPE], k=None)
    with pytest.raises(HdstoreError, match="--model latent"):
        model.sample(Random(0))
