import random

import nltk
import pytest

from hdstore.errors import InputError
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.notations.nltk_notation import write_nltk
from hdstore.grammars.notations.reading import read_grammar
from hdstore.parser.rules import Word
from tests.grammars.helpers import Notices, random_grammar

ODD_LABELS = ["PRP$", ",", "-LRB-", "A+B", "NP^S", "A|B", "''", "#", "%x", "A->B", "_nothing_"]
ODD_LABELS += ["_x0041_", "_x0041$", "名詞", "संज्ञा", "\\", "😀", "_", "call", "table", "."]
ODD_WORDS = ["'", '"', "it's\"", "\\", "\\'", "3\\/4", "#", "|", "[1]", "->", "_x0041_", "a\xa0b"]
ODD_WORDS += ["(", "\u2028", "é", "%", "0", "[]", "X", "-->", "\x07"]


def rules(text, **options):
    return {str(each): each.p for each in read_grammar(text, **options).productions}


def notices(text, **options):
    reporter = Notices()
    read_grammar(text, "g.cfg", reporter=reporter, **options)
    return reporter.text


def test_every_layout():
    text = """
        # comment -->
        %start S
        A->'a' "b" [.5]|[5e-1]  # the second is empty
        S → A \\
            A [0.25]
          | 'it\\'s"' [0.749980] | '\\' [2e-05]
    """.replace("| '\\'", "\n| '\\'")
    assert read_grammar(text).start == "S"
    assert rules(text) == {
        "A -> 'a' 'b'": 0.5,
        "A ->": 0.5,
        "S -> A A": 0.25,
        "S -> 'it's\"'": 0.74998,
        "S -> '\\'": 2e-05,
    }


def test_no_probabilities_means_uniform_ones():
    assert rules("S -> A | 'b'\nS -> 'c' | 'd' | 'b'\nA -> 'a'") == {
        "S -> A": 0.25,
        "S -> 'b'": 0.25,
        "S -> 'c'": 0.25,
        "S -> 'd'": 0.25,
        "A -> 'a'": 1,
    }


def test_sums_are_used_as_they_stand_or_normalized():
    text = "S -> 'a' [0.3] | 'b' [0.3] | 'c' [0.3]"
    assert set(rules(text).values()) == {0.3}
    assert "0.9 for S" in notices(text)
    assert list(rules(text, normalize=True).values()) == pytest.approx([1 / 3] * 3)
    assert not notices(text, normalize=True)
    assert list(rules("S -> 'a' [3] | 'b' [1]", normalize=True).values()) == [0.75, 0.25]


def test_notices():
    lexicon_first = "N -> 'owl'\nS -> N V\nV -> 'hoots'"
    assert "start symbol is N, which never reaches S, V" in notices(lexicon_first)
    assert not notices(lexicon_first, start="S")
    assert "no rules for owl" in notices("S -> 'a' | owl")
    assert "g.cfg:2: S -> 'a' is repeated" in notices("S -> 'a' [0.5]\nS -> 'a' [0.5]")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("A 'a'", "not a rule"),
        ("A B -> 'a' [1]", "not a rule"),
        ("A -> 'a [1]", "never closed"),
        ("A -> 'a' [0.5", "never closed"),
        ("A -> 'a' [1,000]", "decimals or thousands"),
        ("A -> 'a' [-0.5]", "not a probability"),
        ("A -> B[NUM=?n]", "write a DCG"),
        ("A -> 'a' [nan]", "not a probability"),
        ("A -> 'a' [1e-999]", "out of range"),
        ("A -> 'a' [1.5]", "above 1.*--normalize"),
        ("A -> 'a' [0.5] 'b' [0.5]", "put . between"),
        ("A -> 'a'", "no probability"),
        ("A -> B, 'c' [1]", "',' cannot stand"),
        ("A -> B C -> D [1]", "second arrow"),
        ("A -> 'New York' [1]", "holds a space"),
        ("A -> '' [1]", "empty rule"),
        ("A -> B_x0028_ 'c' [1]", "cannot be a label"),
        ("%start T", "T has no rules"),
        ("%begin S", "only directive"),
    ],
)
def test_a_malformed_line_is_named(line, message):
    with pytest.raises(InputError, match=f"^g.cfg:3: .*{message}"):
        read_grammar(f"S -> A [1]\n\n{line}\n", "g.cfg")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "no rules found"),
        ("#shape [1] (S _ _)\nS -> 'a' [1]", "does not fit"),
        ("#shape [1] _ _\nS -> 'a' 'b' [1]", "does not stand for one tree"),
    ],
)
def test_a_malformed_grammar(text, message):
    with pytest.raises(InputError, match=message):
        read_grammar(text)


@pytest.mark.parametrize("seed", range(60))
def test_what_is_written_reads_back_here_and_in_nltk(seed):
    rng = random.Random(seed)
    grammar = random_grammar(rng, labels=rng.sample(ODD_LABELS, 4), words=rng.sample(ODD_WORDS, 4))
    text = "\n".join(write_nltk(grammar))
    assert read_grammar(text) == grammar
    theirs = nltk.PCFG.fromstring(text).productions()
    assert [(len(each), each.prob()) for each in theirs] == [
        (len(each.rhs), each.p) for each in grammar.productions
    ]
    plain = nltk.CFG.fromstring("\n".join(write_nltk(grammar, probabilities=False)))
    assert len(plain.productions()) == len(theirs)


def test_nltk_loads_small_numbers_and_sums_below_one():
    grammar = Grammar("S", (Production("A", (), 1e-30), Production("S", (Word("b"),), 2e-05)))
    text = "\n".join(write_nltk(grammar))
    assert read_grammar(text) == grammar
    (tree,) = nltk.ViterbiParser(nltk.PCFG.fromstring(text)).parse(["b"])
    assert tree.prob() == 2e-05
