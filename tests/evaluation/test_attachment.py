import io
import random

import pytest
from udtools import udeval

from hdstore.errors import InputError
from hdstore.evaluation.attachment import evaluate_dependencies
from hdstore.evaluation.files import evaluate_files
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.reading import read_tree

OFFICIAL_NAMES = {
    "tokens": "Tokens",
    "sentences": "Sentences",
    "words": "Words",
    "upos": "UPOS",
    "xpos": "XPOS",
    "features": "UFeats",
    "all_tags": "AllTags",
    "lemmas": "Lemmas",
    "uas": "UAS",
    "las": "LAS",
    "clas": "CLAS",
    "mlas": "MLAS",
    "blex": "BLEX",
}
# LEMMA, UPOS, XPOS, FEATS and DEPREL; the first of each is the likeliest, so that many agree.
CHOICES = (
    ["a", "b", "_"],
    ["NOUN", "VERB"],
    ["n", "_"],
    ["Case=Nom|Number=Sing", "Number=Sing|Case=Nom|Typo=Yes", "Case=Acc", "_", "Style=Rare"],
    ["nmod", "nmod:poss", "det", "case", "obj", "punct"],
)


def cut(rng, items, chance):
    ends = [at for at in range(1, len(items)) if rng.random() < chance]
    return [items[start:stop] for start, stop in zip([0, *ends], [*ends, len(items)], strict=True)]


def random_sentence(rng, tokens):
    forms, ranges = [], {}
    for token in tokens:
        if rng.random() < 0.25:
            parts = rng.choices(["a", "A", "b", "ab", "a b", token], k=rng.randint(2, 3))
            ranges[len(forms) + 1] = f"{len(forms) + 1}-{len(forms) + len(parts)}\t{token}"
            forms += parts
        else:
            forms.append(rng.choice(["", "", " ", "\N{NO-BREAK SPACE}"]).join(token))
    order = list(range(1, len(forms) + 1))
    if rng.random() < 0.3:
        rng.shuffle(order)
    heads = {word: rng.choice(order[max(at - 2, 0) : at] or [0]) for at, word in enumerate(order)}
    lines = ["# a comment"]
    for position, form in enumerate(forms, 1):
        *tags, relation = (rng.choice(one[:1] * 2 + one) for one in CHOICES)
        lines += [ranges[position] + "\t_" * 8] if position in ranges else []
        lines.append(
            "\t".join([str(position), form, *tags, str(heads[position]), relation, "_", "_"])
        )
    if rng.random() < 0.1:
        lines.append(f"{len(forms)}.1\tgone" + "\t_" * 8)
    return "\n".join(lines) + "\n\n"


def random_reading(rng, text):
    """The text, split at random into tokens, multiword tokens and sentences."""
    sentences = cut(rng, cut(rng, text, 0.75), 0.12)
    return "".join(random_sentence(rng, tokens) for tokens in sentences)


@pytest.fixture
def score(tmp_path):
    def run(gold, test, **options):
        (tmp_path / "gold").write_text(gold, encoding="utf-8")
        (tmp_path / "test").write_text(test, encoding="utf-8")
        return evaluate_files(tmp_path / "gold", tmp_path / "test", **options)

    return run


def test_every_count_is_the_official_scorers(score):
    rng, matched = random.Random(2018), dict.fromkeys(OFFICIAL_NAMES, 0)
    for _ in range(400):
        text = "".join(rng.choices("aabA", k=rng.randint(1, 25)))
        gold, test = random_reading(rng, text), random_reading(rng, text)
        official = udeval.evaluate(
            *(udeval.load_conllu(io.StringIO(one), "", {}) for one in (gold, test))
        )
        scores = score(gold, test)
        for name, official_name in OFFICIAL_NAMES.items():
            ours, theirs = scores.counts[name], official[official_name]
            counts = theirs.gold_total, theirs.system_total, theirs.correct
            assert (ours.gold, ours.test, ours.matched) == counts, (name, gold, test)
            assert getattr(scores, name) == pytest.approx(100 * theirs.f1)
            matched[name] += ours.matched
    assert min(matched.values()) > 10  # every figure was put to the test


def sentence(*words):
    """From `form head relation`."""
    rows = (word.split() for word in words)
    line = "{}\t{}\t_\tX\t_\t_\t{}\t{}\t_\t_\n"
    return "".join(line.format(number, *row) for number, row in enumerate(rows, 1)) + "\n"


SHORT = sentence("owls 2 nsubj", "hoot 0 root")
LONG = sentence("the 2 det", "moths 3 nsubj", "rest 0 root")
WRONG = sentence("the 3 det", "moths 3 obj", "rest 0 root")


def test_figures_worked_by_hand(score):
    scores = score(SHORT + LONG, SHORT + WRONG)
    assert (scores.uas, scores.las, scores.upos) == (80, 60, 100)
    relations = [(name, one.gold, one.test, one.matched) for name, one in scores.by_relation()]
    assert relations == [("nsubj", 2, 1, 1), ("root", 2, 2, 2), ("det", 1, 1, 0), ("obj", 0, 1, 0)]


def test_a_sentence_left_unparsed_counts_as_wrong(score):
    scores = score(SHORT + LONG, sentence("owls _ _", "hoot _ _") + LONG)
    assert (scores.uas, scores.words) == (60, 100)


@pytest.mark.parametrize("test", [WRONG + SHORT, SHORT])
def test_max_length_takes_all_the_parses_or_the_short_ones(score, test):
    scores = score(LONG + SHORT, test, max_length=2)
    assert (scores.las, scores.counts["words"].gold) == (100, 2)


@pytest.mark.parametrize(
    ("gold", "test", "options", "message"),
    [
        (SHORT + LONG, SHORT + SHORT, {}, r'test:4: .* with "themothsrest" .* with "owlshoot"'),
        (SHORT + LONG, SHORT, {}, "test:1: .* no more text"),
        (SHORT, "", {}, "test: there is no parse"),
        (SHORT, "(root (nsubj (X owls)) (X hoot))", {}, "test: .* --format conllu"),
        ("(S (N owls) (V hoot))", SHORT, {}, "gold: .* --format conllu"),
        (SHORT + LONG, SHORT + LONG.replace("\t_\n", "\n", 1), {}, "test:4: this line has 9"),
        (sentence("owls _ _", "hoot _ _"), SHORT, {}, "gold:1: this word has no head"),
        (SHORT, SHORT, {"evalb": True}, "leave out --evalb"),
        (SHORT, SHORT, {"max_length": 1}, "no gold tree of at most 1 words"),
    ],
    ids=range(9),
)
def test_errors_name_the_place(score, gold, test, options, message):
    with pytest.raises(InputError, match=message):
        score(gold, test, **options)


def test_trees_are_scored_by_their_arcs_as_annotated():
    def tree(*heads):
        return dependency_tree("abcd", "XXXX", heads, ["dep"] * 4)

    crossing, lifted = tree(0, 4, 1, 1), tree(0, 1, 1, 1)
    assert crossing == lifted  # in shape
    assert evaluate_dependencies([crossing], [lifted]).uas == 75
    assert evaluate_dependencies([crossing, lifted], [crossing, None]).uas == 50
    with pytest.raises(InputError, match="in sentence 2, "):
        evaluate_dependencies([crossing] * 2, [lifted, read_tree("(root (X e))")])
