import random

import pytest

from hdstore.errors import InputError
from hdstore.evaluation.brackets import scored_brackets, scored_words
from hdstore.evaluation.files import evaluate_files
from hdstore.evaluation.parseval import evaluate
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree

GOLD = "(TOP (S (NP (D the) (N owl)) (VP (V saw) (NP (N mice)) (PP (P at) (NP (N dusk)))) (. .)))"
LOW = (
    "(TOP (S (NP (D the) (N owl)) (VP (V saw) (NP (NP (V mice)) (PP (P at) (NP (N dusk))))) (. .)))"
)
ONE, TWO, THREE = (f"(S (NP (N {word})) (VP (V sleep)))" for word in ("owls", "bats", "cats"))


def score(gold, test, **options):
    return evaluate([read_tree(gold)], [test and read_tree(test)], **options)


@pytest.fixture
def score_files(tmp_path):
    def run(gold, test, **options):
        (tmp_path / "gold").write_text(gold, encoding="utf-8")
        (tmp_path / "test").write_text(test, encoding="utf-8")
        return evaluate_files(tmp_path / "gold", tmp_path / "test", **options)

    return run


def test_figures_worked_by_hand():
    scores = score(GOLD, LOW)
    assert (scores.gold, scores.test, scores.matched) == (6, 7, 6)
    assert (scores.precision, scores.recall) == pytest.approx((600 / 7, 100))
    assert (scores.f1, scores.tagging) == pytest.approx((1200 / 13, 500 / 6))
    assert (scores.exact, scores.crossing) == (0, 0)
    label, nouns = scores.by_label()[0]
    assert (label, nouns.gold, nouns.test, nouns.matched) == ("NP", 3, 4, 3)


def test_crossing_brackets():
    scores = score("(S (X (A a) (A b)) (A c))", "(S (A a) (Y (Y (A b) (A c))))")
    assert (scores.crossing, scores.no_crossing) == (2, 0)


def test_punctuation_and_empty_constituents_are_passed_over_and_prt_is_advp():
    gold = read_tree("(TOP (S (VP (V give) (PRT (RP up)) (, ,)) (rel) (X (. .))))")
    assert scored_words(gold) == [True, True, False, False]
    assert scored_brackets(gold) == {("S", 0, 2): 1, ("VP", 0, 2): 1, ("ADVP", 1, 2): 1}


def test_gold_tags_decide_what_is_punctuation_unless_evalb():
    gold, test = "(S (NP (N a)) (: -) (VP (V b)))", "(S (NP (N a) (HYPH -)) (VP (V b)))"
    assert score(gold, test).exact == 100
    assert score(gold, test, evalb=True).left_out == 1


def test_a_repeated_bracket_is_matched_as_often_as_it_occurs():
    doubled = "(NP (NP (D the) (N owl)))"
    assert score(doubled, doubled).f1 == 100
    assert score(doubled, "(NP (D the) (N owl))").recall == 50


@pytest.mark.parametrize("length", [250, 1500])
def test_a_long_deep_tree_against_itself(score_files, length):
    tree = "(X (N w) " * length + ")" * length
    assert score_files(tree, tree).f1 == 100


def test_a_failure_counts_against_recall_unless_evalb():
    gold, test = [read_tree(ONE), read_tree(TWO)], [None, read_tree(TWO)]
    scores = evaluate(gold, test)
    assert (scores.failed, scores.precision, scores.recall, scores.exact) == (1, 100, 50, 50)
    assert evaluate(gold, test, evalb=True).recall == 100


def test_spellings_of_one_word_agree():
    assert score(r"(S (N 3\/4) (N -LRB-))", "(S (N 3/4) (N -LRB-))").f1 == 100


def test_swapping_the_trees_swaps_precision_and_recall():
    rng = random.Random(1)

    def random_tree():
        nodes = [Tree("N", (f"w{position}",)) for position in range(8)]
        while len(nodes) > 1:
            start = rng.randrange(len(nodes))
            span = slice(start, start + rng.randint(1, 3))
            nodes[span] = [Tree(rng.choice("AB"), tuple(nodes[span]))]
        return nodes[0]

    first, second = ([random_tree() for _ in range(50)] for _ in range(2))
    forward, backward = evaluate(first, second), evaluate(second, first)
    assert 0 < forward.precision == backward.recall < 100


@pytest.mark.parametrize("failure", ["", "  ", "(())", "()", "(TOP)"])
@pytest.mark.parametrize("position", range(3))
def test_sentences_stay_aligned_around_a_failure(score_files, failure, position):
    lines = [ONE, TWO, THREE]
    gold = "\n".join(lines)
    lines[position] = failure
    scores = score_files(gold, "\n".join(lines) + "\n")
    assert (scores.sentences, scores.failed, scores.precision) == (3, 1, 100)


def test_every_parse_failed(score_files):
    scores = score_files(f"{ONE}\n{TWO}\n", "\n\n")
    assert (scores.failed, scores.f1) == (2, 0)


def test_blank_lines_that_are_layout(score_files):
    pretty = "\n\n".join(tree.replace(" (VP", "\n  (VP") for tree in (ONE, TWO, THREE)) + "\n\n"
    assert score_files(pretty, pretty).exact == 100
    assert score_files(pretty, f"{ONE}\n\n{THREE}\n\n\n").failed == 1
    assert score_files(f"{ONE}\n\n{TWO}\n{THREE}\n", f"{ONE}\n\n\n{THREE}\n").failed == 1


def test_gold_trees_are_cleaned(score_files):
    gold = "( (S (NP-SBJ-1 (N owls)) (VP (V sleep) (NP (-NONE- *-1)))) )\n( (X (-NONE- *)) )"
    assert score_files(gold, ONE).exact == 100
    assert score_files(gold, gold).sentences == 1


@pytest.mark.parametrize("test", [f"{LOW}\n{ONE}\n", f"{ONE}\n"])
def test_max_length_takes_parses_of_all_sentences_or_of_the_short_ones(score_files, test):
    scores = score_files(f"{GOLD}\n{ONE}\n", test, max_length=6)
    assert (scores.sentences, scores.f1) == (1, 100)


@pytest.mark.parametrize(
    ("gold", "test", "message"),
    [
        (
            f"{ONE}\n(NP (J snow-white) (N owl))",
            f"{ONE}\n(NP (N snow) (H -) (J white) (N owl))",
            'test:2: in sentence 2, from word 1, .*"snow-white owl" .*"snow - white owl"',
        ),
        (
            f"{ONE}\n{TWO}\n{THREE}",
            f"{ONE}\n{THREE}",
            'test:2: .*number 3 but the parses 2; in sentence 2.*"bats sleep".*"cats sleep"',
        ),
        (f"{ONE}\n{TWO}", ONE, 'gold:2 has no parse: "bats sleep"'),
        (ONE, f"{ONE}\n{TWO}", 'test:2: .*no gold tree: "bats sleep"'),
        (ONE, "(S (N owls)", "test:1: "),
        ("(())", ONE, "no gold tree"),
    ],
)
def test_files_that_do_not_match(score_files, gold, test, message):
    with pytest.raises(InputError, match=message):
        score_files(gold, test)


def test_lists_that_cannot_be_scored():
    with pytest.raises(InputError, match="use evaluate_files"):
        evaluate("gold.mrg", "test.mrg")
    with pytest.raises(InputError, match="1 gold trees but 0 parses"):
        evaluate([read_tree(ONE)], [])
    with pytest.raises(InputError, match="no gold tree of at most 1 words"):
        score(ONE, ONE, max_length=1)


@pytest.mark.parametrize(
    ("parser", "evalb", "figures", "others"),
    [
        ("bllip", False, (85.34, 84.39, 84.86, 35.65), {"left_out": 0}),
        (
            "bllip",
            True,
            (86.00, 84.90, 85.44, 36.62),
            {"left_out": 66, "crossing": 1.08, "no_crossing": 61.71, "tagging": 96.65},
        ),
        ("berkeley", True, (86.12, 84.47, 85.28, 26.76), {}),
    ],
)
def test_reference_values(shared, parser, evalb, figures, others):
    gold = shared / "treebanks" / "craft" / "dev40.mrg"
    scores = evaluate_files(gold, shared / "peers" / f"{parser}.dev40.mrg", evalb=evalb)
    expected = dict(zip(("precision", "recall", "f1", "exact"), figures, strict=True)) | others
    assert {name: round(getattr(scores, name), 2) for name in expected} == expected
