"""The four models against enumeration, on random treebanks."""

from collections import Counter, defaultdict
from math import exp, fsum, inf, log, sqrt
from random import Random

import pytest

from hdstore.models.exact.model import ExactModel
from hdstore.parser.results import Sentence
from hdstore.trees.tree import Tree
from tests.models.exact import oracle


def probabilities(name, smoothing, treebank, connection):
    if smoothing:
        return oracle.smoothed_rows(connection)
    return oracle.relative_frequencies(name, treebank)


def constituents(tree):
    found, pending = [], [(tree, 0)]
    while pending:
        node, start = pending.pop()
        found.append((start, start + len(node.words()), node.label))
        for child in node.children if oracle.is_phrase(node) else ():
            pending.append((child, start))
            start += len(child.words())
    return found


@pytest.mark.parametrize("smoothing", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_parses_equal_enumeration(random_store, connect, seed, smoothing):
    treebank, database = random_store(seed)
    connection, random = connect(database), Random(seed)
    vocabulary = sorted({word for tree in treebank for word in tree.words()} | {"<unk>"})
    sentences = {tuple(tree.words()) for tree in treebank[:3]}
    sentences |= {tuple(random.choices(vocabulary, k=length)) for length in (1, 2, 3, 3)}
    candidates = {words: oracle.all_trees(treebank, words) for words in sentences}
    for name in oracle.MODELS:
        model = ExactModel(connection, name, smoothing)
        table = probabilities(name, smoothing, treebank, connection)
        for words, trees in candidates.items():
            chances = {tree: oracle.probability(name, tree, table) for tree in trees}
            expected = {tree: log(p) for tree, p in chances.items() if p}
            (result,) = model.parse([Sentence(words)], k=None)

            assert result.count == len(result.parses) == len(expected)
            assert {p.tree: p.logprob for p in result.parses} == pytest.approx(expected)
            for tree in trees[:20]:
                assert model.score(tree) == pytest.approx(expected.get(tree, -inf))
            if not expected:
                assert result.status == "no-parse"
                assert result.reason
                continue
            scores = [parse.logprob for parse in result.parses]
            assert scores == sorted(scores, reverse=True)
            total = fsum(chances.values())
            assert result.logprob == pytest.approx(log(total))
            posteriors = Counter()
            for tree in expected:
                for span in constituents(tree):
                    posteriors[span] += chances[tree] / total
            chart = model.chart(Sentence(words))
            found = {(e.start, e.end, e.label): e.posterior for e in chart if e.posterior}
            assert found == pytest.approx(dict(posteriors))


@pytest.mark.parametrize("seed", range(6))
def test_every_smoothed_context_adds_up_to_one(random_store, connect, seed):
    totals = defaultdict(float)
    for (name, context, _), p in oracle.smoothed_rows(connect(random_store(seed)[1])).items():
        assert p > 0
        totals[name, context] += p
    assert {name for name, _ in totals} == set(oracle.SMOOTHED_KEYS)
    assert totals == pytest.approx(dict.fromkeys(totals, 1.0))


@pytest.mark.parametrize("seed", range(6))
def test_every_smoothed_derivation_can_finish(random_store, connect, seed):
    rows = oracle.smoothed_rows(connect(random_store(seed)[1]))
    outcomes = defaultdict(list)
    for name, context, outcome in rows:
        outcomes[name, context].append(outcome)

    def children(label, head, rule):
        """For each child, the (label, head word) pairs that it can be."""
        labels = tuple(rule.split(" ")[2:])
        if labels in ((), (head,)):
            return []
        at = oracle.head_index(label, labels)
        return [
            {(child, w) for w in ([head] if i == at else outcomes["p2", (rule, head, i + 1)])}
            for i, child in enumerate(labels)
        ]

    needs = {
        (*context, rule): children(*context, rule) for name, context, rule in rows if name == "p1"
    }
    finishing = set()
    for _ in range(len(needs)):
        more = {key[:2] for key, parts in needs.items() if all(p & finishing for p in parts)}
        if more == finishing:
            break
        finishing = more
    assert {("TOP", head) for head in outcomes["ptop", ()]} <= finishing
    assert all(part and part <= finishing for parts in needs.values() for part in parts)


@pytest.mark.parametrize("smoothing", [False, True])
@pytest.mark.parametrize("name", oracle.MODELS)
def test_sample_frequencies_match_probabilities(random_store, connect, name, smoothing):
    treebank, database = random_store(3)
    connection, random, draws = connect(database), Random(0), 1500
    model = ExactModel(connection, name, smoothing)
    table = probabilities(name, smoothing, treebank, connection)
    seen = Counter(model.sample(random) for _ in range(draws))
    chances = {tree: oracle.probability(name, tree, table) for tree in seen}
    assert all(chances.values())

    likeliest = sorted(chances, key=chances.get, reverse=True)[:8]
    # headhead gives some probability to no tree, so only its proportions can be compared.
    scale = draws
    if name == "headhead":
        scale = sum(seen[tree] for tree in likeliest) / sum(chances[tree] for tree in likeliest)
    for tree in likeliest:
        expected = float(scale * chances[tree])
        assert expected > 3
        assert abs(seen[tree] - expected) < 4 * sqrt(expected)


@pytest.mark.parametrize("name", oracle.MODELS)
def test_a_unary_cycle_sums_to_the_limit_of_its_best_trees(make_database, connect, name):
    database = make_database("(S (NP (NP (N a))) (V b))\n(S (NP (N a)) (V b))\n(NP (S (NP (N a))))")
    model = ExactModel(connect(database), name)
    (result,) = model.parse([Sentence(("a", "b"))], k=3000)
    assert result.count is None
    assert len({parse.tree for parse in result.parses}) == 3000
    assert 0.99 < fsum(exp(parse.logprob - result.logprob) for parse in result.parses) < 1 + 1e-9
    assert model.score(result.parses[99].tree) == pytest.approx(result.parses[99].logprob)


def test_words_among_labels_have_no_probability(telescope, connect):
    tree = Tree("s", (Tree("np", (Tree("pn", ("george",)),)), "walks"))
    assert ExactModel(connect(telescope), "pcfg").score(tree) == -inf
