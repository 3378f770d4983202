"""What an exercise asks for: the chart's best ways, the derivation, fractions and a given tree."""

import json
from fractions import Fraction
from math import exp, prod
from pathlib import Path
from random import Random

import pytest

from hdstore import InputError, Tree, read_tree
from hdstore.api import Store
from tests.models.exact import oracle

EXAMPLES = Path(__file__).parents[1] / "data" / "examples"
CASES = [
    case
    for case in json.loads((EXAMPLES / "expected.json").read_text())
    if case["parses"] and "p" in case["parses"][0]
]


@pytest.fixture
def worked(make_database):
    """A store for one of the worked examples, and the options that choose its model."""

    def make(case):
        if "grammar" in case:
            store = Store(make_database())
            store.import_grammar(EXAMPLES / case["grammar"], name="g")
            return store, {"grammar": "g"}
        database = make_database(EXAMPLES / case["treebank"], heads=EXAMPLES / case["heads"])
        return Store(database), {"model": case["model"], "smoothing": False}

    return make


def rewritten(steps):
    """The words that the rules give, when each is applied to the leftmost label."""
    form = [(steps[1].rule.split()[0],)]
    labels = {step.rule.split()[0] for step in steps[1:]}
    for step in steps[1:]:
        lhs, _, *rhs = step.rule.split()
        at = next(at for at, symbol in enumerate(form) if isinstance(symbol, tuple))
        assert form[at] == (lhs,)
        form[at : at + 1] = [(one,) if one in labels else one for one in rhs]
        assert ["".join(one) for one in form] == [one.split("[")[0] for one in step.form]
    return form


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.get("model") or case["grammar"])
def test_the_worked_examples_come_out_exactly(worked, case):
    store, options = worked(case)
    expected = {parse["tree"]: Fraction(parse["p"]) for parse in case["parses"]}
    why = store.explain(case["sentence"], chart=True, **options)
    assert why.fraction == max(expected.values())
    assert why.second_fraction == expected.get(str(why.second_tree))
    assert why.sentence_fraction == sum(expected.values())
    for tree, p in expected.items():
        given = store.explain(tree=tree, **options)
        last = given.derivation[-1]
        assert (str(given.tree), given.fraction, last.running_fraction) == (tree, p, p)
        assert exp(last.running_logprob) == pytest.approx(p, rel=1e-9)
        assert rewritten(given.derivation) == case["sentence"].split()
        assert why.tree in (given.tree, given.second_tree)


def test_the_chart_of_the_flight(worked):
    store, options = worked({"grammar": "flight.pcfg"})
    chart = store.explain("the flight includes a meal", chart=True, **options).chart
    found = {(one.start, one.end): (exp(one.best), one.rule, one.splits) for one in chart}
    assert found[0, 2] == (pytest.approx(0.0024), "NP -> Det N", (1,))
    assert found[2, 5] == (pytest.approx(1.2e-5), "VP -> V NP", (3,))
    assert found[0, 5] == (pytest.approx(2.304e-8, rel=1e-9), "S -> NP VP", (2,))


def ways(rules, symbol, words):
    """Every derivation of the words, as its probability, top rule and children's lengths."""
    if symbol.islower():
        return [(1.0, None, None)] * (words == symbol)
    return [
        (p * chance, f"{lhs} -> {' '.join(rhs)}", lengths)
        for (lhs, rhs), p in rules.items()
        if lhs == symbol
        for chance, lengths in rows(rules, rhs, words)
    ]


def rows(rules, symbols, words):
    if not symbols:
        return [(1.0, ())] * (not words)
    return [
        (p * rest, (cut, *lengths))
        for cut in range(1, len(words) - len(symbols) + 2)
        for rest, lengths in rows(rules, symbols[1:], words[cut:])
        for p, _, _ in ways(rules, symbols[0], words[:cut])
    ]


@pytest.mark.parametrize("seed", range(6))
def test_each_cell_has_the_best_of_all_derivations(make_database, tmp_path, seed):
    random = Random(seed)
    sides = [("S", "A"), ("A", "B")] + [(lhs, word) for lhs in "AB" for word in "xy"]
    sides += [(lhs, "".join(random.choices("SABx", k=k))) for lhs in "SAB" for k in (2, 2, 3)]
    rules = {side: round(random.uniform(0.01, 0.15), 5) for side in sides}
    lines = [
        f"{lhs} -> {' '.join(repr(one) if one.islower() else one for one in rhs)} [{p}]"
        for (lhs, rhs), p in rules.items()
    ]
    (tmp_path / "g.pcfg").write_text("\n".join(lines))
    store, words = Store(make_database()), "".join(random.choices("xy", k=4))
    store.import_grammar(tmp_path / "g.pcfg")
    chart = {one.constituent: one for one in store.explain([*words], grammar="g", chart=True).chart}
    spans = [(label, start, end) for label in "SAB" for end in range(5) for start in range(end)]
    for label, start, end in spans:
        found = ways(rules, label, words[start:end])
        assert bool(found) == ((label, start, end) in chart)
        if found:
            entry, best = chart[label, start, end], max(found)[0]
            edges = (start, *entry.splits, end)
            lengths = tuple(edges[at + 1] - edges[at] for at in range(len(edges) - 1))
            assert exp(entry.logprob) == pytest.approx(sum(p for p, _, _ in found), rel=1e-9)
            assert exp(entry.best) == pytest.approx(best, rel=1e-9)
            assert (pytest.approx(best, rel=1e-9), entry.rule, lengths) in found


@pytest.mark.parametrize("seed", range(3))
def test_given_trees_against_counting_by_hand(make_database, tmp_path, seed):
    treebank = oracle.random_treebank(Random(seed))
    (tmp_path / "heads").write_text(oracle.HEADS)
    text = "\n".join(map(str, treebank))
    store = Store(make_database(text, heads=tmp_path / "heads", empties=True))
    trees = [*treebank[:2], *oracle.all_trees(treebank, treebank[0].words())[:4]]
    for name in oracle.MODELS:
        table = oracle.relative_frequencies(name, treebank)
        for tree in trees:
            why = store.explain(tree=tree, model=name, smoothing=False)
            p = oracle.probability(name, tree, table)
            assert why.fraction == why.derivation[-1].running_fraction == p
            assert store.fraction(tree, model=name) == p
            if p and why.second_tree:
                odds = p / oracle.probability(name, why.second_tree, table)
                assert prod(exp(one.log_odds) for one in why.contrasts) == pytest.approx(odds)


def test_only_what_is_exact_is_a_fraction(worked, tmp_path):
    store, _ = worked(CASES[0])
    assert store.explain(CASES[0]["sentence"], model="headhead").fraction is None
    (tmp_path / "g.pcfg").write_text(f"S -> 'x' [{2**-0.5}] | 'y' [{1 / 7}] | 'z' [0.000002]")
    store.import_grammar(tmp_path / "g.pcfg")
    found = [store.explain(word, grammar="g").fraction for word in "xyz"]
    assert found == [None, Fraction(1, 7), Fraction(1, 500_000)]


@pytest.fixture
def telescope(cli):
    cli("load", EXAMPLES / "telescope.trees", "--heads", EXAMPLES / "telescope.heads")
    return lambda *args: cli("explain", *args)


FROG = "(s (np (det a) (n frog) (rel)) (vp (iv walks)))"


def test_a_tree_of_probability_zero_has_its_factor_blamed(telescope):
    text = telescope("--tree", FROG, "--model", "headdep", "--smoothing", "none").stdout
    blamed = text[text.index("because this factor is 0") : text.index("phrase by phrase")]
    assert "frog | s -> np vp, walks, 1" in blamed
    assert "p1" not in blamed
    assert "because" not in telescope("--tree", FROG, "--model", "headdep").stdout


def test_the_default_model_blames_a_label_and_passes_over_empty_constituents(telescope):
    assert "an unknown label" in telescope("--tree", FROG.replace("np", "xp")).stdout
    text = telescope("--tree", FROG, "--derivation").stdout
    assert "np -> det n | np, frog" in text
    assert "rel" not in text.split()


def test_a_tree_that_cannot_be_explained(telescope):
    assert telescope().exit_code == 2
    for arguments, message in [
        (["--tree", "(s (np a"], "bracket"),
        (["--tree", f"{FROG} {FROG}"], "one tree"),
        (["a man walks", "--tree", FROG], "not those of the sentence"),
    ]:
        result = telescope(*arguments)
        assert (result.exit_code, message in result.stderr) == (1, True), result.stderr


def test_a_tree_without_words_is_refused(sample_database):
    with pytest.raises(InputError, match="no words"):
        Store(sample_database).explain(tree=Tree("S"))


def test_the_working_in_json(telescope):
    options = "--model", "headdep", "--smoothing", "none", "--chart", "--derivation"
    record = json.loads(telescope("george walks", *options, "--format", "json").stdout)
    assert record["derivation"][-1]["running_fraction"] == record["fraction"]
    assert record["derivation"][-1]["form"] == read_tree(record["parses"][0]["tree"]).words()
    assert ("s -> np vp", [1]) in [(one["rule"], one["splits"]) for one in record["chart"]]
