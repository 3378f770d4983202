from random import Random

import pytest

from hdstore.api import Store
from hdstore.errors import InputError
from hdstore.search.notations import read_pattern


@pytest.mark.parametrize(
    ("marked", "problem"),
    [
        ("▸", "expected a label or word"),
        ("NP < ▸", "expected a label or word"),
        ("NP ▸VP", "expected a relation"),
        ("NP < ▸(DT $ NN", "never closed"),
        ("NP ▸[< DT", "never closed"),
        ("NP < DT▸)", "expected a relation"),
        ("NP < ▸/DT", "never closed"),
        ('NP < ▸"DT', "never closed"),
        ("NP < /a(b▸/", "bad regular expression"),
        ("VP <+▸VB", "what the chain goes through"),
        ("NP <... ▸DT", "the children, as in"),
        ("NP <... { DT ▸< the }", "needs round brackets"),
        ("NP ▸<0 DT", "numbered from 1"),
        ("NP ▸% VP", "the sister relation is $"),
        ("VP < ▸VB.*", "/^VB/"),
        ("▸NN.+ < __", "/^NN/"),
        ("/(.)/▸#2%x", "has no group 2"),
        ("/(.)/▸#x", "a variable group"),
        ("NP < ▸=x", "no earlier node is named x"),
        ("NP $ ▸~x", "no earlier node is named x"),
        ("NP !< DT=x < ▸=x", "no earlier node is named x"),
        ("NP < DT=x | < ▸=x", "no earlier node is named x"),
        ("NP=x < DT▸=x", "the name x is taken"),
        ("VB{▸lema:be}", "did you mean lemma"),
        ("{▸ner:PERSON}", "there is no attribute ner"),
        ("▸{lemma:be", "never closed"),
        ("{lemma:be ▸upos:AUX}", "expected ; or }"),
        ("{} >nsubj ▸NOUN", "a word in braces"),
        ("{} ▸@ {}", "expected a relation"),
    ],
)
def test_a_refusal_points_at_its_place(marked, problem):
    pattern = marked.replace("▸", "")
    with pytest.raises(InputError) as refusal:
        read_pattern(pattern)
    message, shown, caret = str(refusal.value).split("\n")
    assert problem in message
    assert f"column {marked.index('▸') + 1}:" in message
    assert (shown, caret) == ("  " + pattern, " " * (2 + marked.index("▸")) + "^")


@pytest.mark.parametrize(
    "pattern", ["(" * 5000, "NP " + "!" * 5000 + "< DT", "NP" + " < DT" * 5000]
)
def test_a_huge_pattern_is_refused(pattern):
    with pytest.raises(InputError, match="at most"):
        read_pattern(pattern)


@pytest.mark.parametrize("start", ["NP ", "{} "])
def test_any_text_is_searched_for_or_refused(make_database, start):
    store, random = Store(make_database("(NP (DT a) (N b))")), Random(3)
    pieces = [*"<<>>$$.,!?|&()[]{};~%=/\"'\\@#:-+2 \n\0é", " NP ", " a ", "__", "=x", "=X", "/a/"]
    pieces += [" < ", " < a", " > {}", "{tag:N}", "#0%v"] * 3
    searched = 0
    for _ in range(1000):
        try:
            store.search(start + "".join(random.choices(pieces, k=random.randint(1, 5))))
            searched += 1
        except InputError as error:
            assert str(error).endswith("^")  # noqa: PT017
    assert searched > 15
