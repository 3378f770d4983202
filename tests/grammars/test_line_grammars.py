"""The notations of slides and textbooks, each against the same grammar in NLTK's notation."""

import pytest

from hdstore.errors import InputError
from hdstore.grammars.notations.reading import read_grammar
from tests.grammars.test_nltk_notation import notices, rules

WEIGHED = "S -> N 'run' [1.0]\nN -> 'owls' [0.25] | 'we' [0.75]"


@pytest.mark.parametrize(
    "text",
    [
        "S → N run /1\nN → owls /.25 | we / .75",
        "S → N run/1\nN → owls/.25 | we/0.75",
        "S ⟶ N run (1)\nN ⟶ owls(0.25) | we ( 0.75 )",
        "S => N run {1}\nN => owls <0.25> | we [p=0.75]",
        "S ; 1.0\nN -> owls ; 0.25\nN -> we; 0.75\nS -> N run ; 1.0",
        "S->N run : 1\nN->owls : 1/4\nN->we : 3/4",
        "S -> N run, 1\nN -> owls, 0.25\nN -> we, 0.75",
        "S ::= N run 100%\nN ::= owls 25% | we 75%",
        "S -> N run [1,0]\nN -> owls 0,25 | we [0,75]",
        "S -> 1.0 N run\nN -> 0.25 owls | 0.75 we",
        "S -> [1.0] N run\nN -> [.25] owls | [.75] we",
        "1: S -> N run\n[0.25] N -> owls\n(0.75) N -> we",
        "1. S -> N run 1.0\n2. N -> owls 0.25\n3) N -> we 0.75",
        "(1) S -> N run [1.0].\n(2) N -> owls [0.25].\n(3) N -> we [0.75].",
        "• S à N run [1]\n• N à owls [.25]\n     à we [.75]",
        "Grammar\nS -> N run [1] // all\n% words\nThe lexicon:\nN -> owls [.25] |\n  we [.75]",
        "S -> N run /1\vN -> owls ; 0.25\u2028.75 N -> we",
        "S -> N ‘run’ 1\nN -> “owls” 0.25 | „we“ 0.75",
        "```\nS -> N run;[1]\nN -> owls ; [.25]\nN -> we ; [.75]\n```",
        "1 S N run\n.25 N owls\n.75 N we",
        "S\tN run\t1\nN\towls\t0.25\nN\twe\t0.75",
        "S --> N r\xadun 1\nN --> owls .25\nN --> we .75",
    ],
)
def test_one_grammar_in_many_styles(text):
    assert (rules(text), read_grammar(text).start) == (rules(WEIGHED), "S")


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("B -> 0 B | 1 B | 0 | 1", "B -> '0' B | '1' B | '0' | '1'"),
        ("D -> 0 | 1", "D -> '0' | '1'"),
        (
            "E -> E / 2 | ( E ) | ( 1 ) | [ E ]",
            "E -> E '/' '2' | '(' E ')' | '(' '1' ')' | '[' E ']'",
        ),
        ("T -> at 10:30 | 3.5 | C# | 1/2", "T -> 'at' '10:30' | '3.5' | 'C#' | '1/2'"),
        ("P -> ; 0.5 | / 0.25 | a 0.25", "P -> ';' [0.5] | '/' [0.25] | 'a' [0.25]"),
        ("N -> don’t | 's | rock'n'roll", 'N -> "don\'t" | "\'s" | "rock\'n\'roll"'),
        ("S -> a , .\n, -> ,\n. -> . | !", "S -> 'a' , .\n, -> ','\n. -> '.' | '!'"),
        ("S -> V' N′\nV' -> go\nN' -> on", "S -> V' N'\nV' -> 'go'\nN' -> 'on'"),
        ("S -> aSb | (S) | λ", "S -> 'a' S 'b' | '(' S ')' |"),
        ("E -> E+E | id", "E -> E '+' E | 'id'"),
        ("1\tS\t`` S '' 0.5", "S -> '``' S \"''\" '0.5'"),
        ("S -> a [1] % a remark", "S -> 'a'"),
        ("S -> Sam | we", "S -> 'Sam' | 'we'"),
        ("<s> ::= <s> + x | x", "<s> -> <s> '+' 'x' | 'x'"),
        ("S(go) -> V(go)\nV(go) -> go", "S<go> -> V<go>\nV<go> -> 'go'"),
        ("1\tS\ta\n1\tROOT\tS .", "%start ROOT\nS -> 'a'\nROOT -> S '.'"),
        ("s --> s a | .\ns --> b\ns --> c", "s -> s 'a' | '.' | 'b' | 'c'"),
        ("S -> 'a' | ε", "S -> 'a' |"),
    ],
)
def test_what_only_looks_like_notation(text, quoted):
    assert read_grammar(text) == read_grammar(quoted)


def test_a_symbol_with_rules_is_a_label_whatever_it_looks_like():
    text = "S -> ε 1 | A'b' /2\nε -> 'e'\n1 -> 'i'\n/2 -> '’'\nA -> 'a'"
    assert list(rules(text))[:2] == ["S -> ε 1", "S -> A 'b' /2"]
    assert "/2 -> '’'" in rules(text)


def test_counts_are_weights():
    assert rules("1 S a\n2 S b\n3 S c", normalize=True)["S -> 'c'"] == 0.5
    assert rules("S -> a 3\nS -> 12 1", normalize=True) == {"S -> 'a'": 0.75, "S -> '12'": 0.25}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> a 0.5\nS -> 12", "12 could be a word with no weight"),
        ("S -> a 0.5\nS -> b", "has no probability"),
        ("\nS -> 0 S 1 | 0 1", "1 could be a weight or a word"),
        ("0.5 S -> a\n0.5 S -> b | c", "could weigh the first alternative"),
        ("0.5 S -> a\n0.5 S -> b [0.4]", "both 0.5 and"),
        ("0.5 S -> a\n0.5 S -> b 0.4", "both 0.5 and"),
        ("S -> a NP\nNP -> (NP) b", "could be a word, or the label NP"),
        ("S -> A A\nA -> aA | ε", "aA could be one word or several symbols"),
        ("\nS -> a -0.5 | b -1.2", "-0.5 looks like a weight"),
        ("\nS -> a ½ | b ½", "½ looks like a weight"),
        ("S -> a NP\nNP -> b NP*", "could be a word, or the label NP"),
        ("S -> a\nS -> b, c", "could part alternatives"),
        ("S -> a\nS -> #", "could be a word or start a comment"),
        ("S -> a\nS -> b [1/0]", "divides by 0"),
        ("S -> a\nS -> b   S → c", "second arrow"),
        ("S -> a\nS => b   S => c", "second arrow"),
        ("S -> a\nS[n=1] -> b", "write a DCG"),
    ],
)
def test_a_line_that_could_mean_two_things_is_refused(text, message):
    with pytest.raises(InputError, match=f"^g:2: .*{message}"):
        read_grammar(text, "g")


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("S -> a 0.5\nS -> 0.5", ":2: 0.5 is read as the weight of an empty rule"),
        ("S -> a\nS -> b PP", ":2: read as words, since they have no rules: PP"),
        ("S -> a\nS -> S Nom", ":2: read as words, since they have no rules: Nom"),
        ("S -> np b\nNp -> a", ":1: read as words, since they have no rules: np"),
        ("S -> a S\nS -> eps", ":2: eps is read as the empty rule"),
        ("S -> a S\nS -> e", ":2: e is read as a word"),
        ("S -> a S\nS -> b 2", ":2: 2 is read as a word"),
        ("1 S -> a\n2 S -> b\n3 S -> c", "not weights"),
    ],
)
def test_a_likely_reading_is_taken_with_a_notice(text, notice):
    assert notice in notices(text)
